"""What a class is told. `ref` is the sender's own number for a request; the answer repeats it."""

from typing import Literal

from strikebook.engine.message import Message
from strikebook.engine.settings import ArmSettings, ClassSettings, Price, Role

Origin = Literal["customer", "professional", "firm", "mm"]
TimeInForce = Literal["day", "gtc", "ioc", "aoc", "opg"]
Side = Literal[0, 1]


class ListClass(Message):
    settings: ClassSettings


class ListSeries(Message):
    """The class numbers its series from 0 in the order of listing."""

    name: str
    expiry: str
    is_call: bool
    strike: Price


class Appoint(Message):
    member: str
    role: Role
    arm: ArmSettings


class NewOrder(Message):
    ref: int
    member: str
    id: str
    symbol: str
    series: int
    side: int
    qty: int
    price: Price | None
    """None for a market order."""
    origin: Origin = "firm"
    tif: TimeInForce = "day"
    dnr: bool = False
    iso: bool = False
    post_only: bool = False
    attributable: bool = False
    protect: int | None = None
    directed: str = ""
    sell_threshold: Price = 0
    """Rule 519(a)(1)(i). The order monitor fills it in from the member's settings."""


class CancelOrder(Message):
    ref: int
    member: str
    id: str


class ReplaceOrder(Message):
    ref: int
    member: str
    id: str
    qty: int | None
    """The new total, fills included."""
    price: Price | None


class BulkQuote(Message):
    """Standard quotes as (slot, price, qty) triples. Price 0 with size 0 withdraws a side."""

    ref: int
    member: str
    sides: list[int]
    post_only: bool = False


class Equote(Message):
    """An IOC or ISO eQuote."""

    ref: int
    member: str
    id: str
    series: int
    side: int
    qty: int
    price: Price
    iso: bool = False


class Reenter(Message):
    ref: int
    member: str
    symbol: str


class SetArm(Message):
    ref: int
    member: str
    symbol: str
    arm: ArmSettings


class AwayBooks(Message):
    """Away markets' protected quotes, best first, for each side that changed.

    `sides` repeats: slot, count, then that many (market, rank, qty, serial). A market is an index
    into `markets`; a serial tells one quote from the next. The sides of a series are adjacent.
    """

    markets: list[str]
    sides: list[int]


class Iso(Message):
    """One order to one away market, for one of its quotes."""

    market: str
    price: Price
    qty: int
    serial: int


class RouteFill(Message):
    member: str
    id: str
    market: str
    price: Price
    qty: int


class RouteReturn(Message):
    """What away markets left unfilled: each `qty` is the part that came back."""

    member: str
    id: str
    unfilled: list[Iso]


class Halt(Message):
    reason: str
    rule: str


class AnnounceResumption(Message):
    at: int


class StartTrading(Message):
    pass


class Show(Message):
    series: int


class Inquire(Message):
    """Asks for a statement of all that is open."""
