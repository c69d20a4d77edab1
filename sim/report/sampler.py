"""Draws up a run's timeline. It only reads, so a seeded run is the same with it and without."""

from collections import Counter

from strikebook.cluster.frames import Grant
from strikebook.cluster.local import LocalRuntime
from strikebook.cluster.runtime import PATIENCE, Runtime
from strikebook.engine.prices import MILLISECOND, SECOND
from strikebook.sim.market.messages import Progress
from strikebook.sim.report.timeline import (
    Disruption,
    Slice,
    Takeover,
    Timeline,
    Work,
    added,
    histogram_of,
)

MOST_SLICES = 240
MOST_TAKEOVERS = 1_000
MOST_NAMED = 4
FIRST_SLICE = 100 * MILLISECOND
LOCAL_STEP = MILLISECOND
WORK_PAUSE_A_HOST = 100 * MILLISECOND
"""Reading a host's load is a Ray call, so this holds those readings to 1% of a core."""


class Sampler:
    def __init__(self, runtime: Runtime, is_paced: bool) -> None:
        """Chaos paces its trading."""
        self.runtime = runtime
        # Computing takes no virtual time, so only paced trading has a virtual rate.
        is_local = isinstance(runtime, LocalRuntime)
        is_virtual = is_paced and is_local
        self.timeline = Timeline(clock="virtual" if is_virtual else "real")
        self.clock = runtime.clock if is_virtual else runtime.stopwatch
        self.step = LOCAL_STEP if is_local and not is_paced else None
        """How often to sample, where the session's own pause would span most of a run."""
        self.slice_length = FIRST_SLICE
        self.longest_lull = PATIENCE
        """A slice ends as a round is answered, which keeps rates even; or after this long."""
        self.work_pause = SECOND
        self.grants_pause = FIRST_SLICE if is_paced else SECOND
        self.started = self.sliced_at = self.weighed_at = self.granted_at = 0
        self.started_on_runtime = 0
        self.counted = Progress(0, 0, 0, 0)
        self.weights: dict[tuple[str, str], int] = {}
        self.grants: dict[str, Grant] = {}

    def expect_a_round_every(self, interval: int) -> None:
        """So that a stall shows as one, and is not averaged with the rush after it."""
        self.longest_lull = 3 * interval // 2 + FIRST_SLICE

    def start(self, progress: Progress) -> None:
        runtime = self.runtime
        runtime.latencies()  # Those of the listing are left out.
        self._weigh()
        self.grants = dict(runtime.grants())
        if not isinstance(runtime, LocalRuntime):
            self.work_pause = max(SECOND, len(runtime.plan.hosts) * WORK_PAUSE_A_HOST)
        self.counted = progress
        self.timeline.earlier_messages = progress.messages
        self.started = self.sliced_at = self.weighed_at = self.granted_at = self.clock()
        self.started_on_runtime = runtime.clock()

    def sample(self, progress: Progress) -> None:
        now = self.clock()
        age = now - self.sliced_at
        has_news = progress.done > self.counted.done
        if age >= self.slice_length and (has_news or age >= self.longest_lull):
            self._slice(now, progress)
        if now - self.granted_at >= self.grants_pause:
            self._follow_grants(now)
        if now - self.weighed_at >= self.work_pause:
            self._note_work(now)

    def finish(self, progress: Progress) -> None:
        now, slices = self.clock(), self.timeline.slices
        if progress.messages > self.counted.messages:
            is_sliver = bool(slices) and now - self.sliced_at < self.slice_length // 2
            self._slice(now, progress)
            if is_sliver and len(slices) > 1:
                slices[-2:] = [_joined_slices(slices[-2:])]
        self._follow_grants(now)
        self._note_work(now)

    def disrupted(
        self, clock: int, kind: str, target: str, detail: str, outage_ms: float | None
    ) -> None:
        at_ms = self._runtime_ms(clock)
        self.timeline.disruptions.append(Disruption(at_ms, kind, target, detail, outage_ms))

    def paused(self, start: int, end: int) -> None:
        self.timeline.pauses_ms.append((self._runtime_ms(start), self._runtime_ms(end)))

    def _runtime_ms(self, clock: int) -> float:
        """Of a time on the runtime's own clock."""
        return round((clock - self.started_on_runtime) / MILLISECOND, 1)

    def _since_start_ms(self, now: int) -> float:
        return round((now - self.started) / MILLISECOND, 3)

    def _slice(self, now: int, progress: Progress) -> None:
        # A conductor that recovers from its journal may tell of earlier rounds again.
        before, after = self.counted, max(progress, self.counted, key=lambda p: p.messages)
        slices = self.timeline.slices
        slices.append(
            Slice(
                self._since_start_ms(now),
                after.messages - before.messages,
                after.trades - before.trades,
                histogram_of(self.runtime.latencies()),
            )
        )
        self.counted, self.sliced_at = after, now
        if len(slices) >= MOST_SLICES:
            slices[:] = [_joined_slices(slices[at : at + 2]) for at in range(0, len(slices), 2)]
            self.slice_length = (now - self.started) // len(slices)

    def _note_work(self, now: int) -> None:
        work = self.timeline.work
        work.append(Work(self._since_start_ms(now), *self._weigh()))
        if len(work) > 1 and now - self.weighed_at < self.work_pause // 2:
            work[-2:] = [_joined_work(work[-2:])]
        self.weighed_at = now
        if len(work) >= MOST_SLICES:
            work[:] = [_joined_work(work[at : at + 2]) for at in range(0, len(work), 2)]
            self.work_pause = (now - self.started) // len(work)

    def _weigh(self) -> tuple[Counter[int], Counter[int]]:
        """By node, of the exchange's primaries and of its standbys."""
        plan = self.runtime.plan
        primary: Counter[int] = Counter()
        standby: Counter[int] = Counter()
        for host, loads in self.runtime.loads().items():
            for machine, load in loads.items():
                if not plan.machines[machine].is_outside:
                    before = self.weights.get((host, machine), 0)
                    self.weights[host, machine] = load.weight
                    # A copy that was made anew counts from nothing.
                    grown = load.weight - before if load.weight >= before else load.weight
                    (primary if load.is_primary else standby)[plan.hosts[host].node] += grown
        return primary, standby

    def _follow_grants(self, now: int) -> None:
        self.granted_at = now
        moved: dict[tuple[bool, str], list[str]] = {}
        for machine, grant in self.runtime.grants().items():
            before = self.grants.get(machine, grant)
            self.grants[machine] = grant
            if grant.primary != before.primary:
                is_promotion = grant.failovers > before.failovers
                moved.setdefault((is_promotion, grant.primary), []).append(machine)
        takeovers = self.timeline.takeovers
        for (is_promotion, host), machines in moved.items():
            if len(takeovers) < MOST_TAKEOVERS:
                named = machines[:MOST_NAMED]
                at_ms = self._since_start_ms(now)
                takeovers.append(Takeover(at_ms, is_promotion, host, len(machines), named))


def _joined_slices(parts: list[Slice]) -> Slice:
    return Slice(
        parts[-1].end_ms,
        sum(part.messages for part in parts),
        sum(part.trades for part in parts),
        added(part.latencies_us for part in parts),
    )


def _joined_work(parts: list[Work]) -> Work:
    return Work(parts[-1].end_ms, added(p.primary for p in parts), added(p.standby for p in parts))
