"""Drives one simulated session on a runtime, from listing to the closing statements."""

from collections.abc import Callable
from typing import Protocol

from msgspec import UNSET

from strikebook.cluster.balancer import Balancer
from strikebook.cluster.plan import Plan
from strikebook.cluster.runtime import PATIENCE, Runtime
from strikebook.engine.message import Message
from strikebook.engine.prices import MILLISECOND, SECOND
from strikebook.sim.audit.auditor import audit
from strikebook.sim.clock import START
from strikebook.sim.market.messages import CONDUCTOR, Allow, Close, Prepare, Progress, Reconcile
from strikebook.sim.planning import conductor_of
from strikebook.sim.report.sampler import Sampler
from strikebook.sim.summary import Summary, Verdict
from strikebook.sim.watcher import Watcher

POLL = 50 * MILLISECOND


class Interference(Protocol):
    def act(self, elapsed: int, progress: Progress) -> int:
        """Do what is due; return how many rounds may have started by now."""

    def hear(self, clock: int, source: str, message: Message) -> None: ...

    def is_over(self) -> bool: ...


class Session:
    def __init__(self, runtime: Runtime, watcher: Watcher, sampler: Sampler | None = None) -> None:
        self.runtime = runtime
        self.watcher = watcher
        self.sampler = sampler
        self.troubles: list[str] = []
        self.progress: Progress | None = None
        self.interference: Interference | None = None
        self.rebalanced: list[str] = []
        self.store: Callable[[Plan], None] | None = None
        """Where a changed plan is kept. With it, hot nodes are rebalanced."""

    def run(self, plan: Plan) -> Summary:
        """Every step can be repeated, so this also finishes a session that was cut short."""
        runtime = self.runtime
        self.watcher.progress("Starting actors", 0, None)
        runtime.start(plan)
        self._give_time_to_converge()
        self._tell(Allow(0))
        runtime.wait_until(lambda: self._listen().started >= 0, "the conductor")
        if self._listen().started == 0:
            self.watcher.progress("Listing series", 0, None)
            self._tell(Prepare())
            runtime.settle()
        nanoseconds = self._trade()
        self.watcher.hand_back()
        self._tell(Close())
        runtime.settle()
        if self.interference:
            runtime.converge()
        self._give_time_to_converge()
        self._tell(Reconcile())
        runtime.settle()
        return self._summarise(nanoseconds)

    def _give_time_to_converge(self) -> None:
        """A node that is gone for good must not stop the session."""
        runtime = self.runtime
        deadline = runtime.clock() + 5 * SECOND
        runtime.wait_until(lambda: runtime.is_converged() or runtime.clock() > deadline, "hosts")

    def _pass_on_troubles(self) -> None:
        troubles = self.runtime.supervision().troubles
        for trouble in troubles:
            if trouble not in self.troubles:
                self.watcher.trouble(trouble)
        self.troubles = troubles

    def _trade(self) -> int:
        runtime, interference = self.runtime, self.interference
        config = conductor_of(runtime.plan)
        if self.sampler:
            self.sampler.start(self._listen())
        balancer = Balancer(runtime, self.store) if self.store else None
        stopwatch = runtime.stopwatch()
        start = moved_at = looked_at = asked_at = runtime.clock()
        allowed, progress = 0, self._listen()
        while progress.done < config.rounds or (interference and not interference.is_over()):
            now = runtime.clock()
            limit = interference.act(now - start, progress) if interference else config.rounds
            limit = self.watcher.allow(limit)
            # A request dies with the process that took it, so it is repeated now and then.
            if limit > allowed or now - asked_at > SECOND:
                allowed, asked_at = max(allowed, limit), now
                runtime.try_inject(CONDUCTOR, START, [Allow(allowed)])
            if now - looked_at > SECOND:
                looked_at = now
                self._pass_on_troubles()
            self.watcher.observe(runtime)
            if balancer and (move := balancer.act()):
                self.rebalanced.append(move)
                self.watcher.rebalance(move)
            before, progress = progress, self._poll(config.messages)
            if progress.done > before.done or (progress.done >= allowed and not interference):
                moved_at = now
            elif now - moved_at > 5 * SECOND and asked_at == now:
                is_stuck = now - moved_at > PATIENCE and progress.done < allowed
                runtime.check("trading has stopped" if is_stuck else "")
        nanoseconds = runtime.stopwatch() - stopwatch
        if self.sampler:
            self.sampler.finish(progress)
        return nanoseconds

    def _poll(self, messages: int) -> Progress:
        """Let the cluster run. Listening has no effect on it, however often that is done."""
        step = (self.sampler and self.sampler.step) or POLL
        for _ in range(POLL // step):
            self.watcher.pass_time(self.runtime, step)
            progress = self._listen()
            if self.sampler:
                self.sampler.sample(progress)
            note = f"{progress.messages:,} messages, {progress.trades:,} trades"
            self.watcher.progress("Trading", progress.messages, messages, note)
        return progress

    def _tell(self, message: Message) -> None:
        self.runtime.inject(CONDUCTOR, START, [message])

    def _listen(self) -> Progress:
        for clock, source, message in self.runtime.collect():
            if isinstance(message, Progress):
                self.progress = message
            elif self.interference:
                self.interference.hear(clock, source, message)
        return self.progress or Progress(-1, -1, 0, 0)

    def _summarise(self, nanoseconds: int) -> Summary:
        runtime, plan = self.runtime, self.runtime.plan
        actors = runtime.actors()
        summary = Summary(
            audit=Verdict(False, []),
            seconds=round(nanoseconds / SECOND, 3),
            compiled=all(actor.compiled for actor in actors),
            runtime=runtime.name,
            seed=conductor_of(plan).seed,
            nodes=plan.nodes,
            standby=_describe_standby(plan),
            failovers=sum(grant.failovers for grant in runtime.grants().values()),
            actors=actors,
            rebalanced=self.rebalanced or UNSET,
        )
        self.watcher.conclude(runtime)
        disk = runtime.gather()
        runtime.stop()
        summary.take(audit(disk, plan, self.watcher))
        return summary


def _describe_standby(plan: Plan) -> str:
    if not plan.failover.enabled:
        return "none: failover is off"
    return "on another node" if plan.nodes > 1 else "in another process, on the only node"
