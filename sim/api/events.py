"""Events as Python users read them: the JSON of `strikebook run`, with types."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any, Literal, TypeVar

Side = Literal["buy", "sell"]


@dataclass(frozen=True, kw_only=True)
class Event:
    """Anything that the exchange says. The common kinds have subclasses."""

    kind: str = field(repr=False)
    """Its name in scenarios, such as `trade` or `auction-started`."""
    venue: str = field(repr=False)
    time: datetime = field(repr=False, compare=False)
    fields: Mapping[str, Any] = field(repr=False, hash=False)
    """All of it, as `strikebook run --json` prints it."""

    def __repr__(self) -> str:
        return f"Event({dict(self.fields)})"


@dataclass(frozen=True, kw_only=True)
class Accepted(Event):
    member: str
    id: str
    request: str
    """`order`, `cancel`, `replace` and so on."""


@dataclass(frozen=True, kw_only=True)
class Rejected(Event):
    member: str
    id: str
    """For a quote, its member's name."""
    reason: str
    rule: str


@dataclass(frozen=True, kw_only=True)
class Booked(Event):
    """An order rests, or was repriced."""

    member: str
    id: str
    symbol: str
    side: Side
    qty: int
    price: Decimal
    shown: Decimal
    rule: str


@dataclass(frozen=True, kw_only=True)
class Trade(Event):
    symbol: str
    qty: int
    price: Decimal
    buy: str
    """An order's ID, or a quoting member's name."""
    sell: str
    rule: str


@dataclass(frozen=True, kw_only=True)
class Fill(Event):
    """One member's side of a trade."""

    member: str
    id: str
    """Empty for a quote."""
    symbol: str
    side: Side
    qty: int
    price: Decimal


@dataclass(frozen=True, kw_only=True)
class Routed(Event):
    member: str
    id: str
    market: str
    qty: int
    price: Decimal
    rule: str


@dataclass(frozen=True, kw_only=True)
class AwayFill(Event):
    member: str
    id: str
    market: str
    qty: int
    price: Decimal


@dataclass(frozen=True, kw_only=True)
class Cancelled(Event):
    member: str
    id: str
    qty: int
    reason: str
    rule: str


KINDS: dict[str, type[Event]] = {
    "accepted": Accepted,
    "rejected": Rejected,
    "booked": Booked,
    "trade": Trade,
    "fill": Fill,
    "routed": Routed,
    "away-fill": AwayFill,
    "cancelled": Cancelled,
}
E = TypeVar("E", bound=Event)


class Events(list[Event]):
    """A list of events, oldest first."""

    def of(self, kind: type[E]) -> list[E]:
        """Those of one class, such as `Trade`."""
        return [event for event in self if isinstance(event, kind)]


def event_from(record: Mapping[str, Any], venue: str, time: datetime) -> Event:
    kind = KINDS.get(record["event"], Event)
    own = {
        name: Decimal(record[name]) if is_price else record[name]
        for name, is_price in _own_fields(record["event"])
    }
    return kind(kind=record["event"], venue=venue, time=time, fields=record, **own)


@cache
def _own_fields(kind: str) -> list[tuple[str, bool]]:
    own = dataclasses.fields(KINDS.get(kind, Event))[len(dataclasses.fields(Event)) :]
    return [(each.name, each.type is Decimal) for each in own]
