"""The class: it owns every book of one option class, and never waits for another actor."""

from msgspec import msgpack

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Machine, Outbox
from strikebook.engine import snapshot
from strikebook.engine.events import Alarm, ArmTriggered, Exposure, OrderState, QuoteCount, Tops
from strikebook.engine.message import Message
from strikebook.engine.option_class import OptionClass
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.stored import StoredClass


class ClassActor(Machine):
    def __init__(self, directory: Directory, symbol: str) -> None:
        self.directory = directory
        self.engine = OptionClass(symbol, RULEBOOKS[directory.venue])
        if directory.keeps_v1_rules:
            self.engine.market.keep_v1_rules()
        self.outside = directory.outside_of(symbol)
        self.nbbo = directory.nbbo(symbol)
        self.router = directory.router(symbol)
        self.monitors: dict[str, str] = {}

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        handle = self.engine.handle
        for message in messages:
            handle(out.now, message)
        tape = self.engine.tape
        events, tape.events = tape.events, []
        notices, tape.notices = tape.notices, []
        out.send_all(self.outside, events)
        out.send_all(self.nbbo, [event for event in events if type(event) is Tops])
        for notice in notices:
            out.send(self._address_for(notice), notice)

    def save(self) -> bytes:
        return msgpack.encode(snapshot.save(self.engine))

    def restore(self, saved: bytes) -> None:
        snapshot.restore(self.engine, msgpack.decode(saved, type=StoredClass))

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
