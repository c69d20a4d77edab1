"""The checks that a new order met, in the engine's order, with the figures that they went by.

The lists say only which checks apply. Whether one passed is the engine's word: its answer names
the one that failed, and the later ones were never reached.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import NamedTuple

from strikebook.actors.accounts import weight_of
from strikebook.actors.class_actor import ClassActor
from strikebook.actors.machine import Machine
from strikebook.actors.order_monitor import OrderMonitor
from strikebook.actors.stock_monitor import StockMonitor
from strikebook.engine import reasons
from strikebook.engine.book import BookSide
from strikebook.engine.citations import cite
from strikebook.engine.equities import protections
from strikebook.engine.equities import reasons as stock_reasons
from strikebook.engine.equities.market import TRADING, StockMarket
from strikebook.engine.equities.messages import NewStockOrder
from strikebook.engine.equities.order import EquityOrder
from strikebook.engine.events import Rejected
from strikebook.engine.execution import protection_limit
from strikebook.engine.inputs import NewOrder, PairedOrder
from strikebook.engine.market import Market
from strikebook.engine.message import Message
from strikebook.engine.order_checks import check_limit_price
from strikebook.engine.orders import ON_THE_FLOOR
from strikebook.engine.prices import MAX_PRICE, NO_RANK, SELL, format_price, price_of
from strikebook.engine.reasons import Reason
from strikebook.sim.explain.finding import Entering
from strikebook.sim.explain.scene import View, dollars
from strikebook.sim.explain.story import Check


class Test(NamedTuple):
    refusal: Reason
    text: str


def judge(tests: list[Test], answer: Rejected | None, venue: str) -> list[Check]:
    """If the refusal is none of these, it is not known how far they got, so none is listed."""
    end = len(tests)
    if answer is not None:
        refusals = [(test.refusal.rule, test.refusal.text) for test in tests]
        refusal = (answer.rule, answer.reason)
        end = refusals.index(refusal) + 1 if refusal in refusals else 0
    return [
        Check(cite(venue, test.refusal.rule), test.text, answer is None or at + 1 < end)
        for at, test in enumerate(tests[:end])
    ]


def in_monitor(monitor: Machine, order: Message) -> Iterator[Test]:
    if not isinstance(order, NewOrder | PairedOrder):
        return
    if isinstance(monitor, StockMonitor):
        yield from _in_stock_monitor(monitor, order)
        return
    assert isinstance(monitor, OrderMonitor)
    yield Test(reasons.UNKNOWN_MEMBER, f"{order.member} is a member")
    account = monitor.state.accounts.get(order.member)
    if account is None:
        return
    yield Test(reasons.REUSED_ID, "the ID is unused")
    yield Test(reasons.MEMBER_BLOCKED, "the member has not blocked its orders")
    yield Test(reasons.RATE_MONITOR, "no rate monitor is engaged")
    if order.give_up:
        yield Test(reasons.GIVE_UP, f"the member may give up {order.give_up}")
    weight = weight_of(order.complex)
    size, orders, contracts = account.limits_for(weight)
    refusals = (reasons.ORDER_SIZE, reasons.OPEN_ORDERS, reasons.OPEN_CONTRACTS)
    open_orders, open_contracts = len(account.orders) - account.complex_orders, account.contracts
    if weight:
        refusals = (reasons.COMPLEX_SIZE, reasons.COMPLEX_ORDERS, reasons.COMPLEX_CONTRACTS)
        open_orders, open_contracts = account.complex_orders, account.complex_contracts
    new = 1 + isinstance(order, PairedOrder)
    open_contracts += new * order.qty * (weight or 1)
    yield Test(refusals[0], f"size: {order.qty:,}, of at most {size:,}")
    yield Test(refusals[1], f"open orders with it: {open_orders + new:,}, of at most {orders:,}")
    yield Test(refusals[2], f"open contracts with it: {open_contracts:,}, of at most {contracts:,}")
    if most := account.limits.max_orders:
        yield Test(reasons.MESSAGE_RATE, f"at most {most:,} orders a second")


def in_class(view: View, order: Entering) -> Iterator[Test]:
    market = view.market
    if isinstance(market, StockMarket):
        assert isinstance(order, NewStockOrder)
        yield from _of_stock_order(market, order)
    elif order.complex is not None:
        yield from _of_complex_order(market, order)
    elif (book := view.book(order.series)) is not None and order.side in (0, 1):
        yield Test(reasons.SERIES_EXPIRED, "the series has not expired")
        if isinstance(order, PairedOrder):
            yield from _of_paired_order(order)
        else:
            yield from _of_simple_order(market, book.side(order.side), order)


def protection_of(view: View, order: Entering) -> tuple[str, str] | None:
    """The rule, and in words the furthest price at which an order that was accepted may trade."""
    actor = view.actor
    if not isinstance(order, NewOrder) or order.complex or order.tif in (*ON_THE_FLOOR, "aoc"):
        return None
    if isinstance(actor, ClassActor):
        made = actor.engine.orders.order_from(order)
        rank = protection_limit(actor.engine.market, made)
        rule, basis = "515(c)(1)", f"Price protection of {made.protect_mpvs} increments"
    elif (market := actor.stock.market).phase == TRADING and isinstance(order, NewStockOrder):
        rank = protections.collar(market, EquityOrder(market.book.side(order.side), order))
        rule, basis = "2618(b)(1)", f"The collar around {format_price(market.reference())}"
    else:
        return None
    if not 0 < (-rank if order.side == SELL else rank) <= MAX_PRICE:
        return None
    return rule, f"{basis} lets it trade {'down' if order.side else 'up'} to {dollars(rank)}."


def _of_simple_order(market: Market, home: BookSide, order: Entering) -> Iterator[Test]:
    assert not isinstance(order, PairedOrder)
    book, is_order = home.book, isinstance(order, NewOrder)
    yield Test(reasons.BAD_SIZE, "the size is 1 to 999,999")
    yield Test(reasons.MARKET_CLOSED, "the market is not closed")
    if order.price is not None:
        yield Test(reasons.BAD_PRICE, f"{format_price(order.price)} is a valid increment")
    is_as_quote = getattr(order, "origin", "") == "mm" and market.rulebook.treats_quotes_as_orders
    if is_order and not is_as_quote and home.side == SELL and not book.is_call:
        highest = dollars(market.highest_in_cents(book))
        yield Test(reasons.ABOVE_PUT_VALUE, f"a put is offered at {highest} at most")
    yield Test(reasons.NOT_OFFERED, "the venue has this type of order")
    if not book.is_trading or order.tif in ON_THE_FLOOR:
        return
    if order.tif == "aoc":
        if book.series in market.auctions:
            yield Test(reasons.RESPONSE_SIDE, "it opposes the agency order")
        return
    if order.price is None:
        yield Test(reasons.LIMIT_STATE, "the stock is in no limit or straddle state")
        if home.side == SELL:
            yield Test(reasons.ZERO_BID, "there is a bid, or the series is nearly worthless")
        if not market.settings.extended_width:
            yield Test(reasons.WIDE_MARKET, "the NBBO is less than 5.00 wide")
    elif not order.iso and (is_order or market.rulebook.treats_quotes_as_orders):
        through = reasons.SELL_THROUGH_NBBO if home.side == SELL else reasons.BUY_THROUGH_NBBO
        yield from _limit_test(through, home, lambda rank: check_limit_price(home, rank))
    if isinstance(order, NewOrder) and order.post_only:
        yield Test(reasons.LOCKS_MANAGED_ORDER, "post-only, it locks no managed order")


def _of_paired_order(order: PairedOrder) -> Iterator[Test]:
    yield Test(reasons.PAIRED_WHILE_CLOSED, "the series is trading")
    yield Test(reasons.AUCTION_RUNNING, "no auction is running in it")
    if order.kind in ("customer", "qcc"):
        if order.kind == "qcc":
            yield Test(reasons.SMALL_QCC, "it is for 1,000 contracts or more")
        yield Test(reasons.CROSS_AND_MANAGED, "no managed order is on the book")
        yield Test(reasons.CROSS_OUTSIDE_NBBO, "the price is within the NBBO")
        yield Test(reasons.CROSS_AT_CUSTOMER, "no Priority Customer rests at the price")
        return
    yield Test(reasons.NOT_FOR_PRIME, "the class and the size are eligible")
    yield Test(reasons.LOCKED_MARKET, "the market is not locked or crossed")
    yield Test(reasons.MANAGED_ON_SAME_SIDE, "no managed order is on the agency order's side")
    if order.kind == "solicitation":
        yield Test(reasons.SMALL_SOLICITATION, "it is large enough for a solicitation")
        return
    yield Test(reasons.PENNY_WIDE, "it is for 50 or more, or the NBBO is over a cent wide")
    yield Test(reasons.STOP_OUTSIDE_NBBO, "the stop price is within the NBBO, or it is an ISO")
    yield Test(reasons.STOP_AT_AN_ORDER, "the stop price improves on the orders on its side")


def _of_complex_order(market: Market, order: Entering) -> Iterator[Test]:
    yield Test(reasons.MARKET_CLOSED, "the market is not closed")
    yield Test(reasons.LEG_COUNT, "it has 2 legs or more, within the class's limit")
    if not market.rulebook.has_any_ratio:
        yield Test(reasons.LEG_RATIO, "its legs are in a permitted ratio")
    if order.price is not None:
        yield Test(reasons.COMPLEX_INCREMENT, "the net price is a valid increment")
    if isinstance(order, PairedOrder):
        yield Test(reasons.STRATEGY_IN_AUCTION, "no auction is running in it or in a leg")
        yield Test(reasons.NO_LEG_PRICES, "permitted leg prices add up to the net price")
    elif order.price is None:
        yield Test(reasons.LIMIT_STATE, "the stock is in no limit or straddle state")
    elif isinstance(order, NewOrder) and order.tif not in ON_THE_FLOOR:
        yield Test(
            reasons.OUTSIDE_SPREAD_VALUE, "if it is a protected spread, it can trade in range"
        )
        most = format_price(market.settings.cmom)
        yield Test(reasons.THROUGH_CNBBO, f"if it is trading, at most {most} through the cNBBO")


def _in_stock_monitor(monitor: StockMonitor, order: NewOrder | PairedOrder) -> Iterator[Test]:
    yield Test(stock_reasons.UNKNOWN_MEMBER, f"{order.member} is an equity member")
    yield Test(stock_reasons.REUSED_ID, "the ID is unused")
    yield Test(stock_reasons.MEMBER_BLOCKED, "the member has not blocked its orders")
    member = monitor.state.members.get(order.member)
    if member is not None and (risk := member.risk):
        if most := risk.max_order_size:
            yield Test(stock_reasons.ORDER_SIZE, f"size: {order.qty:,}, of at most {most:,}")
        yield Test(stock_reasons.BARRED_TYPE, "the member allows this kind of order")
        if risk.duplicates.count:
            yield Test(stock_reasons.DUPLICATE, "it does not repeat too many orders before it")


def _of_stock_order(market: StockMarket, terms: NewStockOrder) -> Iterator[Test]:
    yield Test(stock_reasons.BAD_SIZE, "the size is 1 to 999,999")
    yield Test(stock_reasons.BAD_TIF, "it is IOC or Regular Hours Only")
    if terms.price is None:
        yield Test(stock_reasons.MARKET_NOT_IOC, "as a market order, it is IOC")
    else:
        yield Test(stock_reasons.BAD_PRICE, f"{format_price(terms.price)} is a valid increment")
    yield Test(stock_reasons.OUT_OF_HOURS, "orders are being taken")
    if terms.risk is not None and terms.risk.max_notional:
        most = format_price(terms.risk.max_notional)
        yield Test(stock_reasons.NOTIONAL, f"it is worth at most {most}")
    if market.phase == TRADING and terms.price is not None:
        home = market.book.side(terms.side)
        order, best = EquityOrder(home, terms), market.protected(home.opposite)
        yield from _limit_test(
            stock_reasons.PRICED_THROUGH,
            home,
            lambda rank: protections.check_limit(market, order, rank, best),
        )


def _limit_test(
    refusal: Reason, home: BookSide, check: Callable[[int], Reason | None]
) -> Iterator[Test]:
    """Asks the engine's own check for the first price that it would refuse."""
    ranks = range(-MAX_PRICE, 0) if home.side == SELL else range(1, MAX_PRICE + 1)
    at = bisect_left(ranks, True, key=lambda rank: check(rank) is not None)
    first = ranks[at] if at < len(ranks) else NO_RANK
    if price_of(first):
        bound = f"{dollars(first)} or {'less' if home.side == SELL else 'more'}"
        yield Test(refusal, f"the limit is not too far through the market ({bound} is)")
