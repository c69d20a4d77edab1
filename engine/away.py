"""One side of the away markets' quotes in one series, as the class knows it."""

from typing import Final

from strikebook.engine import packed
from strikebook.engine.prices import NO_RANK

RUNG: Final = 4
MARKET: Final = 0
RANK: Final = 1
QTY: Final = 2
SERIAL: Final = 3

ALL: Final = 1_000_000_000_000


class AwaySide:
    """Size that the class has swept counts as gone until that market's next quote."""

    def __init__(self) -> None:
        self.best = NO_RANK
        self._packed = b""
        self.has_swept = False

    @property
    def ladder(self) -> list[int]:
        """(market, rank, qty, serial) for each quote, best first, less what was swept."""
        return packed.unpack(self._packed)

    def update(self, ladder: list[int]) -> None:
        if self.has_swept:
            self._carry_sweeps_into(ladder)
        self._packed = packed.pack(ladder)
        self.find_best()

    def first(self) -> int:
        """Where in the ladder the best quote with size left stands."""
        at = 0
        while at < packed.count(self._packed) and packed.number_at(self._packed, at + QTY) == 0:
            at += RUNG
        return at

    def sweep(self, serial: int, qty: int) -> None:
        """Take size off a quote, if that quote still stands."""
        ladder = self.ladder
        for at in range(0, len(ladder), RUNG):
            if ladder[at + SERIAL] == serial:
                ladder[at + QTY] = max(0, ladder[at + QTY] - qty)
                self.has_swept = True
        self._packed = packed.pack(ladder)
        self.find_best()

    def find_best(self) -> None:
        at = self.first()
        is_quoted = at < packed.count(self._packed)
        self.best = packed.number_at(self._packed, at + RANK) if is_quoted else NO_RANK

    def _carry_sweeps_into(self, ladder: list[int]) -> None:
        self.has_swept = False
        before = self.ladder
        for new in range(0, len(ladder), RUNG):
            for old in range(0, len(before), RUNG):
                left = before[old + QTY]
                if before[old + SERIAL] == ladder[new + SERIAL] and left < ladder[new + QTY]:
                    ladder[new + QTY] = left
                    self.has_swept = True
