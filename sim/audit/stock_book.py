"""A stock's book as the auditor pieces it together from what its members were told."""

from strikebook.engine.equities.messages import NewStockOrder


class Interest:
    def __init__(self, terms: NewStockOrder) -> None:
        self.terms = terms
        self.name = f"order {terms.id} of {terms.member}"
        self.side: int = terms.side
        self.size: int = terms.qty
        self.qty: int = terms.qty
        self.routed = 0
        self.limit: int = terms.price or 0
        self.mark: str = terms.mark
        self.is_iso: bool = terms.iso
        self.price = 0
        """Its working price, or 0 while it does not rest."""
        self.shown = 0
        self.place = 0
        self.was_above_bid = False

    def precedes(self, other: "Interest") -> bool:
        """Rule 2616(a), at one working price: displayed before non-displayed, and then by time."""
        if (self.shown == self.price) != (other.shown == other.price):
            return self.shown == self.price
        return self.place < other.place


class Queues:
    """One side."""

    def __init__(self, is_bid: bool) -> None:
        self.is_bid = is_bid
        self.working: dict[int, list[Interest]] = {}
        self.displayed: dict[int, int] = {}

    def add(self, order: Interest, price: int, shown: int) -> None:
        order.price = price
        order.shown = shown
        self.working.setdefault(price, []).append(order)
        self._display(shown, order.qty)

    def remove(self, order: Interest) -> None:
        if order.price:
            self.working[order.price].remove(order)
            if not self.working[order.price]:
                del self.working[order.price]
            self._display(order.shown, -order.qty)
            order.price = order.shown = 0

    def resize(self, order: Interest, change: int) -> None:
        if order.qty + change <= 0:
            self.remove(order)
        self._display(order.shown, change)
        order.qty += change

    def first(self) -> Interest:
        queue = self.working[max(self.working) if self.is_bid else min(self.working)]
        first = queue[0]
        for order in queue:
            if order.precedes(first):
                first = order
        return first

    def quote(self, lot: int) -> tuple[int, int]:
        """Rule 2616(b): the price and size; zeros if less than a round lot is displayed."""
        total = 0
        for price in sorted(self.displayed, reverse=self.is_bid):
            total += self.displayed[price]
            if total >= lot:
                return price, total // lot * lot
        return 0, 0

    def _display(self, price: int, change: int) -> None:
        if price:
            total = self.displayed.pop(price, 0) + change
            if total:
                self.displayed[price] = total
