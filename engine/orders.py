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
from strikebook.engine.execution import (
    prevent_self_trade,
    protection_limit,
    reaches_a_second_price,
    route_resting_with,
)
from strikebook.engine.floor.messages import SentToFloor
from strikebook.engine.inputs import (
    CancelOrder,
    Equote,
    NewOrder,
    ReplaceOrder,
    RouteFill,
    RouteReturn,
)
from strikebook.engine.managed_interest import check_post_only, work
from strikebook.engine.market import CLOSED, Market
from strikebook.engine.order_checks import check_type
from strikebook.engine.prices import BUY, MAX_PRICE, MAX_QTY, SELL, price_of, rank_of, slot_of
from strikebook.engine.prime import check_response, interrupt, respond
from strikebook.engine.quotes import admit
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import follow_away_markets, settle
from strikebook.engine.ticks import PENNIES

ON_THE_FLOOR: Final = ("floor", "outcry")
ORIGINS: Final = {
    "customer": PRIORITY_CUSTOMER,
    "professional": PUBLIC_CUSTOMER,
    "firm": FIRM,
    "mm": MARKET_MAKER,
}


def key_of(member: str, id: str) -> str:
    """One string for a member's order. Members' names hold no space."""
    return f"{member} {id}"


def hold_on_floor(market: Market, order: Order) -> bool:
    """Rule 516(k): say whether the order waits on the trading floor, off the book."""
    if order.tif == "floor":
        market.tape.events.append(SentToFloor(order.member, order.id, order.directed))
    return order.tif in ON_THE_FLOOR


