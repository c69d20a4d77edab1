"""The simulated clock, and the news that concerns every class: halts and away markets' outages.

Time moves a round at a time, as fast as the exchange answers. Only a few rounds are in flight at
once, which bounds every queue and keeps the classes' clocks close together.
"""

from random import Random

from strikebook.actors import roles
from strikebook.actors.alarms import Alarms
from strikebook.actors.machine import DRIVER, Machine, Outbox
from strikebook.actors.messages import AddMember, Alarm, ManualHalt, OpenAll, Tick, UnderlyingHalt
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.routing.messages import SelfHelp
from strikebook.sim.clock import OPENING
from strikebook.sim.market.messages import (
    AWAY_MARKETS,
    BROKERS,
    FIRMS,
    Allow,
    Close,
    ConductorConfig,
    Prepare,
    Progress,
    Reconcile,
    Round,
    RoundDone,
)

MANUAL_SHARE = 0.1


class Conductor(Machine):
    def __init__(self, config: ConductorConfig) -> None:
        self.config = config
        self.directory = config.directory
        self.random = Random(f"{config.seed} conductor")
        self.crowds = {
            self.directory.outside_of(name): RoundDone(0, 0, 0) for name in config.classes
        }
        self.alarms = Alarms()
        self.is_prepared = False
        self.allowed = 0
        self.started = 0
        self.done = 0
        self.outages: dict[str, int] = {}
        self.halts: dict[str, tuple[int, Message]] = {}
        """Each halted class, with when and how its halt ends."""

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        super().receive(source, messages, out)
        done = min(report.number for report in self.crowds.values())
        limit = min(self.allowed, done + self.config.market.rounds_in_flight)
        while self.started < limit:
            self._start_round(out)
        if done > self.done or source == DRIVER:
            self.done = done
            reports = self.crowds.values()
            sent, trades = sum(r.messages for r in reports), sum(r.trades for r in reports)
            out.send(DRIVER, Progress(self.started, done, sent, trades))

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        if isinstance(message, RoundDone):
            self.crowds[source] = message
        elif isinstance(message, Alarm):
            self.alarms.add(message.at, source)
        elif isinstance(message, Allow):
            self.allowed = max(self.allowed, min(message.rounds, self.config.rounds))
        elif isinstance(message, Prepare):
            self._prepare(out)
        elif isinstance(message, Close | Reconcile):
            self._tell_crowds(message, out)
        elif not isinstance(message, SelfHelp):
            super().handle(source, message, out)

    def _prepare(self, out: Outbox) -> None:
        if self.is_prepared:
            return
        self.is_prepared = True
        config, directory = self.config, self.directory
        roles.configure(directory, config.venue, out)
        for symbol, rules in config.classes.items():
            roles.list_class(directory, symbol, rules, out)
        for member in (*BROKERS, *FIRMS):
            out.send(directory.monitor(member), AddMember(member, config.limits))
        out.send(directory.halts(), OpenAll())
        self._tell_crowds(Prepare(), out)

    def _start_round(self, out: Outbox) -> None:
        market = self.config.market
        self.started += 1
        out.now = max(out.now, OPENING + self.started * market.round)
        for machine in self.alarms.pop_due(out.now):
            out.send(machine, Tick())
        self._halt_and_resume(out)
        self.outages = {name: end for name, end in self.outages.items() if end > out.now}
        if market.away_markets and self._happens(market.outages):
            name = self.random.choice(AWAY_MARKETS[: market.away_markets])
            self.outages[name] = out.now + market.outage_length
        self._tell_crowds(Round(self.started, list(self.outages)), out)

    def _halt_and_resume(self, out: Outbox) -> None:
        market = self.config.market
        for symbol in self.config.classes:
            if symbol in self.halts:
                if self.halts[symbol][0] <= out.now:
                    out.send(self.directory.halts(), self.halts.pop(symbol)[1])
            elif self._happens(market.halts):
                kind = ManualHalt if self.random.random() < MANUAL_SHARE else UnderlyingHalt
                out.send(self.directory.halts(), kind(symbol, True))
                self.halts[symbol] = (out.now + market.halt_length, kind(symbol, False))

    def _happens(self, per_hour: float) -> bool:
        return self.random.random() < per_hour * self.config.market.round / (3600 * SECOND)

    def _tell_crowds(self, message: Message, out: Outbox) -> None:
        for crowd in self.crowds:
            out.send(crowd, message)
