"""What passes between the venue and away markets."""

from strikebook.engine.message import Event, Message
from strikebook.engine.settings import Price


class AwayQuotes(Message):
    """One market's quotes in one class, as (slot, price, qty) triples. Size 0 empties a side."""

    market: str
    symbol: str
    sides: list[int]


class Echo(Message):
    """The NBBO actor sends this back, so that a feed can tell how far it has read."""

    ref: int


class Nbbos(Event):
    """The national best, as (slot, price, qty) for each side that changed."""

    symbol: str
    sides: list[int]


class AwayOrder(Message):
    """An ISO. `slot` is the side of the away quote that it hits."""

    number: int
    market: str
    symbol: str
    slot: int
    price: Price
    qty: int


class RoutedIn(AwayOrder):
    """An ISO for a sister venue's class. `sender` is the venue that routed it."""

    sender: str


class AwayReport(Message):
    """The one answer to an ISO. Whatever it did not fill is cancelled."""

    number: int
    qty: int
    price: Price
    better: list[tuple[int, Price]] = []
    """Further sizes that a sister venue filled at other prices."""


class SelfHelp(Event):
    """A market that does not answer loses its protection, or regains it."""

    market: str
    declared: bool
