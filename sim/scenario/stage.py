"""One venue of a scenario, with all that is outside it: away markets, brokers and sister venues.

Sister venues reach each other through here, one message at a time, so that both runtimes give the
same events.
"""

from collections import defaultdict
from typing import NamedTuple

from strikebook.actors import sisters
from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.actors.messages import AddMember, Underlying
from strikebook.engine.events import Abbos, Alarm, Tops
from strikebook.engine.inputs import ListSeries
from strikebook.engine.message import Event, Message
from strikebook.engine.strategies.messages import StockOrder, StockReport
from strikebook.routing.away_market import AwayMarket
from strikebook.routing.messages import AwayOrder, AwayReport, Nbbos
from strikebook.routing.stock_broker import StockBroker
from strikebook.sim.audit.auditor import RISK_ROLES
from strikebook.sim.printing import Record, format_time, sides_of
from strikebook.sim.records.recorder import Recorder
from strikebook.sim.scenario.port import PORT
from strikebook.sim.scenario.world import Letter, World
from strikebook.sim.strategy_names import StrategyNames

Terms = tuple[str, bool, int]


class Errand(NamedTuple):
    """An order on its way to another venue, and who awaits the answer."""

    due: int
    sender: str
    symbol: str
    order: AwayOrder | StockOrder


