"""What is simulated around a live exchange. It hears and speaks only through the gateway, whose
journal is then the record of all members."""

from collections import deque

from msgspec import msgpack

from strikebook.actors.directory import class_at, venue_of
from strikebook.actors.machine import DRIVER, Machine, Outbox
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.engine.events import Alarm
from strikebook.engine.inputs import Tick
from strikebook.engine.message import Message
from strikebook.gateway.messages import FIRST_WORLD_REF, GATEWAY, Relay
from strikebook.sim.market.conductor import Conductor
from strikebook.sim.market.crowd import Crowd
from strikebook.sim.market.messages import CLEARING_NUMBERS, CONDUCTOR, ConductorConfig, CrowdConfig
from strikebook.sim.market.stock_crowd import StockCrowd
from strikebook.sim.scenario.surroundings import Outside, Stored, Surroundings

SURROUNDINGS = "surroundings"
MARKET = "market"


class Inherit(Message):
    """The surroundings as a scenario left them."""

    stored: bytes


class ScenarioWorld(Machine):
    def __init__(self) -> None:
        self.outside = Outside(0)
        self.venues: dict[str, Surroundings] = {}
        self.wakes_at = 0

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        outside = self.outside
        outside.out = Outbox(out.now)
        super().receive(source, messages, out)
        for venue in self.venues.values():
            for address, letter in venue.answer():
                outside.out.send(address, letter)
        for address, letters in outside.out.packets.items():
            out.send(GATEWAY, Relay(address, encode_packet(out.now, letters)))
        outside.alarms.pop_due(out.now)
        if (due := outside.alarms.earliest()) and due != self.wakes_at:
            self.wakes_at = due
            out.send(GATEWAY, Alarm(due))

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        if isinstance(message, Relay):
            venue = self.venues[venue_of(message.peer)]
            for news in packet_decoder().decode(message.packet)[1]:
                venue.pass_on(message.peer, class_at(message.peer), news)
        elif isinstance(message, Inherit):
            for stored in msgpack.decode(message.stored, type=list[Stored]):
                venue = Surroundings(self.outside, stored.directory)
                venue.restore(stored)
                self.venues[stored.directory.venue] = venue
        elif not isinstance(message, Tick):
            super().handle(source, message, out)


class MarketWorld(Machine):
    """The conductor and all participants of a configuration. Each crowd has its own refs."""

    def __init__(self, config: bytes) -> None:
        conductor, crowds = msgpack.decode(config, type=tuple[ConductorConfig, list[CrowdConfig]])
        self.directory = conductor.directory
        self.machines: dict[str, Machine] = {CONDUCTOR: Conductor(conductor)}
        self.names = [crowd.directory.outside_of(crowd.symbol) for crowd in crowds]
        for at, (name, crowd) in enumerate(zip(self.names, crowds, strict=True)):
            first_ref = FIRST_WORLD_REF + (at << 44)
            if crowd.directory.lists_stocks():
                self.machines[name] = stock = StockCrowd(crowd)
                stock.ref = first_ref
            else:
                self.machines[name] = options = Crowd(crowd)
                options.floor.ref = first_ref
        self.mail: deque[tuple[str, str, list[Message]]] = deque()

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        if source == DRIVER:
            self.mail.append((DRIVER, CONDUCTOR, messages))
        else:
            super().receive(source, messages, out)
        while self.mail:
            sender, receiver, letters = self.mail.popleft()
            sent = Outbox(out.now)
            self.machines[receiver].receive(sender, letters, sent)
            out.now = sent.now
            for address, packet in sent.packets.items():
                if address in self.machines:
                    self.mail.append((receiver, address, packet))
                elif address == DRIVER:
                    out.send_all(DRIVER, packet)
                else:
                    out.send(GATEWAY, Relay(address, encode_packet(out.now, packet)))

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        assert isinstance(message, Relay)
        venue = self.directory.at(venue_of(message.peer))
        news = [item for item in packet_decoder().decode(message.packet)[1] if _is_ours(item)]
        if symbol := class_at(message.peer):
            self.mail.append((message.peer, venue.outside_of(symbol), news))
            return
        for item in news:
            if ref := getattr(item, "ref", 0):
                is_theirs = ref > FIRST_WORLD_REF  # and not the operator's
                receiver = self.names[(ref - FIRST_WORLD_REF) >> 44] if is_theirs else ""
            else:
                symbol = getattr(item, "symbol", "")
                receiver = venue.outside_of(symbol) if symbol else CONDUCTOR
            if receiver:
                self.mail.append((message.peer, receiver, [item]))


def _is_ours(news: Message) -> bool:
    """What concerns a real client is not the participants' business, nor their help desk's."""
    member = getattr(news, "member", None)
    return member is None or member in CLEARING_NUMBERS
