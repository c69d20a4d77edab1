"""The solver, and the leg prices of a trade, against brute force."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from strikebook.engine import inputs
from strikebook.engine.prices import CENT, DOLLAR
from strikebook.engine.settings import ClassSettings
from strikebook.engine.strategies import implied, leg_prices
from strikebook.engine.strategies.solver import solve
from strikebook.engine.strategies.strategy import Strategy
from tests.engine.test_properties import new_class


def sums_within(weights, lows, highs):
    sums = {0}
    for weight, low, high in zip(weights, lows, highs, strict=True):
        sums = {total + weight * value for total in sums for value in range(low, high + 1)}
    return sums


UNKNOWNS = st.tuples(
    st.integers(1, 12), st.integers(-30, 30), st.sampled_from((-1, 0, 1, 2, 7, 150)), st.integers()
)


@settings(max_examples=500)
@given(st.lists(UNKNOWNS, min_size=1, max_size=8), st.data())
def test_the_solver_finds_values_whenever_there_are_any(unknowns, data):
    weights, lows, spans, aims = map(list, zip(*unknowns, strict=True))
    highs = [low + span for low, span in zip(lows, spans, strict=True)]
    possible = sums_within(weights, lows, highs)
    total = data.draw(st.integers(min(possible, default=0) - 2, max(possible, default=0) + 2))
    values = solve(weights, lows, highs, aims, total)
    assert (values is not None) == (total in possible)
    if values is not None:
        assert sum(map(int.__mul__, weights, values)) == total
        assert all(low <= v <= high for low, v, high in zip(lows, values, highs, strict=True))


LEGS = st.tuples(
    st.sampled_from((1, -1, 2, -2, 3, -3)),
    st.integers(0, 4),
    st.integers(1, 3),
    st.tuples(st.booleans(), st.booleans()),
)
"""Ratio, bid, width, and whether a Priority Customer bids and offers."""


def is_permitted(legs, prices):
    """Each party that meets a customer's price on its own side must better its side of some leg."""
    for sign in (1, -1):
        meets = betters = False
        for (ratio, bid, width, customers), price in zip(legs, prices, strict=True):
            is_selling = ratio * sign < 0
            own = bid + width * is_selling
            meets |= price == own and customers[is_selling]
            betters |= price != own
        if meets and not betters:
            return False
    return all(
        price > 0 and leg[1] <= price <= leg[1] + leg[2]
        for leg, price in zip(legs, prices, strict=True)
    )


@settings(max_examples=200)
@given(st.lists(LEGS, min_size=2, max_size=4))
def test_a_net_price_trades_just_when_its_legs_have_permitted_prices(legs):
    engine = new_class()
    messages = [inputs.ListClass(ClassSettings())]
    messages += [inputs.ListSeries("", "", True, DOLLAR) for _ in legs] + [inputs.StartTrading()]
    for series, (_, bid, width, customers) in enumerate(legs):
        for side, price in enumerate((bid, bid + width)):
            origin = "customer" if customers[side] else "firm"
            terms = (f"{series} {side}", "X", series, side, 1, price * CENT, origin)
            messages.append(inputs.NewOrder(0, "B", *terms))
    for message in messages:
        engine.handle(0, message)
    ratios = [leg[0] for leg in legs]
    strategy = Strategy(0, list(enumerate(ratios)), engine.market.books)
    implied.refresh(engine.market, strategy)
    every = product(*(range(bid, bid + width + 1) for _, bid, width, _ in legs))
    nets = {sum(map(int.__mul__, ratios, p)) for p in every if is_permitted(legs, p)}
    for net in range(min(nets, default=0) - 4, max(nets, default=0) + 5):
        found = leg_prices.find(engine.market, strategy, net * CENT)
        assert (found is not None) == (net in nets)
        if found is not None:
            assert sum(map(int.__mul__, ratios, found)) == net * CENT
            assert is_permitted(legs, [price // CENT for price in found])
