"""How far one side of a series may move before some strategy has to look at it."""

from strikebook.engine.prices import NO_RANK, OUT_OF_REACH


class Band:
    """Bounds on ranks: `low` on the best that is not derived, `high` on the best of all.

    A strategy has one for each side of each leg. A side is one itself, within all of theirs.
    """

    def __init__(self) -> None:
        self.low = NO_RANK
        self.high = OUT_OF_REACH
        self.away_low = NO_RANK
        self.away_high = OUT_OF_REACH

    def holds(self, real: int, best: int, away: int) -> bool:
        return self.low <= real and best <= self.high and self.away_low <= away <= self.away_high

    def narrow_to(self, other: "Band") -> None:
        self.low = max(self.low, other.low)
        self.high = min(self.high, other.high)
        self.away_low = max(self.away_low, other.away_low)
        self.away_high = min(self.away_high, other.away_high)

    def widen(self) -> None:
        self.low = self.away_low = NO_RANK
        self.high = self.away_high = OUT_OF_REACH
