"""The MEI service: one port for each market maker at each options venue."""

from typing import cast, get_args

from msgspec import Struct

from strikebook.actors.messages import AddMaker
from strikebook.engine.inputs import BulkQuote, Equote, ListSeries, NewOrder
from strikebook.engine.message import Message
from strikebook.engine.strategies.messages import ComplexQuote
from strikebook.gateway.mei import equotes, listings, quotes, requests
from strikebook.gateway.mei.door import ADMITTED, BAD_PACKET, LOGIN, LOGIN_RESPONSE
from strikebook.gateway.mei.listings import TRADING, Status
from strikebook.gateway.mei.news import News, Reader, protection_triggered
from strikebook.gateway.mei.port import Port
from strikebook.gateway.mei.risk import Risk
from strikebook.gateway.mei.session import MOST_WAITING, SESSION_ID
from strikebook.gateway.messages import FIRST_REF, Drop, Hold, Write
from strikebook.gateway.service import Desk, Service
from strikebook.gateway.wire.sesm import packet

HEARTBEAT_TICKS = 4
SILENT_TICKS = 12
"""Three seconds. Ticks are counted, so that a stall of the gateway's own is no client's silence."""
MOST_UNANSWERED = 1_000
"""Past this many requests in flight, a port is not read until half are answered."""
NEWS = frozenset(get_args(News))


class State(Struct):
    ports: dict[str, dict[str, Port]]
    """By venue and member."""
    statuses: dict[str, dict[str, Status]]
    """By venue and class."""
    connections: dict[int, tuple[str, str]] = {}


