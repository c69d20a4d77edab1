"""The simulated market's settings, and what its machines say to each other and to the driver."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from strikebook.actors.directory import Directory
from strikebook.engine.message import Message
from strikebook.engine.prices import MILLISECOND, SECOND
from strikebook.engine.settings import (
    ArmSettings,
    ClassSettings,
    Duration,
    OrderLimits,
    Settings,
    VenueSettings,
)
from strikebook.sim.chains.series import ChainSeries

CONDUCTOR = "conductor"
PARTICIPANTS = "participants"

BROKERS = ("BRK1", "BRK2", "BRK3", "BRK4")
FIRMS = ("FIRM1", "FIRM2")
MAKERS = tuple(f"MM{number}" for number in range(1, 13))
CLEARING_NUMBERS = {name: f"{100 + at:05}" for at, name in enumerate((*BROKERS, *FIRMS, *MAKERS))}
RESTRICTED_NUMBER = "00999"
"""Only the first firm may give it up."""
AWAY_MARKETS = tuple(f"AWAY{number}" for number in range(1, 17))

Chance = Annotated[float, Meta(ge=0, le=1)]
Rate = Annotated[float, Meta(ge=0, le=100_000)]
Pause = Annotated[Duration, Meta(ge=0, le=3600 * SECOND)]


class MarketSettings(Settings, frozen=True):
    """Rates are per simulated hour."""

    round: Annotated[Duration, Meta(ge=MILLISECOND, le=60 * SECOND)] = 100 * MILLISECOND
    round_messages: Annotated[int, Meta(ge=1, le=100_000)] = 2_000
    rounds_in_flight: Annotated[int, Meta(ge=1, le=64)] = 8
    class_skew: Annotated[float, Meta(ge=0, le=3)] = 0.8
    expiries: Annotated[int, Meta(ge=1, le=50)] = 4
    strikes: Annotated[int, Meta(ge=1, le=1_000)] = 25
    volatility: Annotated[float, Meta(ge=0, le=5)] = 0.3
    jumps: Rate = 180.0
    jump_size: Annotated[float, Meta(ge=0, le=0.5)] = 0.002
    makers: Annotated[int, Meta(ge=1, le=12)] = 4
    reentry_delay: Pause = 300 * MILLISECOND
    order_share: Annotated[float, Meta(ge=0, le=0.9)] = 0.025
    away_markets: Annotated[int, Meta(ge=0, le=16)] = 3
    away_lead: Chance = 0.1
    away_fade: Chance = 0.05
    away_partial: Chance = 0.1
    away_latency: Pause = 2 * MILLISECOND
    outages: Rate = 120.0
    outage_length: Pause = 3 * SECOND
    halts: Rate = 15.0
    halt_length: Pause = 2 * SECOND
    limit_states: Rate = 15.0
    paired_share: Chance = 0.03
    error_share: Chance = 0.002
    pre_opening: Pause = 0
    help_desk_delay: Pause = SECOND
    complex_share: Chance = 0.0
    interventions: Rate = 0.0
    groups: bool = False
    added_series: Annotated[int, Meta(ge=0, le=100_000)] = 0
    listing_rules: bool = False
    stock_share: Annotated[float, Meta(ge=0.01, le=0.99)] = 0.1


class Happening(Settings, frozen=True):
    """Something that the configuration makes happen to the whole market."""

    kind: Literal["crash", "storm", "outage", "close"]
    at: Chance
    """As a share of the run."""
    lasts: Pause = SECOND
    size: Annotated[float, Meta(ge=0, le=0.9)] = 0.0
    """A crash's whole fall, or the standard deviation of a storm's move in each round."""
    days: Annotated[int, Meta(ge=1, le=365)] = 1
    """The trading days from a close to the next opening in which anyone takes part."""


class CrowdConfig(Struct, frozen=True):
    directory: Directory
    symbol: str
    rank: int
    """0 for the busiest class."""
    series: list[ChainSeries]
    rules: ClassSettings
    arm: ArmSettings
    market: MarketSettings
    messages: int
    rounds: int
    seed: int

    def names(self) -> list[str]:
        """Of its class's series. A stock is the only one of its own."""
        is_stock = self.directory.lists_stocks()
        return [self.symbol] if is_stock else [series.symbol for series in self.series]


class ConductorConfig(Struct, frozen=True):
    directory: Directory
    classes: dict[str, ClassSettings]
    venue: VenueSettings
    limits: OrderLimits
    market: MarketSettings
    messages: int
    rounds: int
    seed: int
    events: tuple[Happening, ...]


class Prepare(Message):
    """List everything, and open."""


class Allow(Message):
    """Trading may go on up to this round. The answer is a `Progress`."""

    rounds: int


class HaltClass(Message):
    """An operator halts a class at one venue, or resumes it."""

    venue: str
    symbol: str
    halted: bool


class Round(Message):
    number: int
    outages: list[str]
    shock: float
    """The logarithm of a move of every underlying."""


class RoundDone(Message):
    """Every input of the round has been answered. The counts are totals."""

    number: int
    messages: int
    trades: int


class Spot(Message):
    """A stock's price on its own venue, for those who trade its options."""

    price: int


class Progress(Message):
    started: int
    done: int
    messages: int
    trades: int


class Close(Message):
    """Time stops, so away markets answer at once."""


class Reconcile(Message):
    """Ask each class for its statement."""


class Probe(Message):
    """Send the class an order now, and report its answer to the driver with this message."""

    number: int
