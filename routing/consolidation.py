"""Away markets' quotes in one class, consolidated into the ABBO and, with the venue's, the NBBO."""

from librt.strings import BytesWriter, write_i64_le

from strikebook.engine.away import MARKET, QTY, RANK, RUNG
from strikebook.engine.packed import count, number_at, pack, unpack
from strikebook.engine.prices import NO_RANK, price_of, rank_of


class NationalSide:
    def __init__(self, slot: int) -> None:
        self.slot = slot
        self.ladder = b""
        """Packed (market, rank, qty, serial) for each away quote: best first, then oldest first."""
        self.venue_rank = NO_RANK
        self.venue_qty = 0
        self.rank = NO_RANK
        self.qty = 0
        self.is_changed = False
        self.is_away_changed = False

    def quote(self, market: int, rank: int, qty: int, serial: int) -> None:
        old = self.ladder
        ladder = BytesWriter()
        is_placed = qty == 0
        for at in range(0, count(old), RUNG):
            if not is_placed and number_at(old, at + RANK) < rank:
                _append(ladder, market, rank, qty, serial)
                is_placed = True
            if number_at(old, at + MARKET) != market:
                for part in range(at, at + RUNG):
                    write_i64_le(ladder, number_at(old, part))
        if not is_placed:
            _append(ladder, market, rank, qty, serial)
        self.ladder = ladder.getvalue()

    def protected(self, ignored: list[int]) -> bytes:
        """The ladder without markets under self-help."""
        if not ignored:
            return self.ladder
        ladder = unpack(self.ladder)
        rungs = [ladder[at : at + RUNG] for at in range(0, len(ladder), RUNG)]
        return pack([number for rung in rungs if rung[MARKET] not in ignored for number in rung])

    def refresh(self, ladder: bytes) -> bool:
        """Work out the national best; say whether it changed."""
        rank = self.venue_rank
        qty = self.venue_qty
        for at in range(0, count(ladder), RUNG):
            away = number_at(ladder, at + RANK)
            if away < rank:
                break
            if away > rank:
                rank = away
                qty = 0
            qty += number_at(ladder, at + QTY)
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
            if market in unpack(side.ladder)[MARKET::RUNG]:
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
                ladders.append(count(ladder) // RUNG)
                for at in range(count(ladder)):
                    ladders.append(number_at(ladder, at))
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
            [side.venue_rank, side.venue_qty, side.rank, side.qty, *unpack(side.ladder)]
            for side in self.sides
        ]

    def restore(self, serial: int, sides: list[list[int]]) -> None:
        self.serial = serial
        for slot, stored in enumerate(sides):
            side = NationalSide(slot)
            side.venue_rank, side.venue_qty, side.rank, side.qty = stored[:4]
            side.ladder = pack(stored[4:])
            self.sides.append(side)

    def _changing(self, slot: int) -> NationalSide:
        while slot >= len(self.sides):
            self.sides.append(NationalSide(len(self.sides)))
        side = self.sides[slot]
        if not side.is_changed:
            side.is_changed = True
            self.changed.append(slot)
        return side


def _append(ladder: BytesWriter, market: int, rank: int, qty: int, serial: int) -> None:
    write_i64_le(ladder, market)
    write_i64_le(ladder, rank)
    write_i64_le(ladder, qty)
    write_i64_le(ladder, serial)
