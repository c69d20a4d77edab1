"""A class's part in the risk controls that the order monitor and ARM decide on."""

from strikebook.engine import reasons
from strikebook.engine.events import Accepted
from strikebook.engine.inputs import (
    CancelAll,
    CancelReplaced,
    PullQuotes,
    Reenter,
    ResetSides,
    SetArm,
)
from strikebook.engine.market import Market
from strikebook.engine.message import name_of
from strikebook.engine.orders import Orders, key_of
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import purge, settle


def serve_maker(market: Market, request: Reenter | SetArm | ResetSides) -> None:
    member = request.member
    maker = market.makers.get(member)
    if maker is None:
        market.tape.reject(request.ref, member, member, reasons.NOT_APPOINTED)
        return
    if isinstance(request, SetArm):
        maker.configure(request.arm)
    elif isinstance(request, Reenter):
        maker.blocked = None
        maker.blocks_equotes = False
    else:
        for quote in maker.quotes:
            if quote is not None:
                quote.is_blocked = False
        for strategy in market.strategies.by_number.values():
            strategy.blocked = [block for block in strategy.blocked if block[0] != member]
    market.tape.events.append(Accepted(request.ref, member, member, name_of(request)))


def pull_quotes(orders: Orders, order: PullQuotes) -> None:
    market = orders.market
    maker = market.makers[order.member]
    reason = Reason(order.rule, order.reason)
    unsettled = purge(market, maker, reason)
    if order.with_equotes:
        maker.blocks_equotes = True
        orders.cancel_all(maker.name, ("aoc", "opg"), True, reason)
    for book in unsettled:
        settle(market, book)


def cancel_replaced(orders: Orders, request: CancelReplaced) -> None:
    """The order may have ended meanwhile. An auction's own orders are never cancelled."""
    order = orders.open.get(key_of(request.member, request.id))
    if order is not None and order.tif != "paired":
        orders.end(order, Reason(request.rule, request.reason))
        settle(orders.market, order.home.book)


def cancel_orders(orders: Orders, order: CancelAll) -> None:
    """Rules 519A.02(c) and 519C. An auction's own orders are never cancelled."""
    tifs: tuple[str, ...] = ("day", "floor")
    if not order.only_day:
        tifs += ("gtc", "aoc", "opg", "outcry")
    orders.cancel_all(order.member, tifs, False, Reason(order.rule, order.reason))
