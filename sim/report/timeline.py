"""What the driver saw while a run traded, as timeline.json stores it. Its size is bounded."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

import msgspec
from msgspec import Struct

from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import BadInput

VERSION = 1
TIMELINE = "timeline.json"

Histogram = dict[int, int]
"""How often each latency was seen, in microseconds to two significant digits."""


class Slice(Struct):
    """From the end of the one before. Times are milliseconds since trading began."""

    end_ms: float
    messages: int
    trades: int
    latencies_us: Histogram


class Work(Struct):
    """Since the reading before: bytes that each node's copies handled and sent."""

    end_ms: float
    primary: dict[int, int]
    standby: dict[int, int]


class Disruption(Struct):
    """A fault or a planned move."""

    at_ms: float | None
    """None if only the summary tells of it."""
    kind: str
    target: str
    detail: str
    outage_ms: float | None
    """None if the run ended before every class had answered."""


class Takeover(Struct):
    """Machines that had a new primary when the driver next asked the supervisor."""

    at_ms: float
    is_promotion: bool
    """After a loss. Otherwise it was planned: a move, or a return home."""
    host: str
    count: int
    machines: list[str]
    """The first few."""


class Timeline(Struct, kw_only=True):
    version: int = VERSION
    clock: Literal["real", "virtual"] = "real"
    """Of the times below. Latencies are virtual whenever the runtime is local."""
    earlier_messages: int = 0
    """Traded before a `resume`, and so in no slice."""
    slices: list[Slice] = []
    work: list[Work] = []
    disruptions: list[Disruption] = []
    takeovers: list[Takeover] = []
    pauses_ms: list[tuple[float, float]] = []
    """From when to when chaos held trading back, while actors started again."""

    def length_ms(self) -> float:
        return max([0, *(part.end_ms for part in self.slices), *(w.end_ms for w in self.work)])

    def latencies(self) -> Histogram:
        return added(part.latencies_us for part in self.slices)


def histogram_of(nanoseconds: Iterable[int]) -> Histogram:
    return Counter(int(float(f"{time / 1000:.1e}")) for time in nanoseconds)


def added(counts: Iterable[dict[int, int]]) -> dict[int, int]:
    total: Counter[int] = Counter()
    for part in counts:
        total.update(part)
    return total


def percentile_ms(histogram: Histogram, percent: float) -> float | None:
    """By nearest rank."""
    rank = sum(histogram.values()) * percent / 100
    seen = 0
    for microseconds, count in sorted(histogram.items()):
        seen += count
        if seen >= rank:
            return microseconds / 1000
    return None


def write_timeline(disk: Disk, timeline: Timeline) -> None:
    disk.create(TIMELINE, msgspec.json.encode(timeline) + b"\n", sync=False)


class _Versioned(Struct):
    version: int


def read_timeline(disk: Disk) -> Timeline | None:
    if TIMELINE not in disk.names():
        return None
    with disk.open(TIMELINE) as file:
        text = file.read()
    try:
        if (version := msgspec.json.decode(text, type=_Versioned).version) > VERSION:
            raise BadInput(
                f"{disk.describe(TIMELINE)}: version {version} needs a newer Strikebook; "
                f"this one reads up to version {VERSION}"
            )
        return msgspec.json.decode(text, type=Timeline)
    except msgspec.DecodeError as error:
        raise BadInput(f"{disk.describe(TIMELINE)}: {error}") from None


def was_resumed(disk: Disk) -> bool:
    """As far as a readable timeline says. An audit must not fail for want of one."""
    try:
        timeline = read_timeline(disk)
    except BadInput:
        return False
    return timeline is not None and timeline.earlier_messages > 0
