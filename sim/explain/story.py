"""An order's life, as `explain --json` prints it. Prices are decimal strings."""

from msgspec import Struct

VERSION = 1


class Quotation(Struct):
    """One market's best prices, as an order met them. None stands for an empty side."""

    symbol: str
    market: str
    """`NBBO`, `here`, or an away market's name."""
    bid: str | None
    bid_qty: int
    ask: str | None
    ask_qty: int


class Check(Struct):
    rule: str
    text: str
    passed: bool


class Claim(Struct):
    """An order or a quote, whose `id` is empty, that stood at the price."""

    member: str
    id: str
    size: int | None
    """None if it was not on the book as such: it was on the floor, derived, or had just come."""
    got: int
    working: str = ""


class Tier(Struct):
    name: str
    rule: str
    qty: int
    claims: list[Claim]


class Happening(Struct):
    kind: str
    text: str
    rule: str = ""
    allocation: list[Tier] = []
    """Who shared an execution at one price, in the order of their turns."""


class Step(Struct):
    """One input to one actor, and what that meant for the order."""

    time: str
    actor: str
    text: str
    market: list[Quotation] = []
    checks: list[Check] = []
    happenings: list[Happening] = []


class Story(Struct, kw_only=True):
    version: int = VERSION
    venue: str
    symbol: str
    """Its class."""
    member: str
    id: str
    terms: str = ""
    accepted: bool = False
    filled: int = 0
    filled_away: int = 0
    cancelled: int = 0
    open: int = 0
    steps: list[Step] = []