class MeiService(Service):
    state: State

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        venues = [venue for venue, at in desk.directories.items() if not at.lists_stocks()]
        self.state = State({venue: {} for venue in venues}, {venue: {} for venue in venues})
        self.stirred: dict[tuple[str, str], Port] = {}
        """The ports that may have something to send."""

    def received(self, connection: int, frames: list[bytes]) -> None:
        if frames[0].startswith(ADMITTED):
            self._log_in(connection, frames[0])
            frames = frames[1:]
        if (port := self._port_on(connection)) is None:
            return
        port.session.ticks_unheard = 0
        for frame in frames:
            kind = frame[:1]
            if kind in b"1T" or (kind == b"U" and requests.take(self.desk, port, frame[1:])):
                continue
            self._end(port, b"" if kind == b"X" else BAD_PACKET)
            return

    def drained(self, connection: int) -> None:
        if port := self._port_on(connection):
            port.session.is_draining = False

    def lost(self, connection: int) -> None:
        if port := self._port_on(connection):
            del self.state.connections[connection]
            port.session.close()
            Risk(self.desk, port).cancel_on_loss()

    def restarted(self) -> None:
        for connection in list(self.state.connections):
            self.lost(connection)

    def tick(self) -> None:
        for venue, member in list(self.state.connections.values()):
            port = self._stir(self.state.ports[venue][member])
            session = port.session
            session.ticks_unheard = 0 if session.is_held else session.ticks_unheard + 1
            session.ticks_unspoken += 1
            if session.ticks_unheard > SILENT_TICKS:
                self._end(port, packet(b"G", b"A519C(c)(1): nothing heard for 3 seconds"))
            elif session.ticks_unspoken >= HEARTBEAT_TICKS and not session.waiting:
                session.waiting.append(packet(b"0"))

    def sent(self, venue: str, symbol: str, message: Message) -> None:
        if type(message) is NewOrder or (ports := self.state.ports.get(venue)) is None:
            return
        catalogue = self.desk.shared.catalogues[venue]
        if isinstance(message, BulkQuote | Equote | ComplexQuote):
            if message.ref < FIRST_REF and not self.desk.shared.is_live and message.member in ports:
                self._adopt(ports[message.member], symbol, message)
        elif isinstance(message, AddMaker) and message.symbol in catalogue.classes:
            port = ports.setdefault(message.member, Port(venue, message.member))
            if port.session.highest:
                self._describe(self._stir(port), message.symbol)
        elif isinstance(message, ListSeries):
            id = catalogue.classes[symbol].series[-1]
            self._announce(venue, symbol, listings.series_update(catalogue, id, self.desk.out.now))

    def heard(self, venue: str, symbol: str, messages: list[Message]) -> None:
        if (ports := self.state.ports.get(venue)) is None:
            return
        readers: dict[str, Reader] = {}
        for message in messages:
            kind = type(message)
            if kind in NEWS:
                news = cast(News, message)
                if (reader := readers.get(news.member)) is None:
                    if (port := ports.get(news.member)) is None:
                        continue
                    reader = readers[news.member] = Reader(self.desk, self._stir(port), symbol)
                    if reader.reports:
                        self._begin(port)
                reader.read(news)
            elif kind in TRADING and symbol:
                self._follow_status(venue, symbol, listings.status_after(message))
        for reader in readers.values():
            reader.finish()

    def flush(self) -> None:
        for port in list(self.stirred.values()):
            session = port.session
            port.release()
            if not session.connection:
                continue
            if write := session.next_write():
                self.desk.emit(write)
            is_held = len(port.turns) > MOST_UNANSWERED // (2 if session.is_held else 1)
            if len(session.waiting) > MOST_WAITING:
                self._end(port, packet(b"G", b"Athe replay is read too slowly"))
            elif is_held != session.is_held:
                session.is_held = is_held
                self.desk.emit(Hold(session.connection, is_held))
        self.stirred.clear()

    def _log_in(self, connection: int, frame: bytes) -> None:
        login = LOGIN.unpack(frame)
        ports = self.state.ports.get(login["protocol"].lower())
        port = (ports or {}).get(login["user"])
        if port is not None:
            port.is_followed = True
            self._begin(port)
        if login["version"] != "1.1":
            status = "I"
        elif port is None:
            status = "A" if ports is None else "X"
        elif port.session.connection:
            status = "L"
        elif login["session"] not in (0, SESSION_ID):
            status = "S"
        elif login["sequence"] > port.session.highest + 1:
            status = "N"
        else:
            self.state.connections[connection] = (port.venue, port.member)
            self.desk.emit(port.session.open(connection, login["sequence"]))
            for symbol in port.purged:
                port.session.send(protection_triggered(port, symbol, self.desk.out.now), False)
            return
        highest = port.session.highest if port else 0
        refusal = LOGIN_RESPONSE.pack(status=status, session=SESSION_ID, highest_sequence=highest)
        self.desk.emit(Write(connection, packet(refusal)))
        self.desk.emit(Drop(connection))

    def _end(self, port: Port, farewell: bytes) -> None:
        connection = port.session.connection
        port.release()
        if write := port.session.next_write():
            farewell = write.data + farewell
        self.desk.emit(Write(connection, farewell))
        self.desk.emit(Drop(connection))
        self.lost(connection)

    def _adopt(self, port: Port, symbol: str, message: BulkQuote | Equote | ComplexQuote) -> None:
        port.is_followed = True
        if isinstance(message, BulkQuote):
            quotes.adopt(port, message)
        elif isinstance(message, Equote):
            equotes.adopt(self.desk, port, symbol, message)

    def _begin(self, port: Port) -> None:
        """A session's first messages, whether a login or some news is first to need it."""
        if not port.session.highest:
            port.session.send(listings.system_state(self.desk.out.now), True)
            for symbol in Risk(self.desk, port).appointments():
                self._describe(port, symbol)

    def _describe(self, port: Port, symbol: str) -> None:
        catalogue, now = self.desk.shared.catalogues[port.venue], self.desk.out.now
        for id in catalogue.classes[symbol].series:
            port.tell(symbol, listings.series_update(catalogue, id, now))
        if status := self.state.statuses[port.venue].get(symbol):
            port.tell(symbol, listings.trading_status(symbol, status, now))

    def _follow_status(self, venue: str, symbol: str, status: Status) -> None:
        if self.state.statuses[venue].get(symbol) != status:
            self.state.statuses[venue][symbol] = status
            self._announce(
                venue, symbol, listings.trading_status(symbol, status, self.desk.out.now)
            )

    def _announce(self, venue: str, symbol: str, message: bytes) -> None:
        for member in self.desk.shared.catalogues[venue].classes[symbol].makers:
            port = self.state.ports[venue][member]
            if port.session.highest:
                self._stir(port).tell(symbol, message)

    def _port_on(self, connection: int) -> Port | None:
        if (key := self.state.connections.get(connection)) is None:
            return None
        return self._stir(self.state.ports[key[0]][key[1]])

    def _stir(self, port: Port) -> Port:
        self.stirred[port.venue, port.member] = port
        return port
