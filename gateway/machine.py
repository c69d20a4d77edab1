"""The gateway: all that passes between the exchange and the outside goes through this machine.

Its journal has each frame that a client sent, before anything is done about it. So after a crash
it comes back with every session's numbers and reports, and the journal is the members' record.
"""

from collections.abc import Callable
from heapq import heappop, heappush

from msgspec import Raw, Struct, msgpack

from strikebook.actors.directory import Directory
from strikebook.actors.machine import DRIVER, Machine, Outbox
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.engine.events import Alarm, Halted, LimitStateChanged, Opened, Tops
from strikebook.engine.inputs import Tick
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.engine.strategies.messages import (
    StockOrder,
    StockReport,
    StockTerms,
    StrategyListed,
)
from strikebook.gateway.messages import (
    WORLD,
    Arrived,
    Clock,
    Drained,
    GoLive,
    Lost,
    Operate,
    Relay,
    Restarted,
)
from strikebook.gateway.operator import Operator
from strikebook.gateway.service import Desk, Service, Shared
from strikebook.routing.messages import AwayOrder, AwayReport

TICK = SECOND // 4
ERRANDS = (AwayOrder, StockOrder, AwayReport, StockReport)
BETWEEN_VENUES = (*ERRANDS, Tops, Halted, Opened, LimitStateChanged, StockTerms)


class GatewayConfig(Struct, frozen=True):
    directories: list[Directory]
    has_participants: bool
    """Simulated ones, who must hear everything."""


class Gateway(Machine):
    def __init__(self, config: GatewayConfig, kinds: dict[str, Callable[[Desk], Service]]) -> None:
        self.config = config
        self.desk = Desk(config.directories)
        self.operator = Operator(self.desk)
        self.services = {name: kind(self.desk) for name, kind in kinds.items()}
        self.services["operator"] = self.operator
        self.desk.services = list(self.services.values())
        self.decode = packet_decoder().decode

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        self.desk.out = out
        if source in (DRIVER, WORLD):
            super().receive(source, messages, out)
        else:
            self._hear(source, messages, out)
        shared = self.desk.shared
        while shared.is_live and shared.alarms and shared.alarms[0][0] <= out.now:
            out.send(heappop(shared.alarms)[1], Tick())
        for service in self.desk.services:
            service.flush()

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        desk = self.desk
        if isinstance(message, Arrived):
            self.services[message.service].received(message.connection, message.frames)
        elif isinstance(message, Clock):
            before, desk.shared.wall = desk.shared.wall, message.wall
            for service in desk.services if before // TICK != message.wall // TICK else ():
                service.tick()
        elif isinstance(message, Relay):
            for request in self.decode(message.packet)[1]:
                desk.send(message.peer, request)
        elif isinstance(message, Alarm):
            heappush(desk.shared.alarms, (message.at, source))
        elif isinstance(message, Drained):
            self.services[message.service].drained(message.connection)
        elif isinstance(message, Lost):
            self.services[message.service].lost(message.connection)
        elif isinstance(message, Restarted):
            for service in desk.services:
                service.restarted()
        elif isinstance(message, Operate):
            self.operator.command(message)
        elif isinstance(message, GoLive):
            desk.shared.is_live = True
        else:
            super().handle(source, message, out)

    def is_due(self, now: int, wall: int) -> bool:
        """Whether a `Clock` would set anything off."""
        shared = self.desk.shared
        has_alarm = bool(shared.alarms) and shared.alarms[0][0] <= now
        return has_alarm or shared.wall // TICK != wall // TICK

    def save(self) -> bytes:
        states = {name: service.state for name, service in self.services.items()}
        return msgpack.encode({"shared": self.desk.shared, **states})

    def restore(self, saved: bytes) -> None:
        parts = msgpack.decode(saved, type=dict[str, Raw])
        self.desk.shared = msgpack.decode(parts.pop("shared"), type=Shared)
        for name, part in parts.items():
            service = self.services[name]
            service.state = msgpack.decode(part, type=type(service.state))

    def _hear(self, source: str, messages: list[Message], out: Outbox) -> None:
        desk = self.desk
        venue, role, name = source.split(".", 2)
        symbol = name if role == "class" else ""
        kinds = set(map(type, messages))
        for message in messages if Alarm in kinds or StrategyListed in kinds else ():
            if type(message) is Alarm:
                heappush(desk.shared.alarms, (message.at, source))
            elif type(message) is StrategyListed:
                desk.shared.catalogues[venue].learn(symbol, message)
        for service in desk.services:
            service.heard(venue, symbol, messages)
        if self.config.has_participants:
            self._relay(WORLD, source, [m for m in messages if type(m) is not Alarm], out)
        elif not desk.shared.is_live:
            self._relay(DRIVER, source, messages, out)
        else:
            wanted = BETWEEN_VENUES if len(desk.directories) > 1 else ERRANDS
            if not kinds.isdisjoint(wanted):
                self._relay(WORLD, source, [m for m in messages if type(m) in wanted], out)

    def _relay(self, to: str, source: str, messages: list[Message], out: Outbox) -> None:
        if messages:
            out.send(to, Relay(source, encode_packet(out.now, messages)))
