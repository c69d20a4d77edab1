"""Rules 2614 and 2616(a)(5): an order's entry, its cancel and its replace."""

from typing import cast

from strikebook.engine.bound import Accepted, OrderState
from strikebook.engine.equities import (
    execution,
    order_checks,
    protections,
    reasons,
    repricing,
    sliding,
)
from strikebook.engine.equities.increments import INCREMENTS
from strikebook.engine.equities.market import TRADING, StockMarket
from strikebook.engine.equities.messages import NewStockOrder, ReplaceStockOrder
from strikebook.engine.equities.order import EquityOrder, key_of
from strikebook.engine.events import Pending
from strikebook.engine.inputs import CancelAll, CancelOrder
from strikebook.engine.prices import BUY, MAX_QTY, NO_RANK, rank_of
from strikebook.engine.reasons import Reason


def enter(market: StockMarket, terms: NewStockOrder) -> None:
    tape = market.tape
    order = EquityOrder(market.book.side(terms.side), terms)
    if market.orders.find(order.member, order.id) is not None:
        tape.reject(order.ref, order.member, order.id, reasons.REUSED_ID)
        return
    reason = (
        order_checks.check_terms(order)
        or order_checks.check_hours(order, market.phase)
        or _check_prices(market, order, order.limit, order.qty)
    )
    if reason is not None:
        tape.reject(order.ref, order.member, order.id, reason)
        tape.notices.append(OrderState(order.member, order.id, order.size, 0, 0))
        return
    market.orders.add(order)
    tape.events.append(Accepted(order.ref, order.member, order.id, "order"))
    _receive(market, order)


def arrive(market: StockMarket, order: EquityOrder) -> None:
    """Trade, route, and then post or cancel an order that is off the book."""
    market.stamp(order)
    order.cap = order.limit
    order.shown = NO_RANK
    home = order.home
    reach, bound_by = sliding.reach_of(market, order)
    if order.is_iso:
        order.swept = home.opposite.away.best
    if order.is_market and order.terms.needs_away and home.opposite.away.best == NO_RANK:
        market.cancel(order, reasons.NO_AWAY_QUOTE)
    elif order.limit > home.ceiling and not order.is_ioc and order.terms.slide == "cancel":
        market.cancel(order, reasons.OUTSIDE_BANDS)
    elif reach != NO_RANK:
        execution.take(market, order, reach, True)
    if order.qty == 0:
        return
    if order.is_ioc:
        market.decrement(order, order.qty, _why_unfilled(market, order, bound_by))
        return
    if order.is_peg and order not in market.pegs:
        market.pegs.append(order)
    if reach == NO_RANK:
        repricing.suspend(market, order, bound_by)
        return
    rank, shown, rule = sliding.prices_at(market, order, reach, bound_by)
    if rule != sliding.RANKED:
        reason = sliding.refusal_to_slide(order, reach, bound_by, rule)
        if reason is not None:
            market.cancel(order, reason)
            return
    sliding.post(market, order, rank, shown, rule)


def cancel(market: StockMarket, request: CancelOrder) -> None:
    """Rule 2617(b)(6)(C): what is out on a route is cancelled only if it comes back."""
    order = market.orders.find(request.member, request.id)
    if order is None or order.is_ioc or order.ending is not None:
        market.tape.reject(request.ref, request.member, request.id, _why_not_open(order))
        return
    market.tape.events.append(Accepted(request.ref, order.member, order.id, "cancel"))
    market.cancel(order, reasons.BY_REQUEST)


def cancel_all(market: StockMarket, request: CancelAll) -> None:
    reason = Reason(request.rule, request.reason)
    for order in market.orders.values():
        if order.member == request.member:
            market.cancel(order, reason)


def replace(market: StockMarket, request: ReplaceStockOrder) -> None:
    tape = market.tape
    key = key_of(request.member, request.id)
    order = market.orders.find(request.member, request.id)
    if order is None or order.is_ioc or order.ending is not None or order.qty + order.routed == 0:
        tape.reject(request.ref, request.member, request.id, _why_not_open(order))
        return
    size = order.size if request.qty is None else request.qty
    limit = order.limit if request.price is None else rank_of(order.home.side, request.price)
    keeps_time = limit == order.limit and (
        size < order.size or (size == order.size and request.mark not in ("", order.mark))
    )
    reason = reasons.ALREADY_PENDING if key in market.held else _check_replace(order, request, size)
    if reason is None and not keeps_time:
        reason = _check_prices(market, order, limit, size)
    if reason is not None:
        tape.reject(request.ref, order.member, order.id, reason)
    elif order.routed:
        market.held[key] = request
        tape.events.append(Pending(request.ref, order.member, order.id))
    else:
        tape.events.append(Accepted(request.ref, order.member, order.id, "replace"))
        order.mark = request.mark or order.mark
        _amend(market, order, size, limit, keeps_time)


def retire(market: StockMarket) -> None:
    """Forget the orders that have ended, and tell the order monitor."""
    tape = market.tape
    for changed in tape.changed_orders:
        order = cast(EquityOrder, changed)
        order.is_noted = False
        if order.qty + order.routed == 0:
            market.orders.remove(order)
            if order.is_peg and order in market.pegs:
                market.pegs.remove(order)
            tape.notices.append(OrderState(order.member, order.id, order.size, 0, 0, order.filled))
    tape.changed_orders.clear()


def _receive(market: StockMarket, order: EquityOrder) -> None:
    market.stamp(order)
    order.received = order.time
    order.is_checked = market.phase == TRADING
    if market.phase == TRADING:
        order.protection = protections.collar(market, order)
        arrive(market, order)


def _amend(
    market: StockMarket, order: EquityOrder, size: int, limit: int, keeps_time: bool
) -> None:
    cut = order.size - size
    order.size = size
    if keeps_time:
        order.home.reduce(order, cut)
        if order.level is not None:
            market.tape.placed(order, "2616(a)(5)")
        return
    order.lift()
    order.shown = NO_RANK
    order.qty -= cut
    order.limit = limit
    # The sweep that went with an ISO covered its first terms only.
    order.is_iso = False
    _receive(market, order)


def _check_prices(market: StockMarket, order: EquityOrder, limit: int, qty: int) -> Reason | None:
    reason = protections.check_notional(market, order, limit, qty)
    if reason is not None or market.phase != TRADING:
        return reason
    return protections.check_limit(market, order, limit, market.protected(order.home.opposite))


def _check_replace(order: EquityOrder, request: ReplaceStockOrder, size: int) -> Reason | None:
    if request.qty is None and request.price is None and not request.mark:
        return reasons.NO_CHANGE
    if not order.filled < size <= MAX_QTY:
        return reasons.BAD_SIZE
    if request.price is not None and not INCREMENTS.allows(request.price):
        return reasons.BAD_PRICE
    return reasons.BAD_MARK if request.mark and order.home.side == BUY else None


def _why_not_open(order: EquityOrder | None) -> Reason:
    return reasons.IOC_IS_FINAL if order is not None and order.is_ioc else reasons.UNKNOWN_ORDER


def _why_unfilled(market: StockMarket, order: EquityOrder, bound_by: str) -> Reason:
    if not order.is_market:
        return reasons.IOC
    if bound_by == sliding.SHORT_SALE:
        return reasons.MARKET_SHORT
    best = market.protected(order.home.opposite)
    is_outside = best != NO_RANK and -best > order.home.ceiling
    return reasons.MARKET_BAND if is_outside else reasons.MARKET_REMAINDER
