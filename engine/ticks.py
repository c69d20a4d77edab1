"""Rule 510(a): minimum price variations."""

from typing import Final

from strikebook.engine.prices import CENT, DOLLAR, MAX_PRICE

BREAK: Final = 3 * DOLLAR


class Ticks:
    """The valid prices of a class: one increment below $3.00, another from there up."""

    def __init__(self, low: int, high: int) -> None:
        self.low = low
        self.high = high

    def allows(self, price: int) -> bool:
        if price < BREAK:
            return price > 0 and price % self.low == 0
        return price <= MAX_PRICE and price % self.high == 0

    def floor(self, price: int) -> int:
        """The highest valid price at or below this one, or 0."""
        return price - price % (self.low if price < BREAK else self.high)

    def above(self, price: int) -> int:
        return self.floor(price) + (self.low if price < BREAK else self.high)

    def behind(self, rank: int) -> int:
        """One MPV less aggressive. Behind the lowest valid bid lies 0."""
        return self.floor(rank - 1) if rank > 0 else -self.above(-rank)

    def ahead(self, rank: int, steps: int) -> int:
        """That many MPVs more aggressive. An offer stops at the lowest valid price."""
        for _ in range(steps):
            rank = self.above(rank) if rank > 0 else -max(self.floor(-rank - 1), self.low)
        return rank


PENNIES: Final = Ticks(CENT, CENT)
TICKS: Final = {
    "nickel": Ticks(5 * CENT, 10 * CENT),
    "penny": Ticks(CENT, 5 * CENT),
    "all-penny": PENNIES,
}
