"""A stress run with faults, and the outage of each as a member sees it.

Trading is paced so that it lasts as long as the faults do. The moment after each fault, a member
sends an order to every class concerned. The outage ends when the last of them is answered.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from msgspec import msgpack

from strikebook.actors.directory import Directory
from strikebook.cluster.local import LocalRuntime, Weather
from strikebook.cluster.plan import Plan
from strikebook.cluster.runtime import PATIENCE, Runtime
from strikebook.engine.message import Message
from strikebook.engine.prices import MILLISECOND, SECOND
from strikebook.sim import planning, run_directory
from strikebook.sim.clock import START
from strikebook.sim.config import Config, Fault, FaultKind
from strikebook.sim.faults import Strike, Striker, check_schedule, draw_schedule
from strikebook.sim.market.messages import Probe, Progress
from strikebook.sim.planning import Classes
from strikebook.sim.report.sampler import Sampler
from strikebook.sim.session import Session
from strikebook.sim.stress import Site, fit_to, keep, launch, pack_for, sampler_for
from strikebook.sim.summary import Outage, Summary
from strikebook.sim.watcher import Watcher

FAULTS: tuple[FaultKind, ...] = ("kill", "freeze", "node", "partition", "disk", "supervisor")
MOVES: tuple[FaultKind, ...] = ("move", "drain")
DEFAULT_CLASSES = 4
DEFAULT_NODES = 2
AFTERMATH = 2 * SECOND
LONGEST_RECOVERY = 30 * SECOND
SHORTEST_PAUSE = 500 * MILLISECOND
LONGEST_FREEZE = 4
"""In multiples of its planned length, should no standby be able to take over."""


@dataclass
class Incident:
    fault: Fault
    strike: Strike
    started: int
    unanswered: set[str]
    probed: int
    answered: int = 0
    has_ended: bool = False

    @property
    def outage_ms(self) -> float:
        return round((self.answered - self.started) / MILLISECOND, 1)


class Havoc:
    def __init__(self, striker: Striker, schedule: list[Fault], rounds: int, watcher: Watcher):
        self.runtime = striker.runtime
        self.watcher = watcher
        self.waiting = sorted(schedule, key=lambda fault: fault.at)
        self.length = length_of(schedule)
        self.striker = striker
        self.rounds = rounds
        self.incidents: list[Incident] = []
        self.postponed = 0
        self.pauses: list[tuple[int, int]] = []
        """From when to when trading was held back, for a node or its actors to start."""
        self.weather: Weather | None = None

    def act(self, elapsed: int, progress: Progress) -> int:
        elapsed -= self.postponed
        if isinstance(self.runtime, LocalRuntime) and self.weather is not None:
            self.runtime.weather = self.weather if elapsed < self.length - AFTERMATH else Weather()
        for number, incident in enumerate(self.incidents):
            self._follow(number, incident)
        if self.waiting and self.waiting[0].at <= elapsed:
            if self._is_recovering():
                self.postponed += elapsed - self.waiting[0].at
                self._note_pause(self.runtime.clock() - (elapsed - self.waiting[0].at))
                elapsed = self.waiting[0].at
            else:
                self._start(self.waiting.pop(0))
        return min(self.rounds, 1 + self.rounds * elapsed // self.length)

    def hear(self, clock: int, source: str, message: Message) -> None:
        if isinstance(message, Probe) and message.number < len(self.incidents):
            incident = self.incidents[message.number]
            if source in incident.unanswered:
                incident.unanswered.remove(source)
                incident.answered = max(incident.answered, clock)

    def is_over(self) -> bool:
        if any(self.runtime.clock() - i.started > PATIENCE for i in self.incidents if i.unanswered):
            self.runtime.check("an order sent after a fault was never answered")
        return not self.waiting and all(i.has_ended and not i.unanswered for i in self.incidents)

    def outages(self, kinds: tuple[FaultKind, ...]) -> list[Outage]:
        return [
            Outage(
                incident.fault.kind,
                incident.strike.target,
                incident.outage_ms,
                incident.strike.detail,
            )
            for incident in self.incidents
            if incident.fault.kind in kinds
        ]

    def tell(self, sampler: Sampler) -> None:
        for each in self.incidents:
            outage = None if each.unanswered else each.outage_ms
            strike = each.strike
            sampler.disrupted(each.started, each.fault.kind, strike.target, strike.detail, outage)
        for start, end in self.pauses:
            sampler.paused(start, end)

    def _note_pause(self, start: int) -> None:
        if self.pauses and start - self.pauses[-1][1] < SHORTEST_PAUSE:
            start = self.pauses.pop()[0]
        self.pauses.append((start, self.runtime.clock()))

    def _is_recovering(self) -> bool:
        """Real actors are slow to start, so a fault that is not meant to overlap waits for them."""
        if isinstance(self.runtime, LocalRuntime) or not self.incidents:
            return False
        if any(i.fault.at + i.fault.lasts > self.waiting[0].at for i in self.incidents):
            return False
        is_overdue = self.runtime.clock() - self.incidents[-1].started > LONGEST_RECOVERY
        return not is_overdue and not self.runtime.is_converged()

    def _start(self, fault: Fault) -> None:
        started = self.runtime.clock()
        strike = self.striker.strike(fault)
        incident = Incident(fault, strike, started, self._crowds_hit(strike.target), started)
        self.incidents.append(incident)
        self._probe(len(self.incidents) - 1, incident)
        self.watcher.fault(fault.kind, strike.target)

    def _follow(self, number: int, incident: Incident) -> None:
        now = self.runtime.clock()
        age, lasts = now - incident.started, incident.fault.lasts
        is_due = not incident.has_ended and age >= lasts
        if is_due and (age >= LONGEST_FREEZE * lasts or incident.strike.may_end()):
            incident.has_ended = True
            incident.strike.end()
            if self.runtime.clock() - now > SHORTEST_PAUSE:
                self._note_pause(now)
        if now - incident.probed > SECOND // 2:
            self._probe(number, incident)

    def _probe(self, number: int, incident: Incident) -> None:
        incident.probed = self.runtime.clock()
        for crowd in sorted(incident.unanswered):
            self.runtime.try_inject(crowd, START, [Probe(number)])

    def _crowds_hit(self, target: str) -> set[str]:
        """Those of the target's own classes; if it has none, all of them."""
        plan = self.runtime.plan
        classes = [spec for spec in plan.machines.values() if spec.role == "class"]
        own = [spec for spec in classes if target in (spec.name, spec.home)]
        places = {spec.name: msgpack.decode(spec.config, type=Directory) for spec in own or classes}
        return {venue.outside_of(venue.symbol_of(name)) for name, venue in places.items()}


