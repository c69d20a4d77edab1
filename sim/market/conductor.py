"""The machine that owns the simulated clock, and passes on the news and the help desk's acts.

Time moves a round at a time, as fast as the exchange answers. Only a few rounds are in flight at
once, which bounds every queue and keeps the classes' clocks close together.
"""

from strikebook.actors import roles
from strikebook.actors.alarms import Alarms
from strikebook.actors.circuit_breaker import DECLINES, LENGTH
from strikebook.actors.directory import STOCK_VENUE, Directory
from strikebook.actors.machine import DRIVER, Machine, Outbox
from strikebook.actors.messages import (
    AddMember,
    ArmLocked,
    CircuitBreaker,
    Counted,
    ManualHalt,
    RateExceeded,
    Reset,
    RestrictGiveUp,
    Underlying,
)
from strikebook.engine.events import Alarm
from strikebook.engine.inputs import Tick
from strikebook.engine.message import Event, Message
from strikebook.engine.prices import SECOND
from strikebook.engine.rulebook import rules_at
from strikebook.sim.market.help_desk import HelpDesk
from strikebook.sim.market.messages import (
    BROKERS,
    CLEARING_NUMBERS,
    FIRMS,
    RESTRICTED_NUMBER,
    Allow,
    Close,
    ConductorConfig,
    HaltClass,
    Prepare,
    Progress,
    Reconcile,
    RoundDone,
)
from strikebook.sim.market.news import News

GROUPS = {BROKERS[1]: BROKERS[0], FIRMS[1]: FIRMS[0]}
"""Rule 519A.01: each member with its group's owner, which must be on the same shard."""


class Conductor(Machine):
    def __init__(self, config: ConductorConfig) -> None:
        self.config = config
        self.directory = config.directory
        self.news = News(config)
        self.crowds = {
            venue.outside_of(name): RoundDone(0, 0, 0)
            for name in config.classes
            for venue in self.directory.everywhere()
        }
        self.alarms = Alarms()
        self.help_desk = HelpDesk(config)
        self.is_prepared = False
        self.allowed = 0
        self.started = 0
        self.done = 0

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
        elif isinstance(message, HaltClass):
            halts = self.directory.at(message.venue).halts()
            out.send(halts, ManualHalt(message.symbol, message.halted))
        elif isinstance(message, Close | Reconcile):
            self._tell_crowds(message, out)
        elif isinstance(message, ArmLocked | RateExceeded):
            self.help_desk.later(out.now, source, Reset(message.member))
        elif isinstance(message, CircuitBreaker):
            if message.level < len(DECLINES):
                self.news.skip(out.now + SECOND, out.now + LENGTH)
                if source == self.directory.at(STOCK_VENUE).halts():
                    self.news.plan_for_stocks(out.now + LENGTH, "resume")
        elif not isinstance(message, Event | Counted):
            super().handle(source, message, out)

    def _prepare(self, out: Outbox) -> None:
        if self.is_prepared:
            return
        self.is_prepared = True
        out.now = self.news.now
        for venue in self.directory.everywhere():
            self._set_up(venue, out)
        self._pass_on_news(out)
        self._tell_crowds(Prepare(), out)

    def _set_up(self, directory: Directory, out: Outbox) -> None:
        config = self.config
        roles.configure(directory, config.venue, out)
        for symbol, rules in config.classes.items():
            roles.list_class(directory, symbol, rules_at(directory.venue, rules), out)
        if directory.lists_stocks():
            return
        for member in (*BROKERS, *FIRMS):
            joining = AddMember(member, config.limits, clearing=CLEARING_NUMBERS[member])
            owner = GROUPS.get(member, "")
            if config.market.groups and directory.monitor(owner) == directory.monitor(member):
                joining.group = owner
            out.send(directory.monitor(member), joining)
        for monitor in directory.shards("order-monitor"):
            out.send(monitor, RestrictGiveUp(RESTRICTED_NUMBER, [FIRMS[0]], at_once=True))

    def _pass_on_news(self, out: Outbox) -> None:
        directory = self.directory
        for news in self.news.take():
            is_of_a_stock = isinstance(news, Underlying)
            for venue in directory.primary_markets() if is_of_a_stock else directory.everywhere():
                out.send(venue.halts(), news)

    def _start_round(self, out: Outbox) -> None:
        self.started += 1
        round = self.news.next_round(self.started)
        out.now = max(out.now, self.news.now)
        for machine in self.alarms.pop_due(out.now):
            out.send(machine, Tick())
        self.help_desk.act(out)
        self._pass_on_news(out)
        self._tell_crowds(round, out)

    def _tell_crowds(self, message: Message, out: Outbox) -> None:
        for crowd in self.crowds:
            out.send(crowd, message)
