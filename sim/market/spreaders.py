"""Everyone who trades strategies in a class: customers, firms, and the makers who answer them."""

from typing import Final

from strikebook.engine.inputs import (
    STOCK,
    CancelOrder,
    ComplexTerms,
    Equote,
    Legs,
    NewOrder,
    PairedOrder,
    ReplaceOrder,
)
from strikebook.engine.prices import BUY, CENT, DOLLAR, rank_of
from strikebook.engine.strategies.messages import ComplexQuote, StockOrder, StockQuote
from strikebook.routing.stock_broker import StockBroker
from strikebook.sim.chains.series import ChainSeries
from strikebook.sim.market.floor import Floor
from strikebook.sim.market.floor_brokers import present
from strikebook.sim.market.messages import BROKERS, FIRMS

MOST_OPEN: Final = 30
SIZES: Final = (1, 1, 2, 2, 3, 5, 5, 10, 20)
REFUSAL_CHANCE: Final = 0.2
RESPONSE_CHANCE: Final = 0.4

SHAPES: Final = (
    [(0, 0, 0, 1), (0, 0, 1, -1)],
    [(0, 0, 0, 1), (0, 0, 1, -1)],
    [(0, 0, 0, 1), (0, 0, 1, -2)],
    [(0, 0, 0, -1), (1, 0, 0, 1)],
    [(0, 0, 0, 1), (0, 1, 0, 1)],
    [(0, 0, 0, 1), (0, 0, 1, -2), (0, 0, 2, 1)],
    [(0, 0, 0, 1), (0, 0, 1, -1), (0, 0, 2, -1), (0, 0, 3, 1)],
)
"""Verticals, a ratio spread, a calendar, a straddle, a butterfly and a condor. From some series, a
leg is so many expiries on, of the other type or not, and so many strikes up; then its ratio."""


