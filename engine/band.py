"""How far one side of a series may move before some strategy has to look at it."""

from strikebook.engine.prices import NO_RANK, OUT_OF_REACH


class Band:
    """Bounds on the ranks of the book's best and of the national best. It starts boundless."""

    def __init__(self, strategy: int) -> None:
        self.strategy = strategy
        self.low = NO_RANK
        self.high = OUT_OF_REACH
        self.national_low = NO_RANK
        self.national_high = OUT_OF_REACH

    def holds(self, best: int, national: int) -> bool:
        return self.low <= best <= self.high and self.national_low <= national <= self.national_high

    def span(self, best: int, national: int, down: int, up: int) -> None:
        self.low = best - down
        self.high = best + up
        self.national_low = national - down
        self.national_high = national + up

    def narrow_to(self, other: "Band") -> None:
        self.low = max(self.low, other.low)
        self.high = min(self.high, other.high)
        self.national_low = max(self.national_low, other.national_low)
        self.national_high = min(self.national_high, other.national_high)


class Bands(Band):
    """Every strategy's band on one side. Its own bounds lie within all of theirs."""

    def __init__(self) -> None:
        super().__init__(-1)
        self.members: list[Band] = []
