"""The life of an order in its class: entry, cancel, replace, and the return from a route."""

from typing import Final

from strikebook.engine import reasons
from strikebook.engine.away import ALL
from strikebook.engine.book import (
    AT_LIMIT,
    FIRM,
    MARKET_MAKER,
    PRIORITY_CUSTOMER,
    PUBLIC_CUSTOMER,
    Order,
)
from strikebook.engine.events import Accepted, AwayFill, OrderState, Pending, Returned
from strikebook.engine.execution import prevent_self_trade, protection_limit, route_resting_with
from strikebook.engine.inputs import (
    CancelOrder,
    Equote,
    NewOrder,
    ReplaceOrder,
    RouteFill,
    RouteReturn,
)
from strikebook.engine.managed_interest import check_post_only, work
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, MAX_PRICE, MAX_QTY, SELL, price_of, rank_of, slot_of
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import follow_away_markets, settle

ORIGINS: Final = {
    "customer": PRIORITY_CUSTOMER,
    "professional": PUBLIC_CUSTOMER,
    "firm": FIRM,
    "mm": MARKET_MAKER,
}


def key_of(member: str, id: str) -> str:
    """One string for a member's order. Members' names hold no space."""
    return f"{member} {id}"


class Orders:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.tape = market.tape
        self.open: dict[str, Order] = {}
        """Resting or out on a route."""
        self.held: dict[str, ReplaceOrder] = {}
        """Replaces that wait for a route, since an away fill can still come on the old terms."""

    def enter(self, request: NewOrder) -> None:
        reason = self._check_identity(request.member, request.id, request.series, request.side)
        if reason is None:
            order = self._order_from(request)
            reason = self._check_terms(order) or self._check_protection(order)
            if reason is None:
                self.open[key_of(order.member, order.id)] = order
                self._accept(request.ref, order, "order")
                self._start(order)
                return
        self.tape.reject(request.ref, request.member, request.id, reason)
        self.tape.notices.append(OrderState(request.member, request.id, 0, 0, 0))

    def enter_equote(self, request: Equote) -> None:
        """Rule 517(a)(2)(iii)-(iv). It trades as a market maker's IOC, outside ARM (612.01)."""
        market = self.market
        reason = self._check_identity(request.member, request.id, request.series, request.side)
        if request.member not in market.makers:
            reason = reasons.NOT_APPOINTED
        elif request.qty < market.settings.min_equote_size:
            reason = reasons.QUOTE_SIZE
        if reason is None:
            home = market.sides[slot_of(request.series, request.side)]
            order = Order(home, request.member, request.id, MARKET_MAKER)
            order.is_equote = True
            order.is_iso = request.iso
            order.tif = "ioc"
            order.size = order.qty = request.qty
            order.limit = rank_of(request.side, request.price)
            reason = self._check_terms(order)
            if reason is None:
                self._accept(request.ref, order, "equote")
                self._start(order)
                return
        self.tape.reject(request.ref, request.member, request.id, reason)

    def cancel(self, request: CancelOrder) -> None:
        """What is here ends at once; what is out on a route ends if it comes back."""
        key = key_of(request.member, request.id)
        order = self.open.get(key)
        if order is None or order.is_cancelling:
            reason = reasons.UNKNOWN_ORDER if order is None else reasons.CANCEL_PENDING
            self.tape.reject(request.ref, request.member, request.id, reason)
            return
        order.is_cancelling = True
        self._accept(request.ref, order, "cancel")
        if order.qty:
            self.tape.cancel(order, reasons.REQUESTED)
            settle(self.market, order.home.book)
        if key in self.held:
            self._refuse_replace(self.held.pop(key), order, reasons.CANCEL_PENDING)

    def replace(self, request: ReplaceOrder) -> None:
        key = key_of(request.member, request.id)
        order = self.open.get(key)
        if order is None:
            self.tape.reject(request.ref, request.member, request.id, reasons.UNKNOWN_ORDER)
        elif order.is_cancelling:
            self._refuse_replace(request, order, reasons.CANCEL_PENDING)
        elif key in self.held:
            self._refuse_replace(request, order, reasons.REPLACE_PENDING)
        elif order.routed:
            self.held[key] = request
            self.tape.events.append(Pending(request.ref, request.member, request.id))
        else:
            self._replace(request, order)

    def fill_away(self, fill: RouteFill) -> None:
        order = self.open[key_of(fill.member, fill.id)]
        order.routed -= fill.qty
        order.filled += fill.qty
        self.tape.note(order)
        self.tape.events.append(AwayFill(fill.member, fill.id, fill.market, fill.qty, fill.price))
        self._release_held(order)

    def take_back(self, returned: RouteReturn) -> None:
        """Rule 529(b)(2)(ii): what away markets did not fill is reevaluated, in its old place."""
        order = self.open[key_of(returned.member, returned.id)]
        home = order.home
        was_crossed = home.book.is_away_crossed()
        qty = 0
        for iso in returned.unfilled:
            qty += iso.qty
            home.opposite.away.sweep(iso.serial, ALL)
        self.tape.away_moved(home.opposite)
        follow_away_markets(self.market, home.book, was_crossed)
        if order.level is not None:
            home.remove(order)
        order.routed -= qty
        order.qty += qty
        self.tape.events.append(Returned(order.member, order.id, qty))
        if order.is_cancelling:
            self.tape.cancel(order, reasons.REQUESTED)
            return
        self._release_held(order)
        if order.qty and order.level is None:
            was_crossed = home.book.is_away_crossed()
            work(self.market, order)
            settle(self.market, home.book, was_crossed)

    def report(self) -> None:
        """End one input: forget finished orders, and tell the order monitor what changed."""
        for order in self.tape.changed_orders:
            order.is_noted = False
            if order.is_equote:
                continue
            leaves = order.qty + order.routed
            if leaves == 0:
                del self.open[key_of(order.member, order.id)]
            self.tape.notices.append(
                OrderState(order.member, order.id, order.size, leaves, order.replaces_answered)
            )
            order.replaces_answered = 0
        self.tape.changed_orders = []

    def _order_from(self, request: NewOrder) -> Order:
        market = self.market
        side = request.side
        home = market.sides[slot_of(request.series, side)]
        order = Order(home, request.member, request.id, ORIGINS[request.origin])
        order.size = order.qty = request.qty
        price = request.price
        if price is None:
            order.is_market = True
            price = MAX_PRICE if side == BUY else market.ticks.low
        order.limit = rank_of(side, price)
        order.tif = request.tif
        order.is_iso = request.iso
        order.post_only = request.post_only
        order.is_attributable = request.attributable
        order.directed = request.directed
        order.sell_threshold = request.sell_threshold
        protect = request.protect
        order.protect_mpvs = market.settings.price_protection if protect is None else protect
        order.is_routable = not request.dnr and market.rulebook.may_route(order)
        return order

    def _check_identity(self, member: str, id: str, series: int, side: int) -> Reason | None:
        if not 0 <= series < len(self.market.books) or side not in (BUY, SELL):
            return reasons.UNKNOWN_SERIES
        return reasons.REUSED_ID if key_of(member, id) in self.open else None

    def _check_terms(self, order: Order) -> Reason | None:
        market = self.market
        if not 1 <= order.size <= MAX_QTY:
            return reasons.BAD_SIZE
        if not market.ticks.allows(rank_of(order.home.side, order.limit)):
            return reasons.BAD_PRICE
        reason = market.rulebook.check_type(order, market.is_trading)
        if reason is not None or not market.is_trading:
            return reason
        reason = market.rulebook.check_price(order, market.settings)
        return check_post_only(order) if reason is None and order.post_only else reason

    def _check_protection(self, order: Order) -> Reason | None:
        settings = self.market.settings
        if settings.min_price_protection <= order.protect_mpvs <= settings.max_price_protection:
            return None
        return reasons.BAD_PROTECTION

    def _accept(self, ref: int, order: Order, request: str) -> None:
        self.tape.events.append(Accepted(ref, order.member, order.id, request))

    def _start(self, order: Order) -> None:
        market = self.market
        market.receive(order)
        order.handling = AT_LIMIT
        order.protection = protection_limit(market, order)
        prevent_self_trade(market, order)
        was_crossed = order.home.book.is_away_crossed()
        if order.is_routable and market.is_trading:
            route_resting_with(market, order)
        work(market, order)
        settle(market, order.home.book, was_crossed)

    def _release_held(self, order: Order) -> None:
        key = key_of(order.member, order.id)
        if order.routed == 0 and key in self.held:
            request = self.held.pop(key)
            if order.qty:
                self._replace(request, order)
            else:
                self._refuse_replace(request, order, reasons.UNKNOWN_ORDER)

    def _replace(self, request: ReplaceOrder, order: Order) -> None:
        """Only a pure size reduction keeps time priority; anything else is checked as new."""
        home = order.home
        terms = Order(home, order.member, order.id, order.origin)
        terms.tif = order.tif
        terms.post_only = order.post_only
        terms.sell_threshold = order.sell_threshold
        terms.is_market = order.is_market and request.price is None
        terms.size = order.size if request.qty is None else request.qty
        price = price_of(order.limit) if request.price is None else request.price
        terms.limit = rank_of(home.side, price)
        cut = order.size - terms.size
        is_reduction = cut > 0 and terms.limit == order.limit and terms.is_market == order.is_market
        reason = None if is_reduction else self._check_terms(terms)
        if cut >= order.qty:
            reason = reasons.ALREADY_FILLED if terms.size > 0 else reasons.BAD_SIZE
        if reason is not None:
            self._refuse_replace(request, order, reason)
            return
        self._answered_replace(order)
        self._accept(request.ref, order, "replace")
        order.size = terms.size
        if is_reduction:
            home.reduce(order, cut)
            self.tape.touch(home.book)
            return
        if order.level is not None:
            home.remove(order)
        order.qty -= cut
        order.limit = terms.limit
        order.is_market = terms.is_market
        self._start(order)

    def _refuse_replace(self, request: ReplaceOrder, order: Order, reason: Reason) -> None:
        self._answered_replace(order)
        self.tape.reject(request.ref, request.member, request.id, reason)

    def _answered_replace(self, order: Order) -> None:
        order.replaces_answered += 1
        self.tape.note(order)
