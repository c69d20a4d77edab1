"""The auditor's checks of one class against the market: away prices, customers and the display."""

from strikebook.engine.events import Trade
from strikebook.sim.audit.ledger import Findings, OrderRecord


def is_better(slot: int, price: int, than: int) -> bool:
    """As a bid on an even slot, and as an offer on an odd one."""
    return price < than if slot & 1 else price > than


class MarketChecks:
    def __init__(self, names: list[str], customers_first: bool, findings: Findings) -> None:
        self.names = names
        self.customers_first = customers_first
        self.findings = findings
        self.is_open = False
        self.away_prices = [0] * (2 * len(names))
        self.shown = [0] * (2 * len(names))
        self.customers: dict[int, list[OrderRecord]] = {}
        """Resting Priority Customer orders, by slot."""

    def title(self, trade: Trade) -> str:
        return f"trade {trade.number} in {self.names[trade.series]}"

    def open(self) -> None:
        """Everything that rests is announced anew after an opening."""
        self.is_open = True
        for resting in self.customers.values():
            for order in resting:
                order.booked = 0
        self.customers = {}

    def away(self, sides: list[int]) -> None:
        for at in range(0, len(sides), 2):
            self.away_prices[sides[at]] = sides[at + 1]

    def book(self, order: OrderRecord, price: int) -> None:
        self.unbook(order)
        order.was_repriced = order.was_repriced or price != order.limit
        if order.is_customer and price:
            order.booked = price
            self.customers.setdefault(order.slot, []).append(order)

    def unbook(self, order: OrderRecord) -> None:
        if order.booked:
            order.booked = 0
            self.customers[order.slot].remove(order)

    def displayed(self, sides: list[int]) -> None:
        shown = self.shown
        for at in range(0, len(sides), 5):
            slot = sides[at]
            price = sides[at + 1]
            away = self.away_prices[slot ^ 1]
            is_new = price != 0 and (not shown[slot] or is_better(slot, price, shown[slot]))
            if is_new and away and not is_better(slot, away, price):
                self._bad_display(slot, "newly locks or crosses an away quote")
            shown[slot] = price
        for at in range(0, len(sides), 5):
            slot = sides[at]
            if shown[slot | 1] and shown[slot & ~1] >= shown[slot | 1]:
                self._bad_display(slot, "is locked or crossed")

    def check_fill(
        self,
        trade: Trade,
        slot: int,
        limit: int,
        is_resting: bool,
        is_sweep: bool,
        order: OrderRecord | None,
    ) -> None:
        price: int = trade.price
        is_uncrossing = trade.rule == "515.02"
        away = self.away_prices[slot ^ 1]
        if away and is_better(slot, price, away) and not is_sweep:
            # Interest that an away market has crossed stands its ground, and may be traded with.
            is_crossed = self.shown[slot] != 0 and is_better(slot, self.shown[slot], away)
            if not (is_crossed and (is_resting or is_uncrossing)):
                self.findings.add(
                    "trade-through", f"{self.title(trade)} passed a better away price"
                )
        # An uncrossing trade is not at a book price, so the party's limit stands in for that.
        rested_at = limit if is_uncrossing else price
        if is_resting and rested_at and slot in self.customers:
            for customer in self.customers[slot]:
                if customer is not order and self._comes_first(customer, slot, rested_at, order):
                    self.findings.add("priority", f"{self.title(trade)} skipped {customer.name}")

    def _comes_first(
        self, customer: OrderRecord, slot: int, price: int, other: OrderRecord | None
    ) -> bool:
        if customer.booked != price:
            return is_better(slot, customer.booked, price)
        if other is None or not other.is_customer:
            return self.customers_first
        is_in_line = self.customers_first and not (customer.was_repriced or other.was_repriced)
        return is_in_line and customer.number < other.number

    def _bad_display(self, slot: int, problem: str) -> None:
        self.findings.add("display", f"the displayed market in {self.names[slot >> 1]} {problem}")
