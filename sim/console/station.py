"""The console's post on the thread that drives the runtime.

Other threads hand it errands, which it runs between two steps of the driver. It reads nothing
unless it is asked, and all who ask share one reading.
"""

import time
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

from strikebook.cluster.local import HOP, LocalRuntime
from strikebook.cluster.plan import Plan
from strikebook.cluster.runtime import Runtime
from strikebook.engine.prices import SECOND
from strikebook.sim.console.chronicle import Chronicle
from strikebook.sim.console.controls import Controls
from strikebook.sim.console.detail import Choice, Detail, read_detail
from strikebook.sim.console.survey import Survey
from strikebook.sim.planning import conductor_of
from strikebook.sim.watcher import Watcher

FRESH_SECONDS = 0.9
"""Just under a page's interval, so that each of its polls gets a new reading."""
MOST_CPU_SHARE = 0.02
"""A reading of a very large cluster is kept for longer, so as to take no more of the driver."""
LONGEST_FRESH_SECONDS = 5
BUSY_SECONDS = 0.1
BUSY_FRESH_SECONDS = 4
"""A reading that is slow to come shows saturated actors. Until a fault, those are asked seldom."""

Result = TypeVar("Result")


class Station(Watcher):
    controls: Controls

    def __init__(self, shown: Watcher, pace: float | None, is_joined: bool) -> None:
        """`pace` is in simulated seconds to a real one; None is full speed."""
        self.shown = shown
        self.pace = pace
        self.is_joined = is_joined
        self.chronicle = Chronicle()
        self.phase = "Starting"
        self.share: float | None = None
        self.note = ""
        self.is_trading = False
        self.has_passed: bool | None = None
        """The audit's verdict, once there is one."""
        self.last: Survey | None = None
        self._fresh_until = 0.0
        self._was_disturbed = False
        self._details: dict[Choice, Detail | None] = {}
        self._errands: SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = SimpleQueue()
        self._first_round_at = 0
        self._round = 0

    def submit(self, errand: Callable[[], Result]) -> Future[Result]:
        """From any thread. An errand that is cancelled in time is not run."""
        answer: Future[Result] = Future()
        self._errands.put((errand, answer))
        return answer

    def survey(self) -> Survey:
        now, spent = time.monotonic(), time.thread_time()
        is_due = now >= self._fresh_until or self.controls.has_disturbed != self._was_disturbed
        self._was_disturbed = self.controls.has_disturbed
        if self.last is None or is_due:
            before, self.last = self.last, Survey(self.controls.runtime, now, self.last)
            if before is not None:
                self.chronicle.compare(before, self.last)
            self._details = {}
            rest = min((time.thread_time() - spent) / MOST_CPU_SHARE, LONGEST_FRESH_SECONDS)
            is_calm = not (self.last.problems or self.last.failovers or self.controls.has_disturbed)
            if is_calm and time.monotonic() - now > BUSY_SECONDS:
                rest = max(rest, BUSY_FRESH_SECONDS)
            self._fresh_until = max(now + max(FRESH_SECONDS, rest), time.monotonic() + 0.5)
        return self.last

    def detail(self, survey: Survey, choice: Choice) -> Detail | None:
        if choice not in self._details:
            self._details[choice] = read_detail(self.controls.runtime, survey, choice)
        return self._details[choice]

    def hurry(self) -> str:
        self.pace = None
        return "Run to the end at full speed"

    def progress(self, phase: str, done: int, total: int | None, note: str = "") -> None:
        self.phase, self.share, self.note = phase, done / total if total else None, note
        self.shown.progress(phase, done, total, note)

    def fault(self, kind: str, target: str) -> None:
        self.chronicle.note("bad", f"Fault ({kind}): {target}")
        self.shown.fault(kind, target)

    def rebalance(self, move: str) -> None:
        self.chronicle.note("good", f"Rebalancing: {move}")
        self.shown.rebalance(move)

    def trouble(self, text: str) -> None:
        self.chronicle.note("bad", text)
        self.shown.trouble(text)

    def verdict(self, has_passed: bool) -> None:
        self.has_passed = has_passed

    def take_charge(self, runtime: Runtime, store: Callable[[Plan], None]) -> None:
        self.controls = Controls(runtime, store, self.is_joined)

    def allow(self, rounds: int) -> int:
        if self.pace is None:
            return rounds
        runtime = self.controls.runtime
        if not self._round:
            self._round = conductor_of(runtime.plan).market.round
            self._first_round_at = runtime.clock()
        simulated = (runtime.clock() - self._first_round_at) * self.pace
        return min(rounds, 1 + int(simulated / self._round))

    def pass_time(self, runtime: Runtime, duration: int) -> None:
        """A moment of virtual time can take many real seconds, or none."""
        if not isinstance(runtime, LocalRuntime):
            runtime.advance(duration)
            return
        due, end = time.monotonic() + duration / SECOND, runtime.clock() + duration
        while runtime.clock() < end:
            runtime.advance(min(HOP, end - runtime.clock()))
            self._run_errands()
        if self.pace is not None:
            time.sleep(max(0, due - time.monotonic()))

    def observe(self, runtime: Runtime) -> None:
        if not self.is_trading:
            self.is_trading, self.phase = True, "Trading"
        self.controls.restore_nodes()
        self._run_errands()

    def hand_back(self) -> None:
        self.is_trading, self.phase = False, "Closing"
        self.controls.restore_nodes(at_once=True)
        if self.controls.has_disturbed:
            self.controls.runtime.converge()

    def _run_errands(self) -> None:
        """Only those that wait already, so that no number of pages can hold the driver up."""
        for _ in range(self._errands.qsize()):
            errand, answer = self._errands.get_nowait()
            if answer.set_running_or_notify_cancel():
                try:
                    answer.set_result(errand())
                except Exception as error:
                    answer.set_exception(error)
