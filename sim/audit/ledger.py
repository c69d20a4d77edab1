"""What members can work out about their own orders and quotes, from what they sent and heard."""

from typing import Final

from strikebook.engine.inputs import Equote, NewOrder

MOST_LISTED: Final = 100


class Findings:
    def __init__(self) -> None:
        self.violations: list[str] = []
        """The first hundred."""
        self.count = 0
        self.lost = 0
        self.duplicated = 0

    def add(self, check: str, text: str) -> None:
        self.count += 1
        if len(self.violations) < MOST_LISTED:
            self.violations.append(f"{check}: {text}")

    def add_lost(self, check: str, text: str) -> None:
        self.lost += 1
        self.add(check, text)

    def add_duplicated(self, check: str, text: str) -> None:
        self.duplicated += 1
        self.add(check, text)


class OrderRecord:
    def __init__(self, request: NewOrder | Equote, number: int) -> None:
        self.name: str = f"order {request.id} of {request.member}"
        self.slot: int = 2 * request.series + request.side
        self.limit: int = request.price or 0
        """0 for a market order."""
        self.is_iso: bool = request.iso
        self.is_customer = isinstance(request, NewOrder) and request.origin == "customer"
        self.size: int = request.qty
        self.here: int = request.qty
        self.routed = 0
        self.booked = 0
        """Its book price, or 0 while it does not rest."""
        self.number = number
        """Its place in time."""
        self.was_repriced = False


class QuoteRecords:
    """One market maker's, by slot."""

    def __init__(self, slots: int) -> None:
        self.prices = [0] * slots
        self.sizes = [0] * slots
