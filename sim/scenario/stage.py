"""One venue of a scenario: its surroundings, with the printing and recording of what it says."""

from strikebook.actors.directory import Directory, class_at
from strikebook.actors.messages import AddMember
from strikebook.engine.events import Abbos, Tops
from strikebook.engine.inputs import ListClass, ListSeries
from strikebook.engine.message import Event, Message
from strikebook.routing.messages import Nbbos
from strikebook.sim.audit.members_record import RISK_ROLES
from strikebook.sim.printing import Record, format_time, sides_of
from strikebook.sim.records.recorder import Recorder
from strikebook.sim.scenario.surroundings import Surroundings
from strikebook.sim.scenario.world import World
from strikebook.sim.strategy_names import StrategyNames


class Stage(Surroundings):
    def __init__(self, world: World, directory: Directory, series: dict[str, list[str]]):
        super().__init__(world, directory)
        self.world = world
        self.series = series
        self.recorder = Recorder(directory.venue)
        self.classes_of: dict[int, str] = {}
        """The class that each request is for, by ref."""
        self._names: dict[str, StrategyNames] = {}
        self._nbbo: dict[tuple[str, str], Record] = {}
        world.venues[directory.venue] = self

    def report(self, name: str) -> None:
        rows = self.recorder.rows(name, self.out.now)
        self.world.records += [{"event": name, **row} for row in rows]

    def names_in(self, symbol: str) -> StrategyNames:
        if symbol not in self._names:
            self._names[symbol] = StrategyNames(
                self.directory.venue, symbol, self.series.get(symbol, [])
            )
        return self._names[symbol]

    def take_nbbo(self) -> list[Record]:
        sides, self._nbbo = self._nbbo, {}
        return [sides[side] for side in sorted(sides)]

    def sent(self, address: str, message: Message) -> None:
        self.recorder.firms.sent(self.out.now, message)
        ref = getattr(message, "ref", 0)
        symbol = class_at(address) or getattr(message, "symbol", None) or self.classes_of.get(ref)
        if isinstance(message, AddMember):
            self.recorder.clearing_numbers[message.member] = message.clearing
        elif symbol:
            self.classes_of[ref] = symbol
            self.recorder.sent(symbol, self.out.now, [message])
            if isinstance(message, ListSeries):
                self.list_series(symbol, (message.expiry, message.is_call, message.strike))
            elif isinstance(message, ListClass):
                self.list_class(symbol)

    def heard(self, source: str, messages: list[Message]) -> None:
        if (role := self.world.runtime.plan.machines[source].role) in RISK_ROLES:
            self.recorder.firms.received(role, messages)
        symbol = class_at(source)
        for message in messages:
            if symbol:
                self.recorder.received(symbol, self.out.now, [message])
            elif about := self.classes_of.get(getattr(message, "ref", -1)):
                self.recorder.stopped(about, [message])
            self.pass_on(source, symbol, message)
            self._print(symbol, message)

    def _print(self, symbol: str, message: Message) -> None:
        stamp = {"time": format_time(self.out.now), "venue": self.directory.venue}
        if isinstance(message, Nbbos):
            for record in sides_of(message, self.series[message.symbol]):
                self._nbbo[record["symbol"], record["side"]] = record | stamp
        elif isinstance(message, Tops):
            self.world.records += [side | stamp for side in sides_of(message, self.series[symbol])]
        elif isinstance(message, Event) and not isinstance(message, Abbos):
            self._record(self.names_in(symbol).record_of(message) | stamp)

    def _record(self, record: Record) -> None:
        """A quote is one command, so it is rejected once even if both of its sides are."""
        if record["event"] == "rejected" and record["index"] == 1:
            for first in self.world.records:
                if first["event"] == "rejected" and first["ref"] == record["ref"]:
                    first["index"] = None
                    if first["reason"] != record["reason"]:
                        first["reason"] += f"; {record['reason']}"
                    return
        self.world.records.append(record)
