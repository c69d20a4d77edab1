"""Away markets' quotes in one class, consolidated into the ABBO and, with the venue's, the NBBO."""

from strikebook.engine.away import MARKET, QTY, RANK, RUNG
from strikebook.engine.prices import NO_RANK, price_of, rank_of


class NationalSide:
    def __init__(self, slot: int) -> None:
        self.slot = slot
        self.ladder: list[int] = []
        """(market, rank, qty, serial) for each away quote: best first, then oldest first."""
        self.venue_rank = NO_RANK
        self.venue_qty = 0
        self.rank = NO_RANK
        self.qty = 0
        self.is_changed = False
        self.is_away_changed = False

    def quote(self, market: int, rank: int, qty: int, serial: int) -> None:
        old = self.ladder
        ladder: list[int] = []
        is_placed = qty == 0
        for at in range(0, len(old), RUNG):
            if not is_placed and old[at + RANK] < rank:
                _append(ladder, market, rank, qty, serial)
                is_placed = True
            if old[at + MARKET] != market:
                _append(ladder, old[at], old[at + 1], old[at + 2], old[at + 3])
        if not is_placed:
            _append(ladder, market, rank, qty, serial)
        self.ladder = ladder

    def protected(self, ignored: list[int]) -> list[int]:
        """The ladder without markets under self-help."""
        if not ignored:
            return self.ladder
        ladder: list[int] = []
        for at in range(0, len(self.ladder), RUNG):
            if self.ladder[at + MARKET] not in ignored:
                ladder += self.ladder[at : at + RUNG]
        return ladder

    def refresh(self, ladder: list[int]) -> bool:
        """Work out the national best; say whether it changed."""
        rank = self.venue_rank
        qty = self.venue_qty
        for at in range(0, len(ladder), RUNG):
            if ladder[at + RANK] < rank:
                break
            if ladder[at + RANK] > rank:
                rank = ladder[at + RANK]
                qty = 0
            qty += ladder[at + QTY]
        is_new = rank != self.rank or qty != self.qty
        self.rank = rank
        self.qty = qty
        return is_new


class Consolidator:
    def __init__(self) -> None:
        self.sides: list[NationalSide] = []
        self.changed: list[int] = []
        self.serial = 0

    def away_quotes(self, market: int, sides: list[int]) -> None:
        for at in range(0, len(sides), 3):
            side = self._changing(sides[at])
            price = sides[at + 1]
            self.serial += 1
            qty = sides[at + 2] if price > 0 else 0
            side.quote(market, rank_of(side.slot & 1, price), qty, self.serial)
            side.is_away_changed = True

    def venue_tops(self, sides: list[int]) -> None:
        for at in range(0, len(sides), 5):
            side = self._changing(sides[at])
            side.venue_qty = sides[at + 2]
            side.venue_rank = rank_of(side.slot & 1, sides[at + 1]) if side.venue_qty else NO_RANK

    def resend(self, market: int) -> None:
        """Mark every side that this market quotes, since its protection changed."""
        for side in self.sides:
            if market in side.ladder[MARKET::RUNG]:
                self._changing(side.slot).is_away_changed = True

    def collect(self, ignored: list[int]) -> tuple[list[int], list[int]]:
        """What changed since the last call: ladders for the class, and the NBBO to publish."""
        ladders: list[int] = []
        nbbo: list[int] = []
        self.changed.sort()
        for slot in self.changed:
            side = self.sides[slot]
            ladder = side.protected(ignored)
            if side.is_away_changed:
                ladders.append(slot)
                ladders.append(len(ladder) // RUNG)
                ladders.extend(ladder)
            if side.refresh(ladder):
                nbbo.append(slot)
                nbbo.append(price_of(side.rank))
                nbbo.append(side.qty)
            side.is_changed = False
            side.is_away_changed = False
        self.changed = []
        return ladders, nbbo

    def save(self) -> tuple[int, list[list[int]]]:
        return self.serial, [
            [side.venue_rank, side.venue_qty, side.rank, side.qty, *side.ladder]
            for side in self.sides
        ]

    def restore(self, serial: int, sides: list[list[int]]) -> None:
        self.serial = serial
        for slot, stored in enumerate(sides):
            side = NationalSide(slot)
            side.venue_rank, side.venue_qty, side.rank, side.qty = stored[:4]
            side.ladder = stored[4:]
            self.sides.append(side)

    def _changing(self, slot: int) -> NationalSide:
        while slot >= len(self.sides):
            self.sides.append(NationalSide(len(self.sides)))
        side = self.sides[slot]
        if not side.is_changed:
            side.is_changed = True
            self.changed.append(slot)
        return side


def _append(ladder: list[int], market: int, rank: int, qty: int, serial: int) -> None:
    ladder.append(market)
    ladder.append(rank)
    ladder.append(qty)
    ladder.append(serial)
