"""The SesM sessions that ask for messages again, or for a refresh."""

from msgspec import Struct

from strikebook.engine.prices import SECOND
from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.feeds.door import LOGIN, RESPONSE, is_login
from strikebook.gateway.feeds.publisher import Publisher
from strikebook.gateway.feeds.table import SESSION
from strikebook.gateway.messages import Drop, Write
from strikebook.gateway.service import Desk
from strikebook.gateway.wire.codec import LAYOUTS
from strikebook.gateway.wire.sesm import packet

MOST_SESSIONS = 32
MOST_OWED_BYTES = 16 * 2**20
"""To all sessions together. Past this, a request is refused."""
CHUNK_BYTES = 128 * 2**10
PATIENCE = 10 * SECOND
REQUEST = LAYOUTS["sesm"]["retransmission_request"]


class Session(Struct):
    protocol: str
    heard_at: int
    sent_at: int
    owed: bytes = b""
    """An answer is made whole at once, so that a refresh is true as of one sequence number."""
    is_draining: bool = False
    is_ending: bool = False
    refreshed: str = ""
    """The types asked for since nothing was owed, which bounds the work of a burst of requests."""


class Retransmission:
    def __init__(
        self, sessions: dict[int, Session], publishers: list[Publisher], desk: Desk
    ) -> None:
        self.sessions = sessions
        self.desk = desk
        self.feeds = {c.feed.protocol: (p, c) for p in publishers for c in p.channels.values()}

    def received(self, connection: int, frames: list[bytes]) -> None:
        wall = self.desk.shared.wall
        if connection not in self.sessions:
            if not is_login(frames[0]):
                return
            self._log_in(connection, frames[0])
            frames = frames[1:]
        session = self.sessions[connection]
        session.heard_at = wall
        for frame in frames:
            if not session.is_ending:
                self._answer(session, frame)
        self._write(connection, session)

    def drained(self, connection: int) -> None:
        if session := self.sessions.get(connection):
            session.is_draining, session.heard_at = False, self.desk.shared.wall
            self._write(connection, session)

    def tick(self) -> None:
        wall = self.desk.shared.wall
        for connection, session in list(self.sessions.items()):
            if wall - session.heard_at > PATIENCE:
                self._drop(connection)
            elif wall - session.sent_at >= SECOND and not session.is_draining:
                session.sent_at = wall
                self.desk.emit(Write(connection, packet(b"0")))

    def _log_in(self, connection: int, frame: bytes) -> None:
        login, wall = LOGIN.unpack(frame), self.desk.shared.wall
        session = self.sessions[connection] = Session(login["protocol"], wall, wall)
        if len(self.sessions) > MOST_SESSIONS:
            _end(session, "A", "too many sessions")
            return
        channel = self.feeds[session.protocol][1] if session.protocol in self.feeds else None
        highest, wanted = channel.stream.sequence if channel else 0, login["sequence"]
        if login["version"] != "1.1":
            status = "I"
        elif channel is None:
            status = "A"
        elif login["session"] not in (0, SESSION):
            status = "S"
        else:
            status = "N" if wanted and not channel.oldest() <= wanted <= highest + 1 else " "
        response = RESPONSE.pack(status=status, session=SESSION, highest_sequence=highest)
        session.owed, session.is_ending = packet(response), status != " "
        if channel and wanted and not session.is_ending:
            session.owed += _replay(channel, wanted, highest) + packet(b"C")

    def _answer(self, session: Session, frame: bytes) -> None:
        publisher, channel = self.feeds[session.protocol]
        kind = frame[:1]
        if kind in (b"1", b"T"):
            return
        if kind == b"X":
            session.is_ending = True
        elif sum(len(other.owed) for other in self.sessions.values()) > MOST_OWED_BYTES:
            _end(session, "A", "busy; try again")
        elif kind == REQUEST.type and len(frame) == REQUEST.size:
            _retransmit(session, channel, **REQUEST.unpack(frame))
        elif len(frame) == 3 and frame[:2] == b"UR" and chr(frame[2]) in channel.feed.refreshes:
            _refresh(session, publisher, channel, chr(frame[2]))
        else:
            _end(session, "B", "bad packet")

    def _write(self, connection: int, session: Session) -> None:
        if session.owed and not session.is_draining:
            chunk, session.owed = session.owed[:CHUNK_BYTES], session.owed[CHUNK_BYTES:]
            session.is_draining, session.sent_at = True, self.desk.shared.wall
            self.desk.emit(Write(connection, chunk, asks_back=True))
        if not session.owed:
            session.refreshed = ""
            if session.is_ending:
                self._drop(connection)

    def _drop(self, connection: int) -> None:
        del self.sessions[connection]
        self.desk.emit(Drop(connection))


def _retransmit(session: Session, channel: Channel, first: int, last: int) -> None:
    oldest, highest = channel.oldest(), channel.stream.sequence
    if oldest <= first <= min(last, highest):
        session.owed += _replay(channel, first, last)
        _end(session, "A", "served")
    else:
        _end(session, "A", f"only {oldest} to {highest} can be sent again")


def _refresh(session: Session, publisher: Publisher, channel: Channel, kind: str) -> None:
    if kind in session.refreshed:
        _end(session, "B", "that refresh is already on its way")
        return
    session.refreshed += kind
    layouts = channel.feed.refresh_layouts
    head = layouts["refresh_response"].pack(sequence=channel.stream.sequence)
    image = channel.restamp(publisher.image(channel, channel.feed.refreshes[kind]))
    session.owed += b"".join([packet(b"U", head + m) for m in (channel.clock(), *image)])
    session.owed += packet(b"U", layouts["end_of_refresh"].pack(refresh_type=kind))


def _replay(channel: Channel, first: int, last: int) -> bytes:
    packets = channel.replay(first, last)
    return b"".join([packet(b"S", p.sequence.to_bytes(8, "little") + p.message) for p in packets])


def _end(session: Session, reason: str, text: str) -> None:
    session.owed += packet(b"G", (reason + text).encode())
    session.is_ending = True
