"""A replay's configuration, and its result."""

from msgspec import Struct

from strikebook.engine.message import Message
from strikebook.sim.market.messages import CrowdConfig

Step = tuple[int, int, int, int, int]
"""A row's type, order ID, size, price and side. The size of a reduction is the new total."""


class Replayed(Struct):
    """What became of a message file's rows."""

    events: int = 0
    executions: int = 0
    """The visible ones, of orders that the file also adds."""
    agreed: int = 0
    """Those that traded here in full with the order that the file names, and with no other."""
    out_of_turn: int = 0
    """Those of an order that the file itself had behind another. None of them agrees."""
    older_than_file: int = 0
    hidden_or_cross: int = 0
    halts: int = 0


class ReplayConfig(CrowdConfig, frozen=True):
    steps: list[bytes] = []
    """Each round's, packed. They travel in the plan, since no node need have the file."""
    counts: Replayed | None = None


class Agreement(Message):
    """For the driver, at the end."""

    agreed: int
