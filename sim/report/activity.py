"""What happened in a run's market, counted from what its members sent and heard.

Memory grows with the number of classes and members, and never with the length of the run.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from strikebook.actors.directory import STOCK_VENUE
from strikebook.actors.messages import ArmLocked, CircuitBreaker, RateExceeded, RateWarning
from strikebook.engine.events import (
    Adjusted,
    AwayFill,
    Fill,
    Halted,
    LimitStateChanged,
    Nullified,
    Opened,
    Purged,
    Rejected,
    Routed,
    SideBlocked,
    Tops,
    Trade,
)
from strikebook.engine.inputs import BulkQuote
from strikebook.engine.message import Message
from strikebook.engine.reasons import DAY_ENDED, PURGED_BY_HALT
from strikebook.engine.strategies.messages import StrategySideBlocked
from strikebook.routing.messages import AwayQuotes, Nbbos, SelfHelp
from strikebook.sim.audit.answers import REQUESTS
from strikebook.sim.report.quotations import Quotations

MOST_HALTS = 20
HALT, LIMIT_STATE, PURGE = "Halt", "Limit state", "Quotes pulled"
MEMBER_LIMIT, CORRECTION, BREAKER = "Member limit", "Trade corrected", "Circuit breaker"
TRIGGER_KINDS = (PURGE, HALT, LIMIT_STATE, MEMBER_LIMIT, CORRECTION, BREAKER)
TRIGGERS = (Purged, LimitStateChanged, SideBlocked, StrategySideBlocked, Adjusted)
"""Those that a class tells of. The shared actors tell the conductor of theirs."""
REQUEST_TYPES = tuple(REQUESTS)


@dataclass
class Listing:
    """One class at one venue."""

    venue: str
    symbol: str
    series: int
    node: int
    quotations: Quotations | None
    """Only the busiest classes have them."""
    messages: int = 0
    trades: int = 0
    volume: int = 0
    routed: int = 0

    @property
    def is_stock(self) -> bool:
        return self.venue == STOCK_VENUE


@dataclass
class Share:
    fills: int = 0
    resting: int = 0
    other: int = 0

    @property
    def volume(self) -> int:
        return self.resting + self.other


@dataclass
class Routes:
    isos: int = 0
    sent: int = 0
    filled: int = 0
    self_helps: int = 0


@dataclass
class Halt:
    listing: Listing
    at: int
    reason: str
    rule: str
    reopened_at: int | None = None


class Cause(NamedTuple):
    venue: str
    kind: str
    reason: str
    rule: str


@dataclass
class Venue:
    members: defaultdict[str, Share] = field(default_factory=lambda: defaultdict(Share))
    volume_by_rule: Counter[str] = field(default_factory=Counter)
    routes: defaultdict[str, Routes] = field(default_factory=lambda: defaultdict(Routes))


class Activity:
    def __init__(self, venues: list[str]) -> None:
        self.periods: list[int] = []
        """The simulated time at which each starts. They are equal in rounds, so a night is none."""
        self.listings: list[Listing] = []
        self.venues = {name: Venue() for name in venues}
        self.triggers: Counter[Cause] = Counter()
        self.triggers_by_period: Counter[tuple[str, int]] = Counter()
        self.rejections: Counter[tuple[str, str, str]] = Counter()
        """By venue, reason and rule."""
        self.halts: list[Halt] = []
        """The earliest."""
        self._halt: Halt | None = None

    def count_of(self, kind: str) -> int:
        return sum(count for cause, count in self.triggers.items() if cause.kind == kind)

    def sent(self, listing: Listing, messages: list[Message]) -> None:
        for message in messages:
            if isinstance(message, (BulkQuote, AwayQuotes)):
                listing.messages += len(message.sides) // 3
            elif isinstance(message, REQUEST_TYPES):
                listing.messages += 1

    def heard(self, listing: Listing, now: int, messages: list[Message]) -> None:
        venue, quotations = self.venues[listing.venue], listing.quotations
        if quotations:
            quotations.close_periods(self._period_of(now))
        for message in messages:
            if isinstance(message, (Tops, Nbbos)):
                if quotations:
                    quotations.show(message)
            elif isinstance(message, Rejected):
                self.rejections[listing.venue, message.reason, message.rule] += 1
            elif isinstance(message, Fill):
                share = venue.members[message.member]
                share.fills += 1
                share.resting += message.qty * message.resting
                share.other += message.qty * (not message.resting)
            elif isinstance(message, Trade):
                listing.trades += 1
                listing.volume += message.qty
                venue.volume_by_rule[message.rule] += message.qty
            elif isinstance(message, Routed):
                listing.routed += 1
                venue.routes[message.market].isos += 1
                venue.routes[message.market].sent += message.qty
            elif isinstance(message, AwayFill):
                venue.routes[message.market].filled += message.qty
            elif isinstance(message, (Halted, Opened)):
                self._follow_halt(listing, now, message)
            elif isinstance(message, TRIGGERS):
                self.announced(listing.venue, now, message)

    def announced(self, venue: str, now: int, message: Message) -> None:
        if isinstance(message, SelfHelp):
            self.venues[venue].routes[message.market].self_helps += message.declared
        elif cause := _cause_of(message):
            self.triggers[Cause(venue, *cause)] += 1
            self.triggers_by_period[cause[0], self._period_of(now)] += 1

    def _follow_halt(self, listing: Listing, now: int, news: Halted | Opened) -> None:
        """A second cause in a halt is counted, and makes no halt of its own."""
        halt = self._halt if self._halt and self._halt.listing is listing else None
        if isinstance(news, Opened):
            if halt:
                halt.reopened_at, self._halt = now, None
            return
        self.announced(listing.venue, now, news)
        if halt is None:
            self._halt = Halt(listing, now, news.reason, news.rule)
            self.halts = sorted([*self.halts, self._halt], key=lambda halt: halt.at)[:MOST_HALTS]

    def _period_of(self, now: int) -> int:
        return max(0, bisect_right(self.periods, now) - 1)


def _cause_of(news: Message) -> tuple[str, str, str] | None:
    match news:
        case Halted():
            return HALT, news.reason, news.rule
        case CircuitBreaker():
            return BREAKER, f"level {news.level}", ""
        case LimitStateChanged(is_on=True):
            return LIMIT_STATE, "the stock is in a limit or straddle state", ""
        case Purged() if news.reason not in (PURGED_BY_HALT.text, DAY_ENDED.text):
            return PURGE, news.reason, news.rule
        case SideBlocked():
            return PURGE, "single side protection", "612.02(c)"
        case StrategySideBlocked():
            return PURGE, "single side protection in a strategy", "532(b)(8)"
        case ArmLocked():
            return MEMBER_LIMIT, "a maker is locked out until a reset", news.rule
        case RateExceeded():
            return MEMBER_LIMIT, f"rate of {news.counting} exceeded: {news.action}", "519A(a)"
        case RateWarning():
            return MEMBER_LIMIT, f"rate of {news.counting} near its limit", "519A(a)"
        case Adjusted():
            return CORRECTION, "nullified" if isinstance(news, Nullified) else "adjusted", news.rule
    return None
