import pytest

from strikebook.engine.prices import CENT, format_price
from strikebook.engine.ticks import TICKS


@pytest.mark.parametrize("name", TICKS)
def test_steps_visit_exactly_the_valid_prices(name):
    ticks = TICKS[name]
    valid = [price for price in range(0, 400 * CENT, CENT // 2) if ticks.allows(price)]
    for low, high in zip(valid, valid[1:], strict=False):  # noqa: RUF007
        assert ticks.ahead(low, 1) == high == -ticks.behind(-low)
        assert ticks.behind(high) == low == -ticks.ahead(-high, 1)
    assert ticks.behind(valid[0]) == 0
    assert ticks.ahead(-valid[1], 20) == -valid[0]


@pytest.mark.parametrize(
    ("price", "text"), [(0, "0.00"), (1_050_000, "1.05"), (50, "0.00005"), (-1_500_000, "-1.50")]
)
def test_prices_print_with_two_decimals_or_more(price, text):
    assert format_price(price) == text
