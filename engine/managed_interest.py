"""Rule 515(c)(1)(ii), (d) and (i): where interest rests when its limit would lock a market.

One mechanism serves orders, market makers and post-only interest. `placement` says where an entry
belongs now. An entry short of its limit is on its book's `managed` list, and `reevaluate` follows
the market with it: forwards only, except that `stand_ground` gives up an undisplayed price.
"""

from strikebook.engine import reasons
from strikebook.engine.book import (
    AT_LIMIT,
    BEHIND_AWAY,
    BEHIND_BOOK,
    MARKET_MAKER,
    Book,
    Entry,
    Order,
)
from strikebook.engine.execution import take
from strikebook.engine.market import Market
from strikebook.engine.order_checks import is_nearly_worthless
from strikebook.engine.prices import NO_RANK, OUT_OF_REACH, SELL, price_of
from strikebook.engine.reasons import Reason


def work(market: Market, entry: Entry) -> None:
    """Take an entry that is off the book through trading, routing and posting."""
    market.tape.touch(entry.home.book)
    if not entry.home.book.is_trading:
        _queue(market, entry)
        return
    if entry.post_only:
        _rebook_post_only_against(market, entry)
    else:
        take(market, entry)
    if entry.qty:
        post(market, entry)


def placement(market: Market, entry: Entry) -> tuple[int, int, int]:
    """The book rank, the displayed rank and the handling that an entry is due now."""
    opposite = entry.home.opposite
    here = -opposite.best
    away = -opposite.away.best
    if entry.post_only and here <= entry.limit and here <= away:
        shown = market.ticks.behind(here)
        return shown, shown, BEHIND_BOOK
    if away <= entry.limit:
        shown = market.ticks.behind(away)
        return away if market.ticks.allows(price_of(away)) else shown, shown, BEHIND_AWAY
    return entry.limit, entry.limit, AT_LIMIT


def post(market: Market, entry: Entry) -> None:
    """Rest what could not trade, or cancel it."""
    rank, shown, handling = placement(market, entry)
    reason = _reason_not_to_rest(entry, rank, handling) if isinstance(entry, Order) else None
    if reason is None and rank > entry.protection:
        reason = reasons.PRICE_PROTECTION
    if reason is not None:
        market.tape.cancel(entry, reason)
        return
    was_managed = entry.handling != AT_LIMIT
    home = entry.home
    if market.allocation.rewards_turner and rank > home.best and shown > home.published.rank:
        entry.is_turner = True
    home.move(entry, rank, shown, handling)
    if was_managed or handling != AT_LIMIT or isinstance(entry, Order):
        market.tape.placed(entry, _rule_of(entry))


def check_post_only(market: Market, entry: Entry) -> Reason | None:
    """Refuse new post-only interest that locks the book price of managed interest that is not."""
    auction = market.auctions.get(entry.home.book.series)
    if auction is not None and auction.is_solicitation:
        return reasons.POST_ONLY_IN_SOLICITATION
    for resting in entry.home.book.managed:
        if not resting.post_only and _locks(entry, resting):
            if resting.origin == MARKET_MAKER:
                return reasons.LOCKS_MANAGED_MAKER
            return reasons.LOCKS_MANAGED_ORDER
    return None


def stand_ground(market: Market, book: Book) -> None:
    """Rule 515(c)(1)(ii)(D), (d)(4): when an away market comes through, keep the shown price."""
    for entry in book.managed.copy():
        if entry.rank != entry.shown and entry.rank + entry.home.opposite.away.best > 0:
            _rebook_at_shown(market, entry, entry.handling)


def reevaluate(market: Market, book: Book) -> None:
    """Follow the market with every managed entry, in the order of receipt, until none can move."""
    moved = True
    while moved:
        moved = False
        for entry in book.managed.copy():
            if entry.level is not None and _advance(market, entry):
                moved = True


def _advance(market: Market, entry: Entry) -> bool:
    rank, shown, handling = placement(market, entry)
    is_released = handling == AT_LIMIT
    if rank < entry.rank or (rank == entry.rank and shown <= entry.shown and not is_released):
        return False
    entry.home.remove(entry)
    if rank > entry.rank and not market.rulebook.keeps_time_when_managed:
        market.stamp(entry)
    if isinstance(entry, Order) and entry.is_market:
        # Rule 519(a)(1)(iii): its own offer was part of the NBBO that this reevaluation meets.
        entry.last_price = min(entry.last_price or OUT_OF_REACH, price_of(entry.shown))
    market.tape.touch(entry.home.book)
    if not entry.post_only:
        take(market, entry)
    if entry.qty:
        post(market, entry)
    return True


def _reason_not_to_rest(order: Order, rank: int, handling: int) -> Reason | None:
    if order.is_iso:
        return reasons.ISO_REMAINDER
    if order.tif == "ioc":
        return reasons.IOC_REMAINDER
    if order.is_capped and order.has_override:
        return reasons.ABOVE_PUT_VALUE
    home = order.home
    if order.is_market and home.side == SELL and home.opposite.national_best() == NO_RANK:
        if not is_nearly_worthless(order):
            return reasons.ZERO_BID_REMAINDER
        order.is_market = False
        order.protection = OUT_OF_REACH
    if rank > order.protection:
        return reasons.PRICE_PROTECTION
    if order.is_market and handling == AT_LIMIT:
        return reasons.NO_MARKET
    return None


def _queue(market: Market, entry: Entry) -> None:
    """Hold an entry for the next opening. Market orders, responses and eQuotes show no price."""
    if entry.protection < entry.limit:
        market.tape.cancel(entry, reasons.PROTECTED_AT_HALT)
        return
    is_hidden = isinstance(entry, Order) and (
        entry.is_market or entry.is_equote or entry.tif == "aoc"
    )
    entry.home.move(entry, entry.limit, NO_RANK if is_hidden else entry.limit, AT_LIMIT)
    if isinstance(entry, Order):
        market.tape.placed(entry, "503(a)")


def _rebook_post_only_against(market: Market, entry: Entry) -> None:
    """Rule 515(c)(1)(ii)(C)3, (d)(3)(iii): two post-only entries meet at their shown prices."""
    for resting in entry.home.book.managed.copy():
        if resting.post_only and resting.rank != resting.shown and _locks(entry, resting):
            _rebook_at_shown(market, resting, BEHIND_BOOK)


def _locks(entry: Entry, resting: Entry) -> bool:
    return resting.home is not entry.home and entry.limit + resting.rank >= 0


def _rebook_at_shown(market: Market, entry: Entry, handling: int) -> None:
    entry.home.move(entry, entry.shown, entry.shown, handling)
    market.tape.placed(entry, _rule_of(entry))


def _rule_of(entry: Entry) -> str:
    if entry.handling == AT_LIMIT:
        return "514(b)"
    if entry.handling == BEHIND_BOOK:
        return "515(i)(3)"
    return "515(d)(2)" if entry.origin == MARKET_MAKER else "515(c)(1)(ii)"
