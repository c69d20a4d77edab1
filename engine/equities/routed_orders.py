"""Rule 2617(b)(4) and (6): the away markets' quotes, and what becomes of shares routed to them."""

from strikebook.engine.away import ALL, RUNG
from strikebook.engine.equities import execution, orders, reasons, repricing, sliding
from strikebook.engine.equities.market import TRADING, StockMarket
from strikebook.engine.equities.order import EquityOrder, key_of
from strikebook.engine.events import AwayFill, Returned
from strikebook.engine.inputs import AwayBooks, RouteFill, RouteReturn
from strikebook.engine.prices import NO_RANK
from strikebook.engine.reasons import Reason


def follow_quotes(market: StockMarket, books: AwayBooks) -> None:
    market.away_markets = books.markets
    sides: list[int] = books.sides
    at = 0
    while at < len(sides):
        side = market.book.side(sides[at])
        end = at + 2 + RUNG * sides[at + 1]
        best = side.away.best
        side.away.update(sides[at + 2 : end])
        if side.away.best != best:
            market.tell_away(side)
        at = end


def filled(market: StockMarket, fill: RouteFill) -> None:
    order = market.orders.get(fill.member, fill.id)
    order.routed -= fill.qty
    order.filled += fill.qty
    market.last_sale = fill.price
    market.tape.note(order)
    market.tape.events.append(AwayFill(fill.member, fill.id, fill.market, fill.qty, fill.price))
    _release_replace(market, order)


def returned(market: StockMarket, news: RouteReturn) -> None:
    order = market.orders.get(news.member, news.id)
    opposite = order.home.opposite
    qty = 0
    for iso in news.unfilled:
        qty += iso.qty
        opposite.away.sweep(iso.serial, ALL)
    market.tell_away(opposite)
    if market.phase == TRADING:
        repricing.settle(market)
    market.tape.events.append(Returned(order.member, order.id, qty))
    order.routed -= qty
    if order.terms.on_return == "post" or key_of(order.member, order.id) in market.held:
        order.is_routable = False
    reason = _why_cancelled(order)
    if reason is not None:
        _add_back(order, qty)
        market.decrement(order, qty, reason)
    elif order.level is not None:
        _rejoin(market, order, qty)
    else:
        if order.qty == 0:
            order.shown = NO_RANK
        order.qty += qty
        if market.phase == TRADING:
            orders.arrive(market, order)
    _release_replace(market, order)


def _why_cancelled(order: EquityOrder) -> Reason | None:
    if order.ending is not None:
        return order.ending
    if order.is_market:
        return reasons.MARKET_RETURNED
    return reasons.RETURNED if order.is_ioc or order.terms.on_return == "cancel" else None


def _add_back(order: EquityOrder, qty: int) -> None:
    order.qty += qty
    if order.level is not None:
        order.level.qty += qty


def _rejoin(market: StockMarket, order: EquityOrder, qty: int) -> None:
    """The returned shares trade and route first. What is left shares the resting part's time."""
    resting = order.qty
    quoted = market.quote_on(order.home).rank
    order.lift()
    order.qty = qty
    execution.take(market, order, sliding.reach_of(market, order)[0], True)
    has_joined = order.qty > 0
    order.qty += resting
    if order.ending is not None:
        market.cancel(order, order.ending)
        return
    order.stand(order.rank, order.shown, order.handling)
    market.requote()
    if has_joined and resting < market.lot and market.quote_on(order.home).rank > quoted:
        market.stamp(order)
        sliding.rest(market, order, order.rank, order.shown, "2611(b)(2)")
    elif has_joined:
        market.tape.placed(order, "2617(b)(6)(D)")


def _release_replace(market: StockMarket, order: EquityOrder) -> None:
    """Rule 2614(e)(2). Returned shares do not route again ahead of a replace that waits."""
    key = key_of(order.member, order.id)
    if order.routed == 0 and key in market.held:
        order.is_routable = order.terms.on_return != "post"
        if market.phase == TRADING:
            repricing.settle(market)
        orders.replace(market, market.held.pop(key))
