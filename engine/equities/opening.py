"""Rule 2615: the opening and the re-opening, at the midpoint of the NBBO."""

from datetime import time
from typing import Final

from strikebook.engine import trading_calendar as calendar
from strikebook.engine.equities import (
    execution,
    orders,
    protections,
    reasons,
    repricing,
    self_trade,
)
from strikebook.engine.equities.market import (
    AWAITING_NBBO,
    HALTED,
    PRE_OPENING,
    TRADING,
    StockMarket,
    midpoint_of,
)
from strikebook.engine.equities.order import EquityOrder, by_time
from strikebook.engine.events import Alarm, Opened
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, SECOND, SELL, rank_of
from strikebook.engine.strategies.messages import StockQuote

CONTINGENT_OPEN: Final = time(9, 45)


def await_opening(market: StockMarket) -> None:
    """(d): the stock opens at 09:45 at the latest."""
    market.phase = PRE_OPENING
    _open_by(market, _deadline(market))


def hear_primary_quote(market: StockMarket, quote: StockQuote) -> None:
    """(c): a two-sided quote is enough, though the NYSE's first trade is given a second to come."""
    opening = calendar.moment(calendar.session_of(market.now), calendar.OPENING)
    if market.phase == TRADING or market.now < opening:
        return
    market.primary_bid = quote.bid
    market.primary_ask = quote.ask
    if market.phase == PRE_OPENING and quote.bid > 0 and quote.ask > 0:
        if market.settings.primary == "other":
            market.phase = AWAITING_NBBO
        elif market.now + SECOND < market.opens_at:
            market.quoted_price = _price(market)
            _open_by(market, market.now + SECOND)


def await_first_trade(market: StockMarket, until: int) -> None:
    """(e)(1)(B)(ii): the primary market quotes again after a halt, and has not traded yet."""
    if market.phase == HALTED:
        market.quoted_price = _price(market)
        market.opens_at = until


def hear_primary_open(market: StockMarket) -> None:
    """(e)(2): after a halt the stock does not wait for an NBBO."""
    if market.now < market.opens_at:
        market.quoted_price = 0
    if market.phase == HALTED:
        start(market, market.quoted_price or _price(market))
    elif market.phase == PRE_OPENING:
        market.phase = AWAITING_NBBO
        market.opens_at = _deadline(market)


def open_if_due(market: StockMarket) -> None:
    if market.phase == PRE_OPENING or market.phase == AWAITING_NBBO:
        price = market.quoted_price or _price(market)
        if 0 < market.opens_at <= market.now or (price and market.phase == AWAITING_NBBO):
            start(market, price)


def start(market: StockMarket, price: int) -> None:
    """Match at this price, unless it is 0. Then handle what is left in time sequence."""
    market.phase = TRADING
    market.tape.events.append(Opened(0))
    queue = by_time([order for order in market.orders.values() if order.qty])
    for order in queue:
        _screen(market, order)
    if price:
        _match(market, queue, price)
    market.primary_bid = market.primary_ask = market.opens_at = market.quoted_price = 0
    for order in queue:
        if order.qty:
            order.protection = OUT_OF_REACH
            orders.arrive(market, order)
            repricing.settle(market)


def _deadline(market: StockMarket) -> int:
    return calendar.moment(calendar.session_of(market.now), CONTINGENT_OPEN)


def _open_by(market: StockMarket, at: int) -> None:
    market.opens_at = at
    market.tape.notices.append(Alarm(at))


def _best(market: StockMarket, side: int) -> int:
    """The national best, of which the primary market's own quote is a part."""
    primary = market.primary_bid if side == BUY else market.primary_ask
    return max(market.book.side(side).away.best, rank_of(side, primary) if primary > 0 else NO_RANK)


def _price(market: StockMarket) -> int:
    return midpoint_of(_best(market, BUY), _best(market, SELL))


def _screen(market: StockMarket, order: EquityOrder) -> None:
    """(e)(1)(A), and Rule 2614(a)(1)(I)(iii) for an order that could not trade until now."""
    if order.is_iso or order.post_only:
        market.cancel(order, reasons.DURING_HALT)
    elif not order.is_checked:
        order.is_checked = True
        best = _best(market, order.home.opposite.side)
        reason = protections.check_limit(market, order, order.limit, best)
        if reason is not None:
            market.cancel(order, reason)


def _match(market: StockMarket, queue: list[EquityOrder], price: int) -> None:
    """(b): oldest first on each side, whatever their limits and whether displayed or not."""
    if not market.limits.low <= price <= market.limits.high:
        return
    bid = _best(market, BUY)
    is_locked = bid + _best(market, SELL) == 0
    waiting: list[list[EquityOrder]] = [[], []]
    for order in reversed(queue):
        is_barred = (price <= bid and market.restricts(order)) or (
            is_locked and order.terms.skips_locked
        )
        if order.qty and not is_barred and order.limit >= rank_of(order.home.side, price):
            waiting[order.home.side].append(order)
    reference = market.reference()
    while waiting[BUY] and waiting[SELL]:
        buy, sell = waiting[BUY][-1], waiting[SELL][-1]
        if not self_trade.prevent(market, buy, sell):
            execution.trade(market, buy, sell, price, "2615(b)", reference)
        for side in waiting:
            if side[-1].qty == 0:
                side.pop()
