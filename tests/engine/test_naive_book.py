"""The engine and the naive book must agree on every event and every top of book."""

from hypothesis import given, settings
from hypothesis import strategies as st

from strikebook.engine import events, inputs
from strikebook.engine.option_class import OptionClass
from strikebook.engine.prices import CENT
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.settings import ArmSettings, ClassSettings
from tests.engine.naive import ROLES, WIDTH, Interest, NaiveBook

signs = st.sampled_from((1, -1))
makers = st.sampled_from(list(ROLES))
sizes = st.integers(1, 30)
# Distances behind 1.00: most orders rest near each other, and some go far through.
behind = st.sampled_from((-60, -8, -3, -2, -1, -1, 0, 0, 1, 1, 1, 1, 2, 2, 3, 9))
earlier = st.integers(1, 8)
quotes = st.tuples(st.just("quote"), makers, signs, st.integers(0, 30), behind)
orders = st.tuples(
    st.just("order"),
    signs,
    sizes,
    behind,
    st.sampled_from(("customer", "customer", "professional", "firm", "mm")),
    makers,
    st.integers(0, 5),
    st.sampled_from((False, False, False, True)),
)
commands = st.one_of(
    quotes,
    st.tuples(st.just("pair"), makers, sizes, st.integers(1, 2)),
    orders,
    orders,
    st.tuples(st.just("cancel"), earlier),
    st.tuples(st.just("replace"), earlier, st.none() | sizes, st.none() | behind),
    st.tuples(st.just("away"), st.none() | st.integers(94, 102), st.none() | st.integers(0, 6)),
)


class Both:
    def __init__(self, allocation):
        self.naive = NaiveBook(allocation)
        self.fast = OptionClass("X", RULEBOOKS["emerald"])
        self.orders = []
        rules = ClassSettings("all-penny", allocation, quote_width=WIDTH * CENT, min_quote_size=1)
        self.send(
            inputs.ListClass(rules), inputs.ListSeries("C", "", True, 1), inputs.StartTrading()
        )
        self.send(
            *(inputs.Appoint(name, role, ArmSettings(65_535)) for name, role in ROLES.items())
        )

    def send(self, *messages):
        for message in messages:
            self.fast.handle(0, message)

    def quote(self, member, sign, qty, distance):
        price = 100 - sign * distance if qty else 0
        self.naive.quote(member, sign, qty, price)
        self.send(inputs.BulkQuote(0, member, [int(sign < 0), price * CENT, qty]))

    def pair(self, member, qty, distance):
        self.quote(member, 1, qty, distance)
        self.quote(member, -1, qty, distance)

    def order(self, sign, qty, distance, origin, maker, protect, ioc):
        id, member, price = (
            f"o{len(self.orders)}",
            maker if origin == "mm" else "B",
            100 - sign * distance,
        )
        self.orders.append((id, member, sign))
        self.naive.order(Interest(id, member, sign, qty, price, origin, maker, protect), ioc)
        terms = (0, member, id, "X", 0, int(sign < 0), qty, price * CENT, origin)
        tif = "ioc" if ioc else "day"
        self.send(inputs.NewOrder(*terms, tif, dnr=True, protect=protect, directed=maker))

    def cancel(self, back):
        for id, member, _ in self.orders[-back:][:1]:
            self.naive.cancel(id)
            self.send(inputs.CancelOrder(0, member, id))

    def replace(self, back, qty, distance):
        for id, member, sign in self.orders[-back:][:1]:
            price = None if distance is None else 100 - sign * distance
            self.naive.replace(id, qty, price)
            self.send(inputs.ReplaceOrder(0, member, id, qty, price and price * CENT))

    def away(self, bid, spread):
        ask = None if spread is None else (bid or 98) + spread
        self.naive.move_away(bid, ask)
        sides = [0, 1, 0, bid * CENT, 10, 1] if bid else [0, 0]
        sides += [1, 1, 0, -ask * CENT, 10, 2] if ask else [1, 0]
        self.send(inputs.AwayBooks(["A"], sides))

    def compare(self):
        self.send(inputs.Show(0))
        *told, top = self.fast.tape.events
        fast = [
            *(
                ("trade", e.buy, e.sell, e.qty, e.price // CENT)
                for e in told
                if type(e) is events.Trade
            ),
            *(("cancelled", e.id, e.qty) for e in told if type(e) is events.Cancelled),
            *(("rejected", e.id) for e in told if type(e) is events.Rejected),
        ]
        assert sorted(fast) == sorted(self.naive.events)
        assert ((top.bid or 0) // CENT, top.bid_qty) == self.naive.top(1)
        assert ((top.ask or 0) // CENT, top.ask_qty) == self.naive.top(-1)
        self.fast.tape.events, self.naive.events = [], []


@settings(max_examples=250)
@given(
    st.sampled_from(("pro-rata", "pro-rata", "price-time")),
    st.lists(commands, min_size=25, max_size=60),
)
def test_the_fast_book_agrees_with_the_naive_one(allocation, flow):
    both = Both(allocation)
    for name, *arguments in flow:
        getattr(both, name)(*arguments)
        both.compare()