class Stage:
    def __init__(self, world: World, directory: Directory, series: dict[str, list[str]]):
        self.world = world
        self.directory = directory
        self.series = series
        self.away: dict[tuple[str, str], AwayMarket] = {}
        self.latencies: dict[str, int] = {}
        self.outages: dict[str, bool] = {}
        self.brokers: defaultdict[str, StockBroker] = defaultdict(StockBroker)
        self.waiting_brokers: dict[str, bool] = {}
        self.recorder = Recorder(directory.venue)
        self.classes_of: dict[int, str] = {}
        """The class that each request is for, by ref."""
        self.listed: defaultdict[str, list[Terms]] = defaultdict(list)
        self.tops: defaultdict[str, dict[int, list[int]]] = defaultdict(dict)
        self.awaiting: list[str] = []
        """The senders of the other venues' orders that this one has yet to answer."""
        self._errands: list[Errand] = []
        self._letters: list[Letter] = []
        self._names: dict[str, StrategyNames] = {}
        self._nbbo: dict[tuple[str, str], Record] = {}
        world.venues[directory.venue] = self

    @property
    def out(self) -> Outbox:
        return self.world.out

    def report(self, name: str) -> None:
        rows = self.recorder.rows(name, self.out.now)
        self.world.records += [{"event": name, **row} for row in rows]

    def away_market(self, name: str, symbol: str) -> AwayMarket:
        return self.away.setdefault((name, symbol), AwayMarket(name, symbol))

    def names_in(self, symbol: str) -> StrategyNames:
        if symbol not in self._names:
            self._names[symbol] = StrategyNames(
                self.directory.venue, symbol, self.series.get(symbol, [])
            )
        return self._names[symbol]

    def take_nbbo(self) -> list[Record]:
        sides, self._nbbo = self._nbbo, {}
        return [sides[side] for side in sorted(sides)]

    def answer(self) -> list[Letter]:
        letters, self._letters = self._letters, []
        for market in self.away.values():
            market.is_down = self.outages.get(market.name, False)
            letters += market.answer(self.out.now)
            if quotes := market.publish():
                self.out.send(self.directory.nbbo(market.symbol), quotes)
        errands, self._errands = self._errands, []
        for errand in errands:
            letter = self._deliver(errand)
            if letter is None:
                self._errands.append(errand)
            else:
                letters.append(letter)
        return letters

    def sent(self, address: str, message: Message) -> None:
        self.recorder.firms.sent(self.out.now, message)
        ref = getattr(message, "ref", 0)
        symbol = (
            self._class_at(address) or getattr(message, "symbol", None) or self.classes_of.get(ref)
        )
        if isinstance(message, AddMember):
            self.recorder.clearing_numbers[message.member] = message.clearing
        elif symbol:
            self.classes_of[ref] = symbol
            self.recorder.sent(symbol, self.out.now, [message])
            if isinstance(message, ListSeries):
                self.listed[symbol].append((message.expiry, message.is_call, message.strike))
                for sister in self._sisters():
                    sister.share_tops(symbol, self, list(sister.tops[symbol]))

    def heard(self, source: str, messages: list[Message]) -> None:
        if (role := self.world.runtime.plan.machines[source].role) in RISK_ROLES:
            self.recorder.firms.received(role, messages)
        symbol = self._class_at(source)
        for message in messages:
            if symbol:
                self.recorder.received(symbol, self.out.now, [message])
            elif about := self.classes_of.get(getattr(message, "ref", -1)):
                self.recorder.stopped(about, [message])
            self._pass_on(source, symbol, message)
            self._print(symbol, message)

    def share_tops(self, symbol: str, sister: "Stage", slots: list[int]) -> None:
        sides = []
        for slot in slots:
            if (theirs := self._slot_at(sister, symbol, slot)) is not None:
                sides += [theirs, *self.tops[symbol][slot]]
        if sides:
            quotes = sisters.quotes_of(self.directory.venue, symbol, Tops(sides))
            self._letters.append((sister.directory.nbbo(symbol), quotes))

    def _pass_on(self, source: str, symbol: str, message: Message) -> None:
        now = self.out.now
        if isinstance(message, Alarm):
            self.world.alarms.add(message.at, source)
        elif isinstance(message, AwayOrder):
            latency = self.latencies.get(message.market, 0)
            self.world.alarms.add(now + latency, PORT)
            if (message.market, message.symbol) in self.away:
                market = self.away[message.market, message.symbol]
                market.latency = latency
                market.receive(now, source, message)
            else:
                self._errands.append(Errand(now + latency, source, message.symbol, message))
        elif isinstance(message, StockOrder):
            self._errands.append(Errand(now, source, symbol, message))
        elif isinstance(message, AwayReport | StockReport):
            self._letters.append((self.awaiting.pop(0), message))
        elif isinstance(message, Tops):
            slots = message.sides[::5]
            for at, slot in enumerate(slots):
                self.tops[symbol][slot] = message.sides[5 * at + 1 : 5 * at + 5]
            for sister in self._sisters():
                self.share_tops(symbol, sister, slots)
        if self.directory.lists_stocks():
            self._tell_options(sisters.news_of(symbol, message))

    def _tell_options(self, news: Underlying | None) -> None:
        for other in self._others():
            if news is not None and news.symbol in other.listed:
                self._letters.append((other.directory.halts(), news))

    def _deliver(self, errand: Errand) -> Letter | None:
        """None while it has to wait."""
        _, sender, symbol, order = errand
        if isinstance(order, StockOrder):
            markets = [
                o for o in self._others() if o.directory.lists_stocks() and symbol in o.series
            ]
            broker = self.brokers[symbol]
            if self.waiting_brokers.get(symbol):
                return None
            if broker.is_refusing or not markets:
                return sender, broker.answer(order)
            other = markets[0]
        else:
            if errand.due > self.out.now or self.outages.get(order.market):
                return None
            (other,) = (o for o in self._sisters() if o.directory.venue == order.market)
            slot = self._slot_at(other, symbol, order.slot)
            assert slot is not None
            order = sisters.routed_in(order, self.directory.venue, slot)
        other.awaiting.append(sender)
        return other.directory.option_class(symbol), order

    def _others(self) -> list["Stage"]:
        return [v for v in self.world.venues.values() if isinstance(v, Stage) and v is not self]

    def _sisters(self) -> list["Stage"]:
        venues = [] if self.directory.lists_stocks() else self._others()
        return [venue for venue in venues if not venue.directory.lists_stocks()]

    def _slot_at(self, sister: "Stage", symbol: str, slot: int) -> int | None:
        """Series are the same instrument if their terms are, whatever their names and numbers."""
        terms, theirs = self.listed[symbol][slot >> 1], sister.listed.get(symbol, [])
        return 2 * theirs.index(terms) + (slot & 1) if terms in theirs else None

    def _class_at(self, address: str) -> str:
        return self.directory.symbol_of(address) if ".class." in address else ""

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
