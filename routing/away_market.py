"""A simulated away market in one class: it quotes, and answers ISOs late, in part or not at all."""

from strikebook.engine.prices import rank_of
from strikebook.routing.messages import AwayOrder, AwayQuotes, AwayReport


class AwayMarket:
    def __init__(self, name: str, symbol: str) -> None:
        self.name = name
        self.symbol = symbol
        self.latency = 0
        self.is_down = False
        """In an outage its quotes stand, but it answers nothing."""
        self.prices: list[int] = []
        self.sizes: list[int] = []
        self.firm: list[int] = []
        """How much of each quote it will really fill."""
        self.waiting: list[tuple[int, str, AwayOrder]] = []
        self.unpublished: list[int] = []

    def quote(self, slot: int, price: int, qty: int, firm: int) -> None:
        while slot >= len(self.prices):
            self.prices.append(0)
            self.sizes.append(0)
            self.firm.append(0)
        self.prices[slot] = price
        self.sizes[slot] = qty
        self.firm[slot] = firm
        self.unpublished.append(slot)
        self.unpublished.append(price)
        self.unpublished.append(qty)

    def publish(self) -> AwayQuotes | None:
        if not self.unpublished:
            return None
        sides = self.unpublished
        self.unpublished = []
        return AwayQuotes(self.name, self.symbol, sides)

    def receive(self, now: int, sender: str, order: AwayOrder) -> int:
        """Take an ISO; return when it is due to be answered."""
        due = now + self.latency
        self.waiting.append((due, sender, order))
        return due

    def answer(self, now: int) -> list[tuple[str, AwayReport]]:
        """Execute the ISOs that are due; return each sender with its report."""
        if self.is_down or not self.waiting:
            return []
        reports = [(sender, self._fill(order)) for due, sender, order in self.waiting if due <= now]
        self.waiting = [iso for iso in self.waiting if iso[0] > now]
        return reports

    def _fill(self, order: AwayOrder) -> AwayReport:
        slot = order.slot
        price = self.prices[slot]
        size = self.sizes[slot]
        if size == 0 or rank_of(slot & 1, price) < rank_of(slot & 1, order.price):
            return AwayReport(order.number, 0, 0)
        firm = self.firm[slot]
        qty = min(order.qty, firm)
        if qty < order.qty or qty == size:
            self.quote(slot, 0, 0, 0)
        else:
            self.quote(slot, price, size - qty, firm - qty)
        return AwayReport(order.number, qty, price)
