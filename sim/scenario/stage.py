"""One scenario's exchange, with the world around it: the clock and the away markets."""

from collections import defaultdict
from collections.abc import Callable
from datetime import time, timedelta

from strikebook.actors.alarms import Alarms
from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.actors.messages import AddMember, OpenAll
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.cluster.runtime import Runtime
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.events import Abbos, Alarm, Tops
from strikebook.engine.inputs import Tick
from strikebook.engine.message import Event, Message
from strikebook.engine.strategies.messages import StockOrder
from strikebook.routing.away_market import AwayMarket
from strikebook.routing.messages import AwayOrder, Nbbos
from strikebook.routing.stock_broker import StockBroker
from strikebook.sim.audit.auditor import RISK_ROLES
from strikebook.sim.clock import START
from strikebook.sim.printing import Record, format_time, sides_of
from strikebook.sim.records.recorder import Recorder
from strikebook.sim.scenario.port import PORT, Relay
from strikebook.sim.strategy_names import StrategyNames


class Stage:
    def __init__(self, runtime: Runtime, directory: Directory, series: dict[str, list[str]]):
        self.runtime = runtime
        self.directory = directory
        self.series = series
        self.out = Outbox(START)
        self.alarms = Alarms()
        self.away: dict[tuple[str, str], AwayMarket] = {}
        self.latencies: dict[str, int] = {}
        self.outages: dict[str, bool] = {}
        self.brokers: defaultdict[str, StockBroker] = defaultdict(StockBroker)
        self.waiting_brokers: dict[str, bool] = {}
        self._stock_orders: list[tuple[str, StockOrder]] = []
        self._names: dict[str, StrategyNames] = {}
        self.recorder = Recorder()
        self.classes_of: dict[int, str] = {}
        """The class that each request is for, by ref."""
        self._records: list[Record] = []
        self._nbbo: dict[tuple[str, str], Record] = {}

    def play(self, action: Callable[["Stage"], None]) -> list[Record]:
        """Run one command until nothing is in flight; return the events that it caused."""
        action(self)
        self._settle()
        records = [*self._records, *(self._nbbo[side] for side in sorted(self._nbbo))]
        self._records, self._nbbo = [], {}
        return records

    def wait(self, length: int) -> None:
        end = self.out.now + length
        while (due := self.alarms.earliest()) is not None and due <= end:
            self.out.now = max(self.out.now, due)
            for machine in self.alarms.pop_due(self.out.now):
                if machine != PORT:
                    self.out.send(machine, Tick())
                self._settle()
        self.out.now = end

    def open(self) -> None:
        session = calendar.session_of(self.out.now)
        self.wait(max(0, calendar.moment(session, calendar.OPENING) - self.out.now))
        self.out.send(self.directory.halts(), OpenAll())

    def wait_until(self, clock: time) -> None:
        """The next time, on any day, that an Eastern clock shows this."""
        today = calendar.day_of(self.out.now)
        moments = (calendar.moment(today + timedelta(days), clock) for days in (0, 1))
        self.wait(min(at for at in moments if at >= self.out.now) - self.out.now)

    def report(self, name: str) -> None:
        rows = self.recorder.rows(name, self.out.now)
        self._records += [{"event": name, **row} for row in rows]

    def away_market(self, name: str, symbol: str) -> AwayMarket:
        return self.away.setdefault((name, symbol), AwayMarket(name, symbol))

    def names_in(self, symbol: str) -> StrategyNames:
        if symbol not in self._names:
            self._names[symbol] = StrategyNames(symbol, self.series.get(symbol, []))
        return self._names[symbol]

    def tell_later(self, address: str, message: Message) -> None:
        """Once what has been sent so far has landed, so that the two do not race."""
        self._exchange()
        self.out.send(address, message)

    def kill(self, machine: str) -> None:
        """Kill its primary, and wait until it has been through failover and is home again."""
        runtime = self.runtime
        epoch = runtime.grants()[machine].epoch
        runtime.kill(runtime.plan.machines[machine].home)
        runtime.wait_until(lambda: runtime.grants()[machine].epoch > epoch, "the failover")
        runtime.converge()

    def _settle(self) -> None:
        """Away markets' new quotes land before their reports, so that no two messages race."""
        while True:
            self._exchange()
            self._answer_stock_orders()
            reports = []
            for market in self.away.values():
                market.is_down = self.outages.get(market.name, False)
                reports += market.answer(self.out.now)
                if quotes := market.publish():
                    self.out.send(self.directory.nbbo(market.symbol), quotes)
            if not reports and not self.out.packets:
                return
            self._exchange()
            for router, report in reports:
                self.out.send(router, report)

    def _answer_stock_orders(self) -> None:
        orders, self._stock_orders = self._stock_orders, []
        for symbol, order in orders:
            if self.waiting_brokers.get(symbol):
                self._stock_orders.append((symbol, order))
            else:
                report = self.brokers[symbol].answer(order)
                self.out.send(self.directory.option_class(symbol), report)

    def _exchange(self) -> None:
        now, packets = self.out.now, self.out.packets
        if not packets:
            return
        self.out = Outbox(now)
        relays = [Relay(to, encode_packet(now, messages)) for to, messages in packets.items()]
        for address, messages in packets.items():
            for message in messages:
                self._note_sent(address, message)
        self.runtime.inject(PORT, now, relays)
        self.runtime.settle()
        heard = [relay for _, _, relay in self.runtime.collect() if isinstance(relay, Relay)]
        for relay in sorted(heard, key=lambda relay: (".class." not in relay.peer, relay.peer)):
            messages = packet_decoder().decode(relay.packet)[1]
            if (role := self.runtime.plan.machines[relay.peer].role) in RISK_ROLES:
                self.recorder.firms.received(role, messages)
            for message in messages:
                self._hear(relay.peer, message)

    def _note_sent(self, address: str, message: Message) -> None:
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

    def _class_at(self, address: str) -> str:
        return self.directory.symbol_of(address) if ".class." in address else ""

    def _hear(self, source: str, message: Message) -> None:
        symbol = self._class_at(source)
        if symbol:
            self.recorder.received(symbol, self.out.now, [message])
        elif about := self.classes_of.get(getattr(message, "ref", -1)):
            self.recorder.stopped(about, [message])
        stamp = {"time": format_time(self.out.now)}
        if isinstance(message, Alarm):
            self.alarms.add(message.at, source)
        elif isinstance(message, AwayOrder):
            market = self.away_market(message.market, message.symbol)
            market.latency = self.latencies.get(market.name, 0)
            self.alarms.add(market.receive(self.out.now, source, message), PORT)
        elif isinstance(message, StockOrder):
            self._stock_orders.append((symbol, message))
        elif isinstance(message, Nbbos):
            for record in sides_of(message, self.series[message.symbol]):
                self._nbbo[record["symbol"], record["side"]] = record | stamp
        elif isinstance(message, Tops):
            self._records += [record | stamp for record in sides_of(message, self.series[symbol])]
        elif isinstance(message, Event) and not isinstance(message, Abbos):
            self._record(self.names_in(symbol).record_of(message) | stamp)

    def _record(self, record: Record) -> None:
        """A quote is one command, so it is rejected once even if both of its sides are."""
        if record["event"] == "rejected" and record["index"] == 1:
            for first in self._records:
                if first["event"] == "rejected" and first["ref"] == record["ref"]:
                    first["index"] = None
                    if first["reason"] != record["reason"]:
                        first["reason"] += f"; {record['reason']}"
                    return
        self._records.append(record)
