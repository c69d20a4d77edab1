"""A rough, seeded flow of complex orders over four narrow series, with the simple flow under it."""

from msgspec.structs import replace

from strikebook.engine import inputs
from strikebook.engine.inputs import STOCK, ComplexTerms
from strikebook.engine.prices import CENT, MILLISECOND
from strikebook.engine.strategies.messages import ComplexQuote, StockOrder, StockQuote, StockReport
from tests.engine.flow import MAKERS, MARKETS, Flow

CENTRES = (298, 200, 6, 120)
STOCK_CENTS = 5_000
REPORTS = (("",), ("",), ("no",), ("short", True))
STRATEGIES = (
    [(0, 1), (1, -1)],
    [(1, 2), (0, -2)],
    [(0, 1), (1, -2)],
    [(1, 1), (2, -1)],
    [(1, -1), (3, -1)],
    [(0, 1), (3, 1)],
    [(0, 1), (1, 1)],
    [(0, 2), (3, -3)],
    [(0, 1), (1, -2), (2, 1)],
    [(0, 1), (1, -1), (2, -1), (3, 1)],
    [(STOCK, 100), (1, -1)],
    [(STOCK, 50), (0, -1), (3, 1)],
)


class ComplexFlow(Flow):
    def __init__(self, seed):
        super().__init__(seed)
        random = self.random
        self.rules = replace(
            self.rules,
            complex_auctions=random.random() < 0.5,
            complex_auction_period=80 * MILLISECOND,
            complex_auction_gap=random.choice((0, 500 * MILLISECOND)),
            mpc=random.choice((0, 2, 25)) * CENT,
            mspp=random.choice((6, 250)) * CENT,
        )
        self.strategies = random.sample(STRATEGIES, random.choice((1, 3, 6, 12)))
        self.stock_orders = []

    def opening(self):
        listings = [("C45", True, 45), ("C46", True, 46), ("C47", True, 47), ("P45", False, 45)]
        series = [
            inputs.ListSeries(n, "", call, strike * 100 * CENT) for n, call, strike in listings
        ]
        rules, _, _, *rest = super().opening()
        return [rules, *series, *rest]

    def next(self):
        self.now += 20 * MILLISECOND
        kinds = {
            self.complex_order: 30,
            self.complex_other: 12,
            self.quote: 25,
            self.order: 12,
            self.amend: 10,
            self.away_quote: 5,
            self.answer: 6,
            self.stock: 4,
            self.other: 5,
            self.paired: 1,
        }
        return self.random.choices(list(kinds), kinds.values())[0]()

    def hear(self, said):
        super().hear(said)
        self.stock_orders += [order for order in said if isinstance(order, StockOrder)]

    def closing(self):
        for message in super().closing():
            while self.stock_orders:
                yield StockReport(self.stock_orders.pop().number, "")
            yield message

    def series(self):
        return self.random.randrange(len(CENTRES))

    def price(self, series, lean=0):
        cents = max(1, CENTRES[series] + self.random.randint(-4, 4) + lean)
        return CENT * (cents if cents < 300 else 300 + (cents - 300) * 5)

    def quote(self):
        random, sides = self.random, []
        for series in random.sample(range(len(CENTRES)), random.choice((1, 1, 4))):
            for side, lean in ((0, -4), (1, 4)):
                sides += [2 * series + side, self.price(series, lean), random.choice((10, 13, 40))]
        maker = random.choice(list(MAKERS))
        return [inputs.BulkQuote(next(self.refs), maker, sides, random.random() < 0.1)]

    def away_quote(self):
        series, size = self.series(), self.random.choice((0, 20, 20))
        sides = [
            2 * series,
            self.price(series, -5),
            size,
            2 * series + 1,
            self.price(series, 5),
            size,
        ]
        self.away.away_quotes(self.random.randrange(2), sides)
        return [inputs.AwayBooks(MARKETS, self.away.collect([])[0])]

    def stock(self):
        if self.stock_orders:
            return [StockReport(self.stock_orders.pop(0).number, *self.random.choice(REPORTS))]
        bid = (STOCK_CENTS + self.random.randint(-2, 2)) * CENT
        return [StockQuote(bid, bid + 2 * CENT)]

    def net(self, legs):
        cents = sum(r * STOCK_CENTS // 100 if s == STOCK else r * CENTRES[s] for s, r in legs)
        return CENT * (cents + self.random.choice((1, 1, 2, 8)) * self.random.randint(-5, 5))

    def terms(self):
        return ComplexTerms(self.random.choice(self.strategies), mark="long")

    def complex_order(self):
        random, terms = self.random, self.terms()
        (order,) = self.order()
        terms.auction = random.choice(("",) * 6 + ("arrival", "only"))
        terms.dnl = random.random() < 0.15
        terms.away_protection = random.random() < 0.1
        terms.no_retry = random.random() < 0.3
        price = None if order.price is None else self.net(terms.legs)
        override = random.random() < 0.2
        return [
            replace(
                order,
                price=price,
                iso=False,
                post_only=False,
                complex=terms,
                protection_override=override,
            )
        ]

    def complex_other(self):
        random, terms, luck = self.random, self.terms(), self.random.random()
        price = self.net(terms.legs)
        if luck < 0.3:
            (order,) = self.paired()
            return [replace(order, price=price, match_limit=None, iso=False, complex=terms)]
        if luck < 0.55:
            return [replace(self.equote()[0], price=price, iso=False, complex=terms)]
        if luck < 0.7:
            member, id = random.choice(self.orders[-12:])
            return [inputs.ReplaceOrder(next(self.refs), member, id, None, price)]
        sides = [(0, price - 2 * CENT, random.choice((0, 9))), (1, price + 2 * CENT, 9)]
        maker = random.choice(list(MAKERS))
        return [ComplexQuote(next(self.refs), maker, terms.legs, sides, "long")]
