"""What the shared actors are told and tell, beyond what they pass on to a class."""

from typing import Literal

from strikebook.engine.events import Exposure
from strikebook.engine.message import Event, Message
from strikebook.engine.settings import ArmSettings, OrderLimits, Price, Role, VenueSettings
from strikebook.engine.strategies.messages import StockLimits

StockNews = Literal[
    "open", "halt", "pause", "resume", "limit-state", "straddle", "normal", "ssr", "quote"
]


class Configure(Message):
    settings: VenueSettings


class AddClass(Message):
    symbol: str
    late_close: bool = False


class AddMember(Message):
    member: str
    limits: OrderLimits
    group: str = ""
    """The member whose rate monitors also count this one's orders. Both need the same shard."""
    clearing: str = ""
    """The clearing number of its letter of guarantee."""
    watcher: str = ""
    """A clearing firm, whose monitors that only notify also count this member's orders."""


class AddMaker(Message):
    member: str
    symbol: str
    role: Role
    arm: ArmSettings


class RestrictGiveUp(Message):
    """Rule 507(b). With no list of members, the restriction is lifted."""

    number: str
    authorized: list[str] | None
    at_once: bool = False


class GiveUpRevoked(Event):
    member: str
    number: str
    at: int


class MassCancel(Message):
    """Rule 519C: a member's orders, in one class or in all."""

    ref: int
    member: str
    symbol: str | None
    blocks: bool


class MassPull(Message):
    """Rule 519C(b)(2): a maker's quotes, in one class or in all. A reset lifts the block."""

    ref: int
    member: str
    symbol: str | None
    with_equotes: bool


class Reset(Message):
    """The help desk lifts a member's blocks, at the order monitor or at ARM."""

    member: str


class ControlRates(Message):
    """Rule 519A.04."""

    member: str
    action: Literal["pause", "restart", "clear"]


class Counted(Message):
    """A line of a risk actor's count log."""

    member: str
    what: str
    amount: int
    at: int
    about: str = ""


class RateWarning(Event):
    member: str
    counting: str
    count: int
    limit: int


class RateExceeded(RateWarning):
    action: str


class ArmEngaged(Event):
    """`classes` are all those where the maker has yet to re-enter."""

    member: str
    symbol: str
    triggers: int
    classes: list[str]


class ArmLocked(Event):
    """These classes take no re-entry until a reset."""

    member: str
    classes: list[str]
    rule: str


class OpenAll(Message):
    pass


class Underlying(Message):
    symbol: str
    news: StockNews
    since: int = 0
    """When a halt began, if that was before this news."""
    quote: tuple[Price, Price] | None = None
    """The stock's national best bid and offer, where the news has them."""
    limits: StockLimits | None = None


class ManualHalt(Message):
    symbol: str | None
    """None for every class."""
    halted: bool


class IndexLevel(Message):
    """The S&P 500, with its previous close."""

    value: Price
    close: Price


class CircuitBreaker(Event):
    level: int


class SurveyErrors(Message):
    """Rule 521(e): test a period for a significant market event, with other exchanges' figures."""

    start: int
    end: int
    elsewhere: Exposure


class MarketEvent(Event):
    is_significant: bool
    penalty: Price
    contracts: int
    notional: Price
    trades: int
