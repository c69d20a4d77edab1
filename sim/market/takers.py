"""Everyone who sends orders in a class: customers through their brokers, and firms."""

from typing import Final

from strikebook.actors.messages import MassCancel
from strikebook.engine.inputs import CancelOrder, NewOrder, PairedOrder, ReplaceOrder, Review
from strikebook.engine.prices import BUY, DOLLAR, SELL, price_of, rank_of
from strikebook.sim.market.floor import Floor
from strikebook.sim.market.floor_brokers import present
from strikebook.sim.market.messages import BROKERS, FIRMS, RESTRICTED_NUMBER

MOST_OPEN: Final = 120
SIZES: Final = (1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 5, 5, 10, 10, 10, 20, 50)
EXIT_CHANCE: Final = 0.25
MASS_CANCEL_CHANCE: Final = 0.003


class Working:
    """An order, as its sender follows it."""

    def __init__(self, order: NewOrder) -> None:
        self.order = order
        self.size: int = order.qty
        self.done = 0


class Takers:
    def __init__(self, floor: Floor, lead_makers: list[str]) -> None:
        self.floor = floor
        self.lead_makers = lead_makers
        self.counts = dict.fromkeys((*BROKERS, *FIRMS), 0)
        self.monitors = {name: floor.directory.monitor(name) for name in self.counts}
        self.working: dict[tuple[str, str], Working] = {}
        self.blunders: list[tuple[str, str]] = []
        self.reviews: list[tuple[str, str]] = []
        self.exits: list[tuple[int, int, int, int]] = []
        """Series, side, size and price of the positions that customers want to close."""

    def act(self) -> bool:
        """Send one request; say whether the run had room for it."""
        floor = self.floor
        if not floor.spend(1):
            return False
        luck = floor.below(100)
        if self.reviews:
            member, id = self.reviews.pop()
            review = Review(
                floor.next_ref(1), member, id, "catastrophic" if luck < 20 else "obvious"
            )
            floor.send(floor.directory.option_class(floor.symbol), review)
        elif self.exits:
            series, side, qty, price = self.exits.pop()
            self._send(self._order(BROKERS[series % len(BROKERS)], series, side, qty, price))
        elif len(self.working) >= MOST_OPEN or (self.working and luck < 25):
            self._cancel()
        elif self.working and luck < 35:
            self._replace()
        elif floor.chance(floor.settings.paired_share):
            self._send_paired()
        elif floor.chance(floor.settings.error_share):
            self._blunder()
        else:
            self._send(self._new_order())
        return True

    def respond(self, series: int, side: int, qty: int, price: int) -> None:
        """Now and then a firm or a customer answers an auction."""
        floor = self.floor
        if floor.chance(0.3) and floor.spend(1):
            member = FIRMS[0] if floor.chance(0.7) else BROKERS[0]
            order = self._order(member, series, 1 - side, max(1, qty // 2), price)
            order.tif = "aoc"
            self._send(order)

    def probe(self) -> int:
        """Send an IOC bid that is most unlikely to trade; return its ref."""
        if not self.floor.spend(1):
            self.floor.sent += 1
        order = self._order(FIRMS[0], 0, BUY, 1, self.floor.ticks.low)
        order.tif = "ioc"
        self._send(order)
        return order.ref

    def filled(self, member: str, id: str, qty: int, price: int) -> None:
        if (member, id) in self.blunders:
            self.blunders.remove((member, id))
            self.reviews.append((member, id))
        working = self.working.get((member, id))
        if working is None:
            return
        self.ended(member, id, qty)
        order = working.order
        if working.done >= working.size and member in BROKERS and self.floor.chance(EXIT_CHANCE):
            side = 1 - order.side
            profit = self.floor.ticks.behind(self.floor.ticks.behind(rank_of(side, price)))
            if price_of(profit) and len(self.exits) < MOST_OPEN:
                self.exits.append((order.series, side, working.size, price_of(profit)))

    def ended(self, member: str, id: str, qty: int) -> None:
        working = self.working.get((member, id))
        if working is not None:
            working.done += qty
            if working.done >= working.size:
                del self.working[member, id]

    def rejected(self, member: str, id: str, ref: int) -> None:
        working = self.working.get((member, id))
        if working is not None and working.order.ref == ref:
            del self.working[member, id]

    def _new_order(self) -> NewOrder:
        floor = self.floor
        series = floor.popular_series()
        side = floor.below(2)
        is_firm = floor.chance(0.3)
        senders = FIRMS if is_firm else BROKERS
        member = senders[floor.below(len(senders))]
        style = floor.below(100)
        takes = style < 40
        price = self._price(series, side, takes)
        order = self._order(member, series, side, SIZES[floor.below(len(SIZES))], price)
        order.is_closing = floor.chance(0.3)
        if is_firm and floor.chance(0.02):
            order.give_up = RESTRICTED_NUMBER
        if not floor.is_open[series] and style >= 70:
            order.tif = "opg"
        elif style < 5 and not is_firm:
            order.price = None
        elif style < 14:
            order.tif = "ioc"
            order.iso = is_firm and style < 9
        elif style >= 92:
            order.tif = "gtc"
        elif style >= 70 and is_firm:
            order.post_only = True
        if not is_firm:
            habit = floor.below(100)
            order.origin = "professional" if habit < 12 else "customer"
            order.dnr = 10 <= habit < 25
            order.attributable = habit >= 95
            if 25 <= habit < 45:
                order.directed = self.lead_makers[habit % len(self.lead_makers)]
        floor.fit_to_venue(order)
        return order

    def _send_paired(self) -> None:
        """Mostly PRIME, stopped at the NBBO; sometimes a solicitation or a cross inside it."""
        floor = self.floor
        series, side, luck = floor.popular_series(), floor.below(2), floor.below(100)
        member = BROKERS[floor.below(len(BROKERS))]
        price = floor.nbbo[2 * series + 1 - side] or floor.ticks.above(floor.value(series))
        ids = (self._new_id(member), self._new_id(member))
        qty = 10 * SIZES[floor.below(len(SIZES))]
        order = PairedOrder(
            floor.next_ref(1),
            member,
            ids[0],
            ids[1],
            floor.symbol,
            series,
            side,
            qty,
            price,
            "prime",
        )
        order.origin = "customer"
        order.auto_match = luck < 35
        order.last_priority = 35 <= luck < 42
        order.iso = 42 <= luck < 47
        if luck >= 80:
            order.kind = "customer" if luck < 88 else "qcc" if luck < 93 else "solicitation"
            order.qty += 0 if order.kind == "customer" else 1000
            order.price = price_of(floor.ticks.behind(rank_of(side, price))) or price
        if order.kind in ("prime", "solicitation") and not floor.rulebook.has_auctions:
            present(floor, order, self._new_id, self._send)
        else:
            floor.send(self.monitors[member], order)

    def _blunder(self) -> None:
        """A large ISO that reaches an offer far from the market, and is then reviewed."""
        floor = self.floor
        series = floor.popular_series()
        price = floor.ticks.above(floor.value(series) * 3 // 2 + DOLLAR)
        if floor.spend(1):
            self._send(self._order(FIRMS[0], series, SELL, 10, price))
        order = self._order(FIRMS[1], series, BUY, 600, price)
        order.iso = True
        self.blunders = [*self.blunders[-3:], (order.member, order.id)]
        self._send(order)

    def _new_id(self, member: str) -> str:
        self.counts[member] += 1
        return f"{self.floor.symbol}-{self.counts[member]}"

    def _price(self, series: int, side: int, takes: bool) -> int:
        """At or through the other side of the NBBO, or else around its own side."""
        floor = self.floor
        ticks = floor.ticks
        reference = floor.nbbo[2 * series + (1 - side if takes else side)]
        rank = rank_of(side, reference or ticks.above(floor.value(series)))
        steps = floor.below(4)
        if takes or steps == 3:
            return price_of(ticks.ahead(rank, max(0, steps - 1) if takes else 1))
        for _ in range(steps):
            rank = ticks.behind(rank) or rank
        return price_of(rank)

    def _order(self, member: str, series: int, side: int, qty: int, price: int) -> NewOrder:
        floor = self.floor
        id = self._new_id(member)
        order = NewOrder(floor.next_ref(1), member, id, floor.symbol, series, side, qty, price)
        order.origin = "firm" if member in FIRMS else "customer"
        return order

    def _send(self, order: NewOrder) -> None:
        self.working[order.member, order.id] = Working(order)
        self.floor.send(self.monitors[order.member], order)

    def _cancel(self) -> None:
        """Mostly the oldest order; sometimes the newest, which may still be out on a route."""
        keys = list(self.working)
        member, id = keys[-1] if self.floor.chance(0.2) else keys[0]
        if self.floor.chance(MASS_CANCEL_CHANCE):
            request = MassCancel(self.floor.next_ref(1), member, self.floor.symbol, False)
            self.floor.send(self.monitors[member], request)
            return
        del self.working[member, id]
        self.floor.send(self.monitors[member], CancelOrder(self.floor.next_ref(1), member, id))

    def _replace(self) -> None:
        floor = self.floor
        working = list(self.working.values())[floor.below(len(self.working))]
        order = working.order
        request = ReplaceOrder(floor.next_ref(1), order.member, order.id, None, None)
        if floor.chance(0.6):
            request.price = self._price(order.series, order.side, floor.chance(0.2))
        else:
            request.qty = max(1, working.size + floor.below(11) - 5)
            # Until the answer, it goes by the larger size: forgetting an open order would leak it.
            working.size = max(working.size, request.qty)
        floor.send(self.monitors[order.member], request)
