"""A rough, seeded flow into one class that uses every feature, crossed away markets included."""

from itertools import count
from random import Random

from strikebook.engine import events, inputs
from strikebook.engine.prices import CENT, MILLISECOND
from strikebook.engine.settings import ArmSettings, ClassSettings
from strikebook.routing.consolidation import Consolidator

MAKERS = {"P": "plmm", "L": "lmm", "R": "rmm"}
MARKETS = ["A", "B"]
CENTRES = (3, 298)
"""One series sits at the lowest prices, and one across the change of increment."""
RULES = (
    ClassSettings(
        auction_period=300 * MILLISECOND,
        imbalance_timer=100 * MILLISECOND,
        route_timer=60 * MILLISECOND,
    ),
    ClassSettings(allocation="price-time"),
    ClassSettings(overlays=("turner",), turner_percent=50),
)


class Flow:
    venue = "emerald"

    def __init__(self, seed):
        self.random = Random(seed)
        self.rules = self.random.choice(RULES)
        self.refs = count(1)
        self.orders = [("B", "none")]
        self.away = Consolidator()
        self.isos = []
        self.now = 0

    def opening(self):
        return [
            inputs.ListClass(self.rules),
            inputs.ListSeries("C", "", True, 1),
            inputs.ListSeries("P", "", False, 305 * CENT),
            *(
                inputs.Appoint(name, role, ArmSettings(250, ssp=name == "R"))
                for name, role in MAKERS.items()
            ),
            inputs.StartTrading(),
        ]

    def next(self):
        self.now += 20 * MILLISECOND
        kinds = (
            self.order,
            self.quote,
            self.equote,
            self.amend,
            self.away_quote,
            self.answer,
            self.other,
            self.paired,
        )
        return self.random.choices(kinds, (30, 25, 8, 10, 15, 12, 10, 15))[0]()

    def hear(self, said):
        for sweep in said:
            if isinstance(sweep, events.Sweep):
                self.isos += [(sweep.member, sweep.id, iso) for iso in sweep.isos]

    def closing(self):
        yield inputs.Halt("test", "504")
        while self.isos:
            yield from self.answer()
        yield inputs.Inquire()

    def series(self):
        return self.random.randrange(2)

    def price(self, series):
        cents = max(1, CENTRES[series] + self.random.randint(-4, 4))
        return CENT * (cents if cents < 300 else 300 + (cents - 300) * 5)

    def order(self):
        random = self.random
        series, ref = self.series(), next(self.refs)
        origin = random.choice(("customer", "customer", "professional", "firm", "mm"))
        member = random.choice(list(MAKERS)) if origin == "mm" else "B"
        self.orders.append((member, f"o{ref}"))
        price = None if random.random() < 0.08 else self.price(series)
        terms = (
            ref,
            member,
            f"o{ref}",
            "X",
            series,
            random.randrange(2),
            random.randint(1, 25),
            price,
        )
        return [
            inputs.NewOrder(
                *terms,
                origin,
                random.choice(("day",) * 8 + ("gtc", "ioc", "opg", "aoc", "aoc")),
                dnr=random.random() < 0.4,
                iso=random.random() < 0.04,
                post_only=random.random() < 0.2,
                protect=random.choice((None, 0, 1, 20)),
                directed=random.choice(("", "L", "P")),
                sell_threshold=10 * CENT,
            )
        ]

    def quote(self):
        random, sides = self.random, []
        for slot in range(4):
            if random.random() < 0.7:
                qty = random.choice((0, 5, 10, 12, 20, 30, 30, 30))
                prices = [self.price(slot // 2) for _ in range(random.randint(1, 4))]
                sides += [slot, (max if slot % 2 else min)(prices) if qty else 0, qty]
        return [
            inputs.BulkQuote(
                next(self.refs), random.choice(list(MAKERS)), sides, random.random() < 0.3
            )
        ]

    def paired(self):
        random, ref, series = self.random, next(self.refs), self.series()
        kind = random.choice(("prime",) * 5 + ("solicitation", "customer", "qcc"))
        qty = random.choice((7, 60)) if kind in ("prime", "customer") else 1000
        self.orders.append(("B", f"p{ref}"))
        terms = (
            ref,
            "B",
            f"p{ref}",
            f"k{ref}",
            "X",
            series,
            random.randrange(2),
            qty,
            self.price(series),
        )
        options = [random.random() < 0.4, random.choice((None, self.price(series)))]
        return [
            inputs.PairedOrder(
                *terms, kind, "customer", *options, random.random() < 0.2, random.random() < 0.2
            )
        ]

    def equote(self):
        ref, series, side = next(self.refs), self.series(), self.random.randrange(2)
        qty, tif = (
            self.random.choice((7, 7, 1000)),
            self.random.choice(("ioc", "aoc", "aoc", "opg")),
        )
        self.orders.append(("R", f"e{ref}"))
        return [
            inputs.Equote(
                ref, "R", f"e{ref}", series, side, qty, self.price(series), ref % 7 == 0, tif
            )
        ]

    def amend(self):
        random = self.random
        member, id = random.choice(self.orders[-12:])
        if random.random() < 0.4:
            return [inputs.CancelOrder(next(self.refs), member, id)]
        qty = random.choice((None, random.randint(1, 25)))
        price = random.choice((None, self.price(0), self.price(1)))
        return [inputs.ReplaceOrder(next(self.refs), member, id, qty, price)]

    def away_quote(self):
        series = self.random.randrange(2)
        bid, ask = sorted((self.price(series), self.price(series)))
        sizes = [self.random.choice((0, 5, 20)) for _ in range(2)]
        self.away.away_quotes(
            self.random.randrange(2), [2 * series, bid, sizes[0], 2 * series + 1, ask, sizes[1]]
        )
        return [inputs.AwayBooks(MARKETS, self.away.collect([])[0])]

    def answer(self):
        if not self.isos:
            return []
        member, id, iso = self.isos.pop(self.random.randrange(len(self.isos)))
        filled = self.random.choice((0, iso.qty // 2, iso.qty))
        rest = inputs.Iso(iso.market, iso.price, iso.qty - filled, iso.serial)
        return [inputs.RouteFill(member, id, iso.market, iso.price, filled)] * bool(filled) + [
            inputs.RouteReturn(member, id, [rest])
        ] * bool(rest.qty)

    def other(self):
        luck = self.random.random()
        member, id = self.random.choice(self.orders[-30:])
        maker = self.random.choice(list(MAKERS))
        rare = [
            [inputs.Halt("test", "504", self.now - 50 * MILLISECOND)],
            [inputs.Halt("test", "504")],
            [inputs.CloseDay("2027-01-05"), *self.order(), inputs.PreOpen()],
            [inputs.LimitState(True)],
            [inputs.PullQuotes(maker, True, "test", "519C")],
            [inputs.CancelAll("B", False, "test", "519C")],
            [inputs.StartTrading()],
            [inputs.Survey(0, self.now, True)],
        ]
        if luck < 0.1:
            return self.random.choice(rare)
        if luck < 0.3:
            return [inputs.LimitState(False), inputs.StartOpening(self.now + 999 * MILLISECOND)]
        if luck < 0.4:
            kind = self.random.choice(("obvious", "catastrophic", "malfunction", "agreed"))
            return [
                inputs.Review(next(self.refs), member, id, kind, self.random.choice((0, 50 * CENT)))
            ]
        if luck < 0.5:
            return [inputs.ResetSides(next(self.refs), maker, "X")]
        return [inputs.Reenter(next(self.refs), self.random.choice(list(MAKERS)), "X")]
