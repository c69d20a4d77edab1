"""Rule 2040(d), (f) and (i): who would trade with a QFO's initiating side, before anything does."""

from typing import Final

from strikebook.engine.allocation import Share, pro_rata
from strikebook.engine.book import PRIORITY_CUSTOMER, Entry, Order
from strikebook.engine.floor import crowd

GUARANTEE: Final = 40


class Part:
    def __init__(self, entry: Entry, qty: int, rank: int, rule: str) -> None:
        self.entry = entry
        self.qty = qty
        self.rank = rank
        self.rule = rule


class Plan:
    """Its ranks are on the contra's side, so a higher one is better for the initiating order."""

    def __init__(
        self, order: Order, contra: Order | None, responses: list[Order], manner: str
    ) -> None:
        self.order = order
        self.contra = contra
        self.responses = responses
        self.manner = manner
        self.is_guaranteed = False
        self.parts: list[Part] = []
        self.left = 0
        """Of the size that is being placed."""

    def surrendered(self) -> int:
        return sum([part.qty for part in self.parts if part.entry.level is not None])

    def place(self, qty: int, rank: int, best: int) -> None:
        """At one price, after what the crowd bids or offers that is better, up to `best`."""
        self.left += qty
        better = {min(response.limit, best) for response in self.responses}
        for improved in sorted([other for other in better if other > rank], reverse=True):
            self._take_book(improved, True)
            self._take_crowd(improved)
        self._take_book(rank, True)
        self._take_floor(rank)

    def traded_at(self, rank: int) -> list[Share]:
        """How much each Floor Participant has at one price."""
        sizes: dict[Entry, int] = {}
        for part in self.parts:
            if part.entry.level is None and part.rank == rank:
                sizes[part.entry] = sizes.get(part.entry, 0) + part.qty
        return [Share(entry, size, "2040(i)") for entry, size in sizes.items()]

    def place_second(self, qty: int, rank: int, large: list[Share], small: list[Share]) -> None:
        """Rule 2040(i): the first price earns as much again, a large share ahead of customers."""
        self.left += qty
        self._take_book(rank + 1, True)
        self._take_earned(large, rank)
        if small:
            self._take_book(rank, False)
            self._take_earned(small, rank)
        self.place(0, rank, rank)

    def _take_earned(self, earned: list[Share], rank: int) -> None:
        claims = [Share(s.entry, min(s.qty, self._spare(s.entry)), s.rule) for s in earned]
        shares: list[Share] = []
        pro_rata(self.left, [claim for claim in claims if claim.qty], shares)
        self._add_all(shares, rank)

    def _take_book(self, rank: int, with_those_ahead: bool) -> None:
        """Rule 2040(d)(1)-(2): better prices; at this one, customers and whoever is before them."""
        entries = [
            e for e in self.order.home.opposite.entries() if e.rank >= rank and self._spare(e)
        ]
        while entries and entries[-1].rank == rank and entries[-1].origin != PRIORITY_CUSTOMER:
            entries.pop()
        for entry in entries:
            if entry.rank > rank:
                self._add(entry, self._spare(entry), entry.rank, "2040(d)(1)")
            elif with_those_ahead or entry.origin == PRIORITY_CUSTOMER:
                self._add(entry, self._spare(entry), rank, "2040(d)(2)")

    def _take_floor(self, rank: int) -> None:
        """Rule 2040(d)(3)."""
        contra = self.contra
        if contra is not None and self.is_guaranteed:
            self._add(contra, self.left * GUARANTEE // 100, rank, "2040(f)")
        self._take_crowd(rank)
        if contra is not None:
            self._add(contra, self.left, rank, "2040(d)(3)")

    def _take_crowd(self, rank: int) -> None:
        """Rule 2045(a)-(b): a better answer goes first, even if it cannot have its own price."""
        for limit in sorted({r.limit for r in self.responses if r.limit >= rank}, reverse=True):
            claims = [Share(r, self._spare(r), "") for r in self.responses if r.limit == limit]
            willing = [claim for claim in claims if claim.qty]
            self._add_all(crowd.allocate(self.left, willing, self.manner), rank)

    def _add_all(self, shares: list[Share], rank: int) -> None:
        for share in shares:
            self._add(share.entry, share.qty, rank, share.rule)

    def _add(self, entry: Entry, qty: int, rank: int, rule: str) -> None:
        qty = min(qty, self.left)
        if qty:
            self.parts.append(Part(entry, qty, rank, rule))
            self.left -= qty

    def _spare(self, entry: Entry) -> int:
        return entry.qty - sum([part.qty for part in self.parts if part.entry is entry])
