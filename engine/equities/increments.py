"""Rule 2612: minimum price variations."""

from typing import Final

from strikebook.engine.prices import CENT, DOLLAR, MAX_PRICE
from strikebook.engine.ticks import Ticks


class Increments(Ticks):
    """A cent from $1.00 up, and a hundredth of a cent below."""

    def step_at(self, price: int) -> int:
        return self.low if price < DOLLAR else self.high

    def allows(self, price: int) -> bool:
        return 0 < price <= MAX_PRICE and price % self.step_at(price) == 0

    def floor(self, price: int) -> int:
        return price - price % self.step_at(price)

    def above(self, price: int) -> int:
        return self.floor(price) + self.step_at(price)

    def within(self, rank: int) -> int:
        """The most aggressive valid rank that does not pass this one: a bid's is rounded down."""
        return rank - rank % self.step_at(abs(rank))


INCREMENTS: Final = Increments(CENT // 100, CENT)