def length_of(schedule: list[Fault]) -> int:
    return max(fault.at + fault.lasts for fault in schedule) + AFTERMATH


def schedule_for(config: Config, kinds: list[FaultKind], site: Site, nodes: int) -> list[Fault]:
    """The configuration's own, unless kinds are asked for. By default, every possible kind."""
    if config.faults and not kinds:
        return list(config.faults)
    if not kinds:
        kinds = [*FAULTS, *(MOVES if site.runtime == "local" and nodes > 1 else ())]
        if nodes == 1 or site.address:
            kinds.remove("node")
    return draw_schedule(config.chaos, kinds, Random(f"{config.run.seed} schedule"))


def plan_for(config: Config, classes: Classes, nodes: int, schedule: list[Fault]) -> Plan:
    rounds = length_of(schedule) * config.chaos.rounds_a_second // SECOND
    return planning.make_plan(config, classes, nodes, rounds)


def wreak(
    runtime: Runtime,
    plan: Plan,
    schedule: list[Fault],
    store: Callable[[Plan], None],
    watcher: Watcher,
    weather: Weather | None = None,
    sampler: Sampler | None = None,
) -> Summary:
    conductor = planning.conductor_of(plan)
    striker = Striker(runtime, Random(f"{conductor.seed} faults"), store)
    session = Session(runtime, watcher, sampler)
    session.interference = havoc = Havoc(striker, schedule, conductor.rounds, watcher)
    havoc.weather = weather
    if sampler:
        sampler.expect_a_round_every(havoc.length // conductor.rounds)
    store(plan)
    watcher.take_charge(runtime, store)
    try:
        summary = session.run(plan)
    finally:
        if sampler:
            havoc.tell(sampler)
    summary.faults = havoc.outages(FAULTS)
    summary.moves = havoc.outages(MOVES)
    return summary


def chaos_on_ray(
    config: Config, classes: Classes, kinds: list[FaultKind], site: Site, watcher: Watcher
) -> Summary:
    config = pack_for(site, config, classes)
    asked = config.cluster.nodes or (0 if site.address else DEFAULT_NODES)

    def prepare(nodes: int) -> tuple[Plan, list[Fault]]:
        schedule = schedule_for(config, kinds, site, nodes)
        plan = fit_to(site, plan_for(config, classes, nodes, schedule))
        check_schedule(schedule, plan, is_local=False, is_joined=bool(site.address))
        return plan, schedule

    if asked:
        prepare(asked)  # Refuse a bad schedule before Ray takes its time to start.
    with run_directory.create(site.out) as disk:
        with launch(site, disk, asked, config.run.seed, watcher) as (runtime, nodes):
            store = partial(run_directory.write_plan, disk)
            sampler = sampler_for(site, runtime, is_paced=True)
            summary = wreak(runtime, *prepare(nodes), store, watcher, sampler=sampler)
        keep(disk, summary, sampler, watcher)
    return summary