class Spreaders:
    def __init__(self, floor: Floor, chain: list[ChainSeries], makers: list[str]) -> None:
        self.floor = floor
        self.makers = makers
        self.address: str = floor.directory.option_class(floor.symbol)
        self.broker = StockBroker()
        expiries = sorted({series.expiry for series in chain})
        self.ladders = [sorted({s.strike for s in chain if s.expiry == day}) for day in expiries]
        self.places = [(expiries.index(s.expiry), int(s.is_call), s.strike) for s in chain]
        self.series = {place: number for number, place in enumerate(self.places)}
        self.counts: dict[str, int] = {}
        self.working: dict[tuple[str, str], NewOrder] = {}
        self.left: dict[tuple[str, str], int] = {}
        self.listed: dict[int, Legs] = {}
        self.last: Legs = []
        self.has_stock_orders = False

    def act(self) -> None:
        """Send one request, for which the run has room."""
        floor = self.floor
        luck = floor.below(100)
        if len(self.working) >= MOST_OPEN or (self.working and luck < 20):
            member, id = next(iter(self.working))
            self.ended(member, id, self.left[member, id])
            floor.send(floor.directory.monitor(member), CancelOrder(floor.next_ref(1), member, id))
        elif self.working and luck < 27:
            order = list(self.working.values())[floor.below(len(self.working))]
            assert order.complex is not None
            price = self._price(order.complex.legs, order.side, floor.below(100))
            request = ReplaceOrder(floor.next_ref(1), order.member, order.id, None, price)
            floor.send(floor.directory.monitor(order.member), request)
        elif luck < 35 and floor.rulebook.has_complex_quotes:
            self._send_quote(self._choose_legs())
        elif 35 <= luck < 43:
            self._send_paired(self._choose_legs())
        else:
            self._send_order(self._choose_legs())

    def quote_stock(self) -> None:
        """Each round, once anyone has an interest in it."""
        if self.has_stock_orders and not self.floor.has_stock_venue:
            bid, ask = self._stock_market()
            self.broker.bid = bid
            self.floor.send(self.address, StockQuote(bid, ask))

    def cross_stock(self, order: StockOrder) -> None:
        self.broker.is_refusing = self.floor.chance(REFUSAL_CHANCE)
        self.floor.send(self.address, self.broker.answer(order))

    def respond(self, strategy: int, side: int, qty: int, price: int) -> None:
        """To an auction on this side: some makers match or improve its price."""
        floor = self.floor
        for maker in self.makers:
            if floor.chance(RESPONSE_CHANCE) and floor.spend(1):
                improved = price - rank_of(side, floor.below(3) * CENT)
                size = max(1, qty // (1 + floor.below(2)))
                equote = Equote(
                    floor.next_ref(1), maker, self._id(maker), 0, 1 - side, size, improved
                )
                equote.tif = "aoc"
                equote.complex = ComplexTerms(self.listed[strategy], mark="long")
                floor.send(self.address, equote)

    def ended(self, member: str, id: str, qty: int) -> None:
        key = (member, id)
        if key in self.left:
            self.left[key] -= qty
            if self.left[key] <= 0:
                del self.left[key], self.working[key]

    def rejected(self, member: str, id: str, ref: int) -> None:
        order = self.working.get((member, id))
        if order is not None and order.ref == ref:
            self.ended(member, id, order.qty)

    def _choose_legs(self) -> Legs:
        """Often the last again, so that orders meet. Where the chain has no room, a buy-write."""
        floor = self.floor
        if self.last and floor.chance(0.5):
            return self.last
        first = floor.popular_series()
        expiry, is_call, strike = self.places[first]
        self.last = [(STOCK, 100), (first, -1 if is_call else 1)]
        ladder = self.ladders[expiry]
        at = ladder.index(strike)
        strikes = [*ladder[at : at + 4], 0, 0, 0]
        for _ in range(3 if floor.chance(0.95) else 0):
            legs = [
                (self.series.get((expiry + later, is_call ^ flip, strikes[up]), STOCK), ratio)
                for later, flip, up, ratio in SHAPES[floor.below(len(SHAPES))]
            ]
            if all(series != STOCK for series, _ in legs):
                self.last = legs
                return legs
        if not self.has_stock_orders:
            self.has_stock_orders = True
            self.quote_stock()
        return self.last

    def _send_order(self, legs: Legs) -> None:
        floor = self.floor
        is_firm = floor.chance(0.3)
        member = FIRMS[floor.below(len(FIRMS))] if is_firm else BROKERS[floor.below(len(BROKERS))]
        side, style = floor.below(2), floor.below(100)
        price = self._price(legs, side, floor.below(125))
        qty = SIZES[floor.below(len(SIZES))]
        order = NewOrder(
            floor.next_ref(1), member, self._id(member), floor.symbol, 0, side, qty, price
        )
        order.origin = "firm" if is_firm else "customer"
        order.tif = "ioc" if style < 12 else "gtc" if style < 18 else "day"
        order.price = None if 18 <= style < 22 else price
        terms = order.complex = ComplexTerms(legs, mark="short" if is_firm else "long")
        terms.auction = "arrival" if style >= 75 else "only" if style >= 70 else ""
        terms.dnl = floor.chance(0.1)
        terms.away_protection = floor.chance(0.05)
        floor.fit_to_venue(order)
        self._send(order)

    def _send(self, order: NewOrder) -> None:
        self.working[order.member, order.id] = order
        self.left[order.member, order.id] = order.qty
        self.floor.send(self.floor.directory.monitor(order.member), order)

    def _send_quote(self, legs: Legs) -> None:
        floor = self.floor
        maker = self.makers[floor.below(len(self.makers))]
        side = floor.below(2)
        sides = [(side, self._price(legs, side, floor.below(50)), 10 + floor.below(20))]
        floor.send(self.address, ComplexQuote(floor.next_ref(1), maker, legs, sides, "long"))

    def _send_paired(self, legs: Legs) -> None:
        floor = self.floor
        member, side, luck = BROKERS[floor.below(len(BROKERS))], floor.below(2), floor.below(100)
        ids = (self._id(member), self._id(member))
        price = self._price(legs, side, 50 + floor.below(30))
        qty = 1000 if luck >= 90 else 10 * SIZES[floor.below(len(SIZES))]
        order = PairedOrder(
            floor.next_ref(1), member, ids[0], ids[1], floor.symbol, 0, side, qty, price, "prime"
        )
        order.kind = "prime" if luck < 75 else "customer" if luck < 90 else "qcc"
        order.origin = "customer"
        order.auto_match = luck < 30
        order.complex = ComplexTerms(legs, mark="long")
        if order.kind == "prime" and not floor.rulebook.has_auctions:
            present(floor, order, self._id, self._send)
        else:
            floor.send(floor.directory.monitor(member), order)

    def _price(self, legs: Legs, side: int, percent: int) -> int:
        """So far across the cNBBO from this side, in whole cents."""
        floor = self.floor
        own = other = 0
        for series, ratio in legs:
            if series == STOCK:
                bid, ask = self._stock_market()
                ratio //= 100
            else:
                bid = floor.nbbo[2 * series]
                ask = floor.nbbo[2 * series + 1] or floor.ticks.above(floor.value(series))
            is_bought = (ratio > 0) == (side == BUY)
            own += ratio * (bid if is_bought else ask)
            other += ratio * (ask if is_bought else bid)
        return (own + (other - own) * percent // 100) // CENT * CENT

    def _stock_market(self) -> tuple[int, int]:
        bid = max(1, int(self.floor.spot * DOLLAR) // CENT) * CENT
        return bid, bid + 2 * CENT

    def _id(self, member: str) -> str:
        count = self.counts[member] = self.counts.get(member, 0) + 1
        return f"{self.floor.symbol}-S{count}"
