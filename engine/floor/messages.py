"""The floor's messages. Its orders are ordinary ones that wait off the book."""

from typing import Literal

from strikebook.engine.message import Event, Message
from strikebook.engine.settings import Price


class FloorTrade(Message):
    """Rule 2040: a Floor Broker's QFO. Both sides are orders that it holds, by member and ID.

    A price between two valid ones asks for a split-price trade. It is in the terms of the
    initiating order.
    """

    ref: int
    member: str
    symbol: str
    owner: str
    id: str
    price: Price
    contra_owner: str = ""
    contra: str = ""
    """Empty if the crowd takes all of the other side."""
    surrender: int = 0
    crowd: Literal["sequence", "parity", "collective"] = "sequence"


class SentToFloor(Event):
    """Rule 516(k)."""

    member: str
    id: str
    broker: str
