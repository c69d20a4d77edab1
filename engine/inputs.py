"""What a class is told. `ref` is the sender's own number for a request; the answer repeats it."""

from typing import Final, Literal

from strikebook.engine.message import Message, Record
from strikebook.engine.settings import ArmSettings, ClassSettings, Price, Role

Origin = Literal["customer", "professional", "firm", "mm"]
TimeInForce = Literal["day", "gtc", "ioc", "aoc", "opg", "floor", "outcry"]
"""`floor` is held by the Floor Broker that `directed` names; `outcry` is a bid in the crowd."""
Side = Literal[0, 1]
Mark = Literal["", "long", "short", "exempt"]

Legs = list[tuple[int, int]]
"""Each leg's series and ratio, which is negative for a sale."""
STOCK: Final = -1
"""In place of a series, for a leg in the underlying. Its ratio counts shares."""


class ComplexTerms(Record):
    """What makes an order a complex one. Its `series` is then unused, and its price is net."""

    legs: Legs
    auction: Literal["", "arrival", "only"] = ""
    """cAOA or cAOAO."""
    dnl: bool = False
    away_protection: bool = False
    mark: Mark = ""
    """Of a sale of stock."""
    no_retry: bool = False
    """Cancel it if the broker refuses its stock leg."""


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
    protection_override: bool = False
    """The order monitor fills this and `sell_threshold` in, from the member's settings."""
    is_closing: bool = False
    give_up: str = ""
    complex: ComplexTerms | None = None


class PairedOrder(Message):
    """`side`, `origin` and `id` are those of the agency order, or of a cross's first side."""

    ref: int
    member: str
    id: str
    contra: str
    symbol: str
    series: int
    side: int
    qty: int
    price: Price
    kind: Literal["prime", "solicitation", "customer", "qcc"]
    origin: Origin = "firm"
    auto_match: bool = False
    match_limit: Price | None = None
    last_priority: bool = False
    iso: bool = False
    give_up: str = ""
    contra_origin: Origin = "firm"
    complex: ComplexTerms | None = None


class CancelAll(Message):
    """Rules 519A and 519C: a member's orders in this class, or only its day orders."""

    member: str
    only_day: bool
    reason: str
    rule: str


class CancelReplaced(Message):
    """Rules 519A and 519C: the half of a blocked member's replace that still acts."""

    member: str
    id: str
    reason: str
    rule: str


class PullQuotes(Message):
    """Rules 519C and 612.02: remove a maker's quotes, and refuse more until it re-enters."""

    member: str
    with_equotes: bool
    reason: str
    rule: str


class Throttle(Message):
    """Rule 502: refuse a maker's quotes until this time."""

    member: str
    until: int


class ResetSides(Message):
    """Rule 612.02(c): lift single side protection in this class."""

    ref: int
    member: str
    symbol: str


class Review(Message):
    """Of an order's trades, or a maker's quotes' under its own name.

    `price` is the exchange's theoretical price, which only an official sets above the NBBO; or,
    for a malfunction or an agreement, the new price, where 0 nullifies. `bust` is an officer's act.
    """

    ref: int
    member: str
    id: str
    kind: Literal["obvious", "catastrophic", "official", "malfunction", "agreed", "bust"] = (
        "obvious"
    )
    price: Price = 0


class Survey(Message):
    """Rule 521(e)."""

    start: int
    end: int
    corrects: bool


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
    """It comes straight to the class, as does its cancel or replace."""

    ref: int
    member: str
    id: str
    series: int
    side: int
    qty: int
    price: Price
    iso: bool = False
    tif: Literal["ioc", "aoc", "opg"] = "ioc"
    complex: ComplexTerms | None = None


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
    since: int = 0
    """When the halt began, if that may be before the class's latest trades."""


class LimitState(Message):
    is_on: bool


class StartOpening(Message):
    any_maker_at: int
    """Rule 503(e)(4): from when one valid width quote is enough."""


class Deviate(Message):
    """Rule 503(g): the help desk holds one series back, lets it go, or forces it open."""

    series: int
    action: Literal["delay", "release", "compel"]


class CloseDay(Message):
    next_day: str


class PreOpen(Message):
    pass


class Tick(Message):
    """Carries nothing but its packet's time."""


class AnnounceResumption(Message):
    at: int


class StartTrading(Message):
    """With no opening process."""


class Show(Message):
    series: int


class Inquire(Message):
    """Asks for a statement of all that is open."""
