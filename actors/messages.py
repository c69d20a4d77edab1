"""What the shared actors are told, beyond what they pass on to a class."""

from strikebook.engine.message import Event, Message
from strikebook.engine.settings import ArmSettings, OrderLimits, Role, VenueSettings


class Configure(Message):
    settings: VenueSettings


class AddClass(Message):
    symbol: str


class AddMember(Message):
    member: str
    limits: OrderLimits


class AddMaker(Message):
    member: str
    symbol: str
    role: Role
    arm: ArmSettings


class ArmEngaged(Event):
    """`classes` are all those where the maker has yet to re-enter."""

    member: str
    symbol: str
    triggers: int
    classes: list[str]


class OpenAll(Message):
    pass


class UnderlyingHalt(Message):
    symbol: str
    halted: bool


class ManualHalt(Message):
    symbol: str | None
    """None for every class."""
    halted: bool


class Alarm(Message):
    """Asks the owner of the clock for a `Tick` at this time."""

    at: int


class Tick(Message):
    """Carries nothing but its packet's time."""
