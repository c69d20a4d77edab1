"""What members can work out about their own orders and quotes, from what they sent and heard."""

from math import gcd
from typing import Final

from strikebook.engine.inputs import Equote, Legs, NewOrder, PairedOrder
from strikebook.engine.prices import OUT_OF_REACH
from strikebook.engine.strategies.messages import ComplexQuote

MOST_LISTED: Final = 100
STOCK_SLOT: Final = -2
"""Of a purchase of stock; a sale's is one more."""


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


class Spread:
    """What a complex order asks for, in lowest terms, and what its latest execution still owes."""

    def __init__(self, legs: Legs, side: int, price: int | None) -> None:
        self.side = side
        self.factor = 0
        for _, ratio in legs:
            self.factor = gcd(self.factor, ratio)
        self.ratios = {
            2 * series + (side if ratio > 0 else 1 - side): abs(ratio) // self.factor
            for series, ratio in legs
        }
        """By slot."""
        self.has_stock = min(self.ratios) < 0
        self.most_debit = OUT_OF_REACH
        self.reprice(price)
        self.owed: dict[int, int] = {}
        self.cash = 0
        self.meets_customer = False
        self.improves = False

    def reprice(self, price: int | None) -> None:
        if price is not None:
            self.most_debit = (-price if self.side else price) // self.factor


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
        """Or a sister venue's ISO: neither passes the order monitor."""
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
        self.spread: Spread | None = None

    def make_complex(self, legs: Legs, side: int, price: int | None) -> None:
        spread = self.spread = Spread(legs, side, price)
        self.size = self.here = self.size * spread.factor
        self.limit = 0 if price is None else 1


class QuoteRecords:
    """One market maker's, by slot."""

    def __init__(self) -> None:
        self.prices: list[int] = []
        self.sizes: list[int] = []
        self.numbers: list[int] = []
        """Each side's place in time, where the class goes by that."""
        self.repriced: dict[int, int] = {}
        """Book prices that may differ from the quoted ones."""
        self.is_appointed = False
        self.is_purged = False
        self.blocked_slots: list[int] = []

    def grow(self, slots: int) -> None:
        while len(self.sizes) < slots:
            self.prices.append(0)
            self.sizes.append(0)
            self.numbers.append(0)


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
        if request.complex is not None:
            is_matched = request.auto_match and request.kind == "prime"
            limit = request.match_limit if is_matched else request.price
            contra.make_complex(request.complex.legs, 1 - request.side, limit)
        order.tif, contra.tif = request.kind, "contra"
        for record in records.values():
            record.give_up = request.give_up
            record.origin = "customer" if request.kind == "customer" else record.origin
    else:
        order.tif = request.tif
    if isinstance(request, NewOrder):
        order.is_closing = request.is_closing
        order.give_up = request.give_up
    if request.complex is not None:
        order.make_complex(request.complex.legs, request.side, request.price)
    return records


def sides_of(request: ComplexQuote) -> dict[str, OrderRecord]:
    """Each side of a complex standard quote counts as an order, named for the request."""
    records: dict[str, OrderRecord] = {}
    for side, price, qty in request.sides:
        if qty:
            id = f"quote {request.ref} {side}"
            record = OrderRecord(request.member, id, side, qty, price, "mm")
            record.is_equote = True
            record.make_complex(request.legs, side, price)
            records[f"{request.member} {id}"] = record
    return records
