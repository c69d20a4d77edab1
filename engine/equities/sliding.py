"""Rules 2611(b), 2614(a)(3), 2614(g) and 2622(e)(5): an order's working and displayed prices.

First the price bands, a peg's midpoint and the short sale test bound how far the order may go: its
*reach*. Then the away markets decide how much of that it may work at, and show.
"""

from typing import Final

from strikebook.engine.book import AT_LIMIT, BEHIND_AWAY
from strikebook.engine.equities import reasons
from strikebook.engine.equities.increments import INCREMENTS
from strikebook.engine.equities.market import StockMarket, midpoint_of
from strikebook.engine.equities.order import EquityOrder
from strikebook.engine.prices import NO_RANK, rank_of
from strikebook.engine.reasons import Reason

RANKED: Final = "2616(a)"
PEGGED: Final = "2614(a)(3)(A)"
BAND: Final = "2622(e)(5)"
SHORT_SALE: Final = "2614(g)(3)"
NON_DISPLAYED: Final = "2614(g)(2)"
DISPLAY: Final = "2614(g)(1)(A)"
DISPLAYED_AT_LAST: Final = "2614(g)(1)(C)"
LOCKED_BY_AWAY: Final = "2614(g)(1)(B)"
ODD_LOT: Final = "2611(b)(1)(B)"
ODD_LOT_IN_LOCKED_MARKET: Final = "2611(b)(1)(C)"

Prices = tuple[int, int, str]
"""The working rank, the displayed rank, and the rule that sets them."""


def reach_of(market: StockMarket, order: EquityOrder) -> tuple[int, str]:
    """With the rule that binds. `NO_RANK` for a peg that is not eligible to trade."""
    home = order.home
    reach = order.cap
    rule = RANKED if reach == order.limit else DISPLAYED_AT_LAST
    if order.is_peg:
        midpoint = midpoint_of(market.protected(home.book.bids), market.protected(home.book.asks))
        if midpoint == 0 or (order.terms.skips_locked and market.overlap() == 0):
            return NO_RANK, "2614(a)(3)(C)"
        reach, rule = min(reach, rank_of(home.side, midpoint)), PEGGED
    if reach > home.ceiling:
        reach, rule = home.ceiling, BAND
    if market.restricts(order):
        bid = market.protected(home.opposite)
        if reach + bid >= 0:
            reach, rule = INCREMENTS.behind(-bid), SHORT_SALE
    return reach, rule


def prices_at(market: StockMarket, order: EquityOrder, reach: int, rule: str) -> Prices:
    away = -order.home.opposite.away.best
    if order.is_hidden:
        return (away, NO_RANK, NON_DISPLAYED) if reach > away else (reach, NO_RANK, rule)
    if reach < away or (order.is_iso and -away <= order.swept):
        return reach, reach, rule
    shown = INCREMENTS.behind(away) or NO_RANK
    if order.qty >= market.lot:
        return away, shown, DISPLAY
    own = market.quote_on(order.home).rank
    if order.level is not None and reach > away and own != NO_RANK and market.overlap() >= 0:
        return min(own, reach), min(own, reach), ODD_LOT_IN_LOCKED_MARKET
    return away, shown, ODD_LOT


def next_prices(market: StockMarket, order: EquityOrder) -> Prices:
    """Where a resting order belongs now. A displayed round lot stands its ground, if it may."""
    reach, bound_by = reach_of(market, order)
    rank, shown, rule = prices_at(market, order, reach, bound_by)
    if bound_by == SHORT_SALE and _may_stay_at_the_bid(market, order):
        return prices_at(market, order, order.rank, RANKED)
    if order.is_hidden or order.qty < market.lot:
        return rank, shown, rule
    is_no_worse = rank >= order.rank and shown >= order.shown
    if is_no_worse and (rank == shown or order.terms.slide == "multiple"):
        return rank, shown, rule
    home = order.home
    is_restricted = market.restricts(order)
    if order.rank > home.ceiling:
        return home.ceiling, min(order.shown, home.ceiling), BAND
    if is_restricted and not order.was_above_bid and reach < order.shown:
        return reach, reach, bound_by
    if order.shown != order.rank and is_restricted:
        return order.shown, order.shown, SHORT_SALE
    if order.shown != order.rank and order.rank + home.opposite.away.best > 0:
        return order.shown, order.shown, LOCKED_BY_AWAY
    return order.rank, order.shown, rule


def _may_stay_at_the_bid(market: StockMarket, order: EquityOrder) -> bool:
    """Rule 2614(g)(3)(C), for an odd lot: the bid has come up to the price that it displayed."""
    if order.is_hidden or order.qty >= market.lot or not order.was_above_bid:
        return False
    home = order.home
    return order.rank == order.cap <= home.ceiling and order.rank + home.opposite.away.best == 0


def refusal_to_slide(order: EquityOrder, reach: int, bound_by: str, rule: str) -> Reason | None:
    """Why an arriving order is cancelled instead of being repriced."""
    slide: str = order.terms.slide
    if bound_by == SHORT_SALE and (slide == "cancel" or order.is_iso):
        return reasons.SHORT_SALE
    if rule == bound_by:
        return None
    crosses = reach + order.home.opposite.away.best > 0
    if slide == "cancel" or (slide == "lock-only" and crosses and not order.is_hidden):
        return reasons.WOULD_LOCK_AWAY
    return None


def post(market: StockMarket, order: EquityOrder, rank: int, shown: int, rule: str) -> None:
    """Rules 2614(g)(1)(D) and 2617(a)(4)(C): only undisplayed prices may lock this book."""
    opposite = order.home.opposite
    if rank + opposite.best >= 0 and not order.is_hidden and rank + opposite.best_displayed() >= 0:
        market.cancel(order, reasons.POST_ONLY if order.post_only else reasons.WOULD_LOCK_BOOK)
    else:
        rest(market, order, rank, shown, rule)


def rest(market: StockMarket, order: EquityOrder, rank: int, shown: int, rule: str) -> None:
    if rank != order.cap or rank != shown:
        _use_up_slides(market, order, rank, rule)
    if shown != order.shown:
        order.was_above_bid = shown + market.protected(order.home.opposite) < 0
    is_final = order.is_peg or (rank == order.cap and (shown == rank or order.is_hidden))
    order.stand(rank, shown, AT_LIMIT if is_final else BEHIND_AWAY)
    market.tape.placed(order, rule)


def _use_up_slides(market: StockMarket, order: EquityOrder, rank: int, rule: str) -> None:
    """Without multiple sliding, an order never goes past the price that first held it back."""
    if order.is_peg or order.terms.slide == "multiple":
        return
    order.cap = min(order.cap, order.home.ceiling)
    # Rule 2611(b)(1)(A): an odd lot that gave way to a rising bid goes back when the bid falls.
    gave_way = order.qty < market.lot and order.shown != NO_RANK
    if not order.is_hidden and not gave_way and rule in (DISPLAY, SHORT_SALE):
        order.cap = rank