class Orders:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.tape = market.tape
        self.open: dict[str, Order] = {}
        """Resting or out on a route."""
        self.held: dict[str, ReplaceOrder] = {}
        """Replaces that wait for a route, since an away fill can still come on the old terms."""

    def enter(self, request: NewOrder) -> None:
        reason = self.check_identity(request.member, request.id, request.series, request.side)
        if reason is None:
            order = self.order_from(request)
            reason = self._check_terms(order) or self._check_protection(order)
            if reason is None:
                self.open[key_of(order.member, order.id)] = order
                self._accept(request.ref, order, "order")
                self._start(order)
                return
        self.tape.reject(request.ref, request.member, request.id, reason)
        self.tape.notices.append(OrderState(request.member, request.id, 0, 0, 0))

    def enter_equote(self, request: Equote) -> None:
        """Rule 517(a)(2). It is handled as a market maker's order, outside ARM (612.01)."""
        market = self.market
        reason = self.check_identity(request.member, request.id, request.series, request.side)
        maker = market.makers.get(request.member)
        if maker is None:
            reason = reasons.NOT_APPOINTED
        elif maker.blocks_equotes:
            reason = maker.blocked
        elif request.qty < market.settings.min_equote_size and (
            not market.in_limit_state or market.edition < 2
        ):
            reason = reasons.QUOTE_SIZE
        else:
            reason = reason or admit(market, maker, 1)
        if reason is None:
            assert maker is not None
            home = market.sides[slot_of(request.series, request.side)]
            order = Order(home, request.member, request.id, MARKET_MAKER)
            order.is_equote = True
            order.is_iso = request.iso
            order.tif = request.tif
            order.size = order.qty = request.qty
            order.limit = rank_of(request.side, request.price)
            is_blocked = order.tif == "ioc" and not order.is_iso and maker.quote_on(home).is_blocked
            reason = reasons.SIDE_BLOCKED if is_blocked else self._check_terms(order)
            if reason is None:
                self.open[key_of(order.member, order.id)] = order
                self._accept(request.ref, order, "equote")
                is_above = request.side == SELL and request.price > market.highest_in_cents(
                    home.book
                )
                if is_above and not market.rulebook.treats_quotes_as_orders:
                    self.end(order, reasons.ABOVE_PUT_VALUE)
                else:
                    self._start(order)
                return
        self.tape.reject(request.ref, request.member, request.id, reason)

    def cancel(self, request: CancelOrder) -> None:
        order = self.open.get(key_of(request.member, request.id))
        if order is None:
            self.tape.reject(request.ref, request.member, request.id, reasons.UNKNOWN_ORDER)
        elif order.ending is not None or order.tif == "paired":
            reason = reasons.PAIRED_IS_FIRM if order.ending is None else reasons.CANCEL_PENDING
            self.tape.reject(request.ref, request.member, request.id, reason)
        else:
            self._accept(request.ref, order, "cancel")
            self.end(order, reasons.REQUESTED)
            settle(self.market, order.home.book)

    def cancel_all(
        self, member: str, tifs: tuple[str, ...], of_equotes: bool, reason: Reason
    ) -> None:
        doomed = [
            order
            for order in self.open.values()
            if order.member == member and order.tif in tifs and order.is_equote == of_equotes
        ]
        for order in doomed:
            self.end(order, reason)
        for order in doomed:
            if order.home.book.series >= 0:
                settle(self.market, order.home.book)

    def end(self, order: Order, reason: Reason) -> None:
        """What is here ends at once; what is out on a route ends if it comes back."""
        order.ending = order.ending or reason
        if order.qty:
            self.tape.cancel(order, reason)
        held = self.held.pop(key_of(order.member, order.id), None)
        if held is not None:
            self.refuse_replace(held, order, reasons.CANCEL_PENDING)

    def replace(self, request: ReplaceOrder) -> None:
        key = key_of(request.member, request.id)
        order = self.open.get(key)
        if order is None:
            self.tape.reject(request.ref, request.member, request.id, reasons.UNKNOWN_ORDER)
        elif order.tif == "paired":
            self.refuse_replace(request, order, reasons.PAIRED_IS_FIRM)
        elif order.ending is not None:
            self.refuse_replace(request, order, reasons.CANCEL_PENDING)
        elif key in self.held:
            self.refuse_replace(request, order, reasons.REPLACE_PENDING)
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
        self.release_held(order)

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
        if order.tif == "opg":
            self.end(order, reasons.OPG_REMAINDER)
        elif order.ending is not None:
            self.end(order, order.ending)
        if order.qty == 0:
            return
        self.release_held(order)
        if order.qty and order.level is None:
            self._work(order)

    def report(self) -> None:
        """End one input: forget finished orders, and tell the order monitor what changed."""
        for order in self.tape.changed_orders:
            order.is_noted = False
            leaves = order.qty + order.routed
            if leaves == 0:
                del self.open[key_of(order.member, order.id)]
            if not order.is_equote:
                weight = order.weight
                size, filled = order.size * weight, order.filled * weight
                state = OrderState(
                    order.member, order.id, size, leaves * weight, order.replaces_answered, filled
                )
                self.tape.notices.append(state)
            order.replaces_answered = 0
        self.tape.changed_orders = []

    def order_from(self, request: NewOrder) -> Order:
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
        order.has_override = request.protection_override and not self._is_quote(order)
        order.is_capped = order.limit > home.ceiling
        order.is_routable = not request.dnr and market.rulebook.may_route(order)
        return order

    def check_identity(self, member: str, id: str, series: int, side: int) -> Reason | None:
        if not 0 <= series < len(self.market.books) or side not in (BUY, SELL):
            return reasons.UNKNOWN_SERIES
        if self.market.books[series].is_expired:
            return reasons.SERIES_EXPIRED
        return reasons.REUSED_ID if key_of(member, id) in self.open else None

    def _check_terms(self, order: Order) -> Reason | None:
        market = self.market
        if not 1 <= order.size <= MAX_QTY:
            return reasons.BAD_SIZE
        if market.phase == CLOSED:
            return reasons.MARKET_CLOSED
        book = order.home.book
        price = rank_of(order.home.side, order.limit)
        auction = market.auctions.get(book.series) if order.tif == "aoc" else None
        if not (market.ticks if auction is None else PENNIES).allows(price):
            return reasons.BAD_PRICE
        is_above = order.home.side == SELL and price > market.highest_in_cents(book)
        if is_above and not self._is_quote(order):
            return reasons.ABOVE_PUT_VALUE
        takes_responses = auction is not None or book.series in market.openings
        reason = market.rulebook.check_offered(order) or check_type(order, takes_responses)
        if reason is not None or not book.is_trading:
            return reason
        if auction is not None:
            return check_response(auction, order)
        if order.is_market and market.in_limit_state:
            return reasons.LIMIT_STATE
        if order.tif in ON_THE_FLOOR:
            return None
        reason = market.rulebook.check_price(order, market.settings)
        return check_post_only(market, order) if reason is None and order.post_only else reason

    def _is_quote(self, order: Order) -> bool:
        """Whether a put's greatest value treats it as a maker's, by Rule 532."""
        is_makers = order.origin == MARKET_MAKER and self.market.rulebook.treats_quotes_as_orders
        return is_makers or order.is_equote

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
        order.met = None
        book = order.home.book
        auction = market.auctions.get(book.series)
        ceiling = order.home.ceiling
        if auction is not None and order.tif == "aoc" and order.home.side == BUY:
            ceiling = market.highest_in_cents(book)
        if order.limit > ceiling and not order.is_market and market.edition >= 3:
            order.capped_from = order.limit
        order.limit = min(order.limit, ceiling)
        if hold_on_floor(market, order):
            return
        order.protection = protection_limit(market, order)
        if auction is not None and order.tif == "aoc":
            respond(market, auction, order)
            return
        prevent_self_trade(market, order)
        self._work(order, is_new=True)

    def _work(self, order: Order, is_new: bool = False) -> None:
        market = self.market
        book = order.home.book
        if book.auctions or book.series in market.auctions:
            self._interrupt_auctions(order)
        was_crossed = book.is_away_crossed()
        if order.qty:
            if is_new and order.is_routable and book.is_trading:
                route_resting_with(market, order)
            work(market, order)
        settle(market, book, was_crossed)

    def _interrupt_auctions(self, order: Order) -> None:
        """Rule 521(b): their trades do not change the NBBO of an order that takes more prices."""
        market = self.market
        book = order.home.book
        market.log.note_market(book, market.now)
        on_receipt, filled, trades = market.log.noted, order.filled, self.tape.trades
        if book.auctions:
            market.strategies.interrupt(order)
        auction = market.auctions.get(book.series)
        if auction is not None:
            interrupt(market, auction, order)
        is_unjudged = market.edition >= 3 and order.met is None and self.tape.trades > trades
        if is_unjudged and (order.filled > filled or reaches_a_second_price(order)):
            order.met = on_receipt

    def release_held(self, order: Order) -> None:
        key = key_of(order.member, order.id)
        if order.routed == 0 and key in self.held:
            request = self.held.pop(key)
            if order.qty:
                self._replace(request, order)
            else:
                self.refuse_replace(request, order, reasons.UNKNOWN_ORDER)

    def _replace(self, request: ReplaceOrder, order: Order) -> None:
        """Only a pure size reduction keeps time priority; anything else is checked as new."""
        home = order.home
        if home.book.series < 0:
            self.market.strategies.replace(request, order)
            return
        terms = Order(home, order.member, order.id, order.origin)
        terms.tif = order.tif
        terms.is_equote = order.is_equote
        terms.post_only = order.post_only
        terms.sell_threshold = order.sell_threshold
        terms.is_market = order.is_market and request.price is None
        terms.size = order.size if request.qty is None else request.qty
        price = price_of(order.limit) if request.price is None else request.price
        terms.limit = rank_of(home.side, price)
        cut = order.size - terms.size
        is_same_price = terms.limit == order.limit or 0 < order.capped_from == terms.limit
        is_reduction = cut > 0 and is_same_price and terms.is_market == order.is_market
        reason = None if is_reduction else self._check_terms(terms)
        if cut >= order.qty:
            reason = reasons.ALREADY_FILLED if terms.size > 0 else reasons.BAD_SIZE
        if reason is not None:
            self.refuse_replace(request, order, reason)
            return
        self.accept_replace(request, order)
        order.size = terms.size
        if is_reduction:
            home.reduce(order, cut)
            self.tape.touch(home.book)
            return
        if order.level is not None:
            home.remove(order)
        order.qty -= cut
        order.limit = terms.limit
        if request.price is not None:
            order.is_capped = order.limit > home.ceiling
            order.capped_from = 0
        order.is_market = terms.is_market
        self._start(order)

    def accept_replace(self, request: ReplaceOrder, order: Order) -> None:
        self._answered_replace(order)
        self._accept(request.ref, order, "replace")

    def refuse_replace(self, request: ReplaceOrder, order: Order, reason: Reason) -> None:
        self._answered_replace(order)
        self.tape.reject(request.ref, request.member, request.id, reason)

    def _answered_replace(self, order: Order) -> None:
        order.replaces_answered += 1
        self.tape.note(order)
