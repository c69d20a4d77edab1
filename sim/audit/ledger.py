"""What members can work out about their own orders and quotes, from what they sent and heard."""

from typing import Final

from strikebook.engine.inputs import Equote, NewOrder, PairedOrder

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
    def __init__(self, member: str, id: str, slot: int, qty: int, limit: int, origin: str) -> None:
        self.name = f"order {id} of {member}"
        self.slot = slot
        self.limit = limit
        """0 for a market order."""
        self.origin = origin
        self.is_customer = origin == "customer"
        self.tif = "day"
        self.is_iso = False
        self.is_equote = False
        self.is_closing = False
        self.give_up = ""
        self.size = qty
        self.here = qty
        self.routed = 0
        self.booked = 0
        """Its book price, or 0 while it does not rest."""
        self.number = 0
        """Its place in time."""
        self.was_repriced = False


class QuoteRecords:
    """One market maker's, by slot."""

    def __init__(self) -> None:
        self.prices: list[int] = []
        self.sizes: list[int] = []
        self.is_appointed = False
        self.is_purged = False
        self.blocked_slots: list[int] = []

    def grow(self, slots: int) -> None:
        while len(self.sizes) < slots:
            self.prices.append(0)
            self.sizes.append(0)


def records_of(request: NewOrder | Equote | PairedOrder) -> dict[str, OrderRecord]:
    """By member and ID: the order that a request enters, and a paired order's contra."""
    member, slot, price = request.member, 2 * request.series + request.side, request.price or 0
    origin = "mm" if isinstance(request, Equote) else request.origin
    order = OrderRecord(member, request.id, slot, request.qty, price, origin)
    order.is_iso = request.iso
    order.is_equote = isinstance(request, Equote)
    records = {f"{member} {request.id}": order}
    if isinstance(request, PairedOrder):
        contra = OrderRecord(
            member, request.contra, slot ^ 1, request.qty, price, request.contra_origin
        )
        records[f"{member} {request.contra}"] = contra
        if request.auto_match and request.kind == "prime":
            contra.limit = request.match_limit or 0
        order.tif, contra.tif = request.kind, "contra"
        for record in records.values():
            record.give_up = request.give_up
            record.origin = "customer" if request.kind == "customer" else record.origin
    else:
        order.tif = request.tif
    if isinstance(request, NewOrder):
        order.is_closing = request.is_closing
        order.give_up = request.give_up
    return records
