"""The class: it owns every book of one option class, and never waits for another actor."""

from collections import Counter

from msgspec import msgpack

from strikebook.actors.directory import STOCK_VENUE, Directory
from strikebook.actors.machine import Machine, Outbox
from strikebook.actors.sisters import quotes_of
from strikebook.engine import snapshot
from strikebook.engine.events import (
    Alarm,
    ArmTriggered,
    Exposure,
    Fill,
    IsoReceived,
    OrderState,
    QuoteCount,
    Tops,
)
from strikebook.engine.inputs import NewOrder, Tick
from strikebook.engine.message import Message
from strikebook.engine.option_class import OptionClass
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.stored import StoredClass3
from strikebook.engine.strategies.messages import StockOrder
from strikebook.routing.messages import AwayReport, RoutedIn


class ClassActor(Machine):
    def __init__(self, directory: Directory, symbol: str) -> None:
        self.directory = directory
        self.engine = OptionClass(symbol, RULEBOOKS[directory.venue])
        self.engine.market.set_edition(directory.edition)
        self.outside = directory.outside_of(symbol)
        self.nbbo = directory.nbbo(symbol)
        self.router = directory.router(symbol)
        self.symbol = symbol
        self.sisters = [other.nbbo(symbol) for other in directory.option_venues()]
        has_stock = STOCK_VENUE in directory.venues
        self.stock = directory.at(STOCK_VENUE).option_class(symbol) if has_stock else ""
        self.monitors: dict[str, str] = {}

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        handle = self.engine.handle
        for message in messages:
            if type(message) is RoutedIn:
                out.send(source, self._execute_iso(out.now, message))
            else:
                handle(out.now, message)
        tape = self.engine.tape
        events, tape.events = tape.events, []
        notices, tape.notices = tape.notices, []
        tops = [event for event in events if type(event) is Tops]
        for address in self.sisters:
            out.send_all(address, [quotes_of(self.directory.venue, self.symbol, t) for t in tops])
        if self.stock:
            out.send_all(self.stock, [event for event in events if type(event) is StockOrder])
            events = [event for event in events if type(event) is not StockOrder]
        out.send_all(self.outside, events)
        out.send_all(self.nbbo, tops)
        for notice in notices:
            out.send(self._address_for(notice), notice)

    def _execute_iso(self, now: int, iso: RoutedIn) -> AwayReport:
        """The sister venue is no member, so the order monitor hears nothing of its order."""
        tape = self.engine.tape
        member, series, side = f"{iso.sender} venue", iso.slot >> 1, 1 - iso.slot % 2
        self.engine.handle(now, Tick())
        tape.events.append(IsoReceived(member, iso.sender, series, side, iso.qty, iso.price))
        start, noted = len(tape.events), len(tape.notices)
        order = NewOrder(0, member, iso.sender, self.symbol, series, side, iso.qty, iso.price)
        order.tif, order.iso = "ioc", True
        self.engine.handle(now, order)
        tape.notices[noted:] = [
            n for n in tape.notices[noted:] if not (type(n) is OrderState and n.member == member)
        ]
        fills: Counter[int] = Counter()
        for event in tape.events[start:]:
            if type(event) is Fill and event.member == member:
                fills[event.price] += event.qty
        at_limit = fills.pop(iso.price, 0)
        return AwayReport(iso.number, at_limit, iso.price, [(q, p) for p, q in fills.items()])

    def save(self) -> bytes:
        return msgpack.encode(snapshot.save(self.engine))

    def restore(self, saved: bytes) -> None:
        snapshot.restore(self.engine, msgpack.decode(saved, type=StoredClass3))

    def _address_for(self, notice: Message) -> str:
        if isinstance(notice, OrderState):
            if notice.member not in self.monitors:
                self.monitors[notice.member] = self.directory.monitor(notice.member)
            return self.monitors[notice.member]
        if isinstance(notice, ArmTriggered | QuoteCount):
            return self.directory.arm(notice.member)
        if isinstance(notice, Alarm):
            return self.directory.control
        if isinstance(notice, Exposure):
            return self.directory.halts()
        return self.router
