"""A seeded flow of every input that a stock takes, crowded into a few prices so that they meet."""

from random import Random

from strikebook.engine.equities.increments import INCREMENTS
from strikebook.engine.equities.messages import (
    LastSale,
    ListStock,
    NewStockOrder,
    ReplaceStockOrder,
    StockReview,
)
from strikebook.engine.equities.settings import StockSettings
from strikebook.engine.events import Sweep
from strikebook.engine.inputs import (
    AwayBooks,
    CancelAll,
    CancelOrder,
    CloseDay,
    Halt,
    Inquire,
    Iso,
    PreOpen,
    RouteFill,
    RouteReturn,
    StartOpening,
)
from strikebook.engine.prices import BUY, DOLLAR, MILLISECOND, SELL, rank_of
from strikebook.engine.strategies.messages import StockLimits, StockOrder
from strikebook.routing.consolidation import Consolidator
from strikebook.sim.clock import OPENING

MEMBERS = ("A", "B", "C")
MARKETS = ["NYSE", "ARCA"]


class StockFlow:
    def __init__(self, seed):
        self.random = Random(seed)
        self.now = OPENING
        self.centre = rank_of(BUY, self.random.choice((10 * DOLLAR, 10 * DOLLAR, DOLLAR, 5000)))
        self.refs = 0
        self.orders = []
        self.sweeps = []
        self.away = Consolidator()

    def messages(self, length):
        yield ListStock(StockSettings(), self.centre)
        yield StartOpening(0)
        for _ in range(length):
            self.now += MILLISECOND
            yield from self._next()
        while self.sweeps:
            yield from self._answer()
        yield Inquire()

    def hear(self, notices):
        self.sweeps += [notice for notice in notices if isinstance(notice, Sweep)]

    def _next(self):
        random = self.random
        draw = random.random()
        if self.sweeps and random.random() < 0.4:
            yield from self._answer()
        elif draw < 0.55 or not self.orders:
            yield self._order()
        elif draw < 0.68:
            yield CancelOrder(self._ref(), *random.choice(self.orders[-30:]))
        elif draw < 0.76:
            qty = random.choice((None, 50, 100, 250))
            price = random.choice((None, self._price(0)))
            mark = random.choice(("", "", "", "short", "long"))
            yield ReplaceStockOrder(
                self._ref(), *random.choice(self.orders[-15:]), qty, price, mark
            )
        elif draw < 0.95:
            yield self._away_quote()
        else:
            yield from self._news()

    def _order(self):
        choice, side = self.random.choice, self.random.choice((BUY, SELL))
        member, ref = choice(MEMBERS), self._ref()
        self.orders.append((member, f"o{ref}"))
        price = None if self._chance(0.04) else self._price(1 if side else -1)
        qty = choice((10, 40, 60, 100, 100, 150, 300))
        order = NewStockOrder(ref, member, f"o{ref}", "X", 0, side, qty, price)
        order.tif = "ioc" if price is None or self._chance(0.1) else "day"
        order.mark = choice(("long", "short", "short", "exempt")) if side else ""
        for flag, share in (
            *(("dnr", 0.5), ("iso", 0.05), ("post_only", 0.2), ("hidden", 0.2)),
            *(("midpoint", 0.12), ("skips_locked", 0.3), ("cancel_on_halt", 0.2)),
        ):
            setattr(order, flag, self._chance(share))
        order.stp = choice(("", "", "", "newest", "oldest", "decrement", "both"))
        order.slide = choice(("once", "once", "multiple", "multiple", "lock-only", "cancel"))
        order.on_return = choice(("reroute", "reroute", "post", "cancel"))
        return order

    def _away_quote(self):
        sides = []
        for side in (BUY, SELL):
            sides += [side, self._price(3 if side else -3), self.random.choice((0, 100, 100, 200))]
        self.away.away_quotes(self.random.randrange(len(MARKETS)), sides)
        return AwayBooks(MARKETS, self.away.collect([])[0])

    def _news(self):
        random = self.random
        kind = random.randrange(12)
        if kind < 3:
            yield StockLimits(self._chance(0.5), self._price(-5), self._price(5))
        elif kind < 5:
            yield StockLimits(self._chance(0.5))
        elif kind == 5:
            yield Halt("halted", "2622(d)", self.now - 5 * MILLISECOND)
            yield from (self._order() for _ in range(6))
            yield StartOpening(0)
        elif kind == 6 and self._chance(0.3):
            yield from (CloseDay(""), self._order(), PreOpen(), self._order(), StartOpening(0))
        elif kind == 7:
            yield CancelAll(random.choice(MEMBERS), False, "purged", "2618(a)(2)")
        elif kind == 8:
            yield StockReview(self._ref(), *random.choice(self.orders), "bust")
        elif kind == 9:
            yield StockOrder(self._ref(), 100, self._price(0), "short", "c1", "c2")
        else:
            yield LastSale(self.centre * random.choice((91, 100, 100, 111)) // 100)

    def _answer(self):
        sweep = self.sweeps.pop(self.random.randrange(len(self.sweeps)))
        unfilled = []
        for iso in sweep.isos:
            qty = self.random.choice((0, iso.qty // 2, iso.qty))
            if qty:
                yield RouteFill(sweep.member, sweep.id, iso.market, iso.price, qty)
            if qty < iso.qty:
                unfilled.append(Iso(iso.market, iso.price, iso.qty - qty, iso.serial))
        if unfilled:
            yield RouteReturn(sweep.member, sweep.id, unfilled)

    def _price(self, offset):
        steps = offset + self.random.randint(-4, 4)
        return abs(INCREMENTS.ahead(self.centre if steps > 0 else -self.centre, abs(steps)))

    def _chance(self, share):
        return self.random.random() < share

    def _ref(self):
        self.refs += 1
        return self.refs
