"""The FIX session layer: numbering, heartbeats, gaps and resending.

Reports wait unnumbered until their member is logged on, so even a logon that resets the numbers
gets what it missed. What is numbered is kept, and sent again on request.
"""

from collections.abc import Callable

from msgspec import Struct

from strikebook.engine.prices import SECOND
from strikebook.gateway.fix import codec, dictionary
from strikebook.gateway.fix.dictionary import Fields, Malformed, Request
from strikebook.gateway.messages import Drop, Write
from strikebook.gateway.service import Desk

KEPT_REPORTS = 100_000
MOST_WAITING = 500_000
"""Past this a session is logged out, and a drop copy loses its oldest reports."""
BURST = 5_000
"""Reports that go out before the peer must have read some."""
LONGEST_HEARTBEAT = 3_600
BAN = SECOND
"""Rule 519C(c)(2): no logon for this long after a session has fallen silent."""
ADMIN = frozenset("012345A")
OTHER_FIX_TYPES = frozenset("6789BCEJKLMNPQRSTVWXYZabcdefghijklm")
SENDING_TIME = frozenset(["52"])


class Session(Struct):
    us: str
    them: str
    expected: int = 1
    numbered: int = 0
    kept: dict[int, tuple[int, str, str]] = {}
    """By number: when each report was first sent, its type, and its body."""
    oldest: int = 1
    waiting: list[tuple[str, str]] = []
    connection: int = 0
    heartbeat: int = 0
    heard_at: int = 0
    sent_at: int = 0
    is_tested: bool = False
    is_draining: bool = False
    asked_up_to: int = 0
    """The highest number that has come past a gap for which a resend is asked."""
    resending: tuple[int, int] | None = None
    banned_until: int = 0


class Link:
    """A session while it is being worked on."""

    def __init__(self, desk: Desk, session: Session, ended: Callable[[], None]) -> None:
        self.desk = desk
        self.session = session
        self.ended = ended
        self.names = codec.join({49: session.us, 56: session.them})
        self.unwritten: list[bytes] = []

    def log_on(self, connection: int, logon: Request) -> None:
        session, fields = self.session, logon.fields
        session.connection = connection
        session.heartbeat = int(fields["108"]) * SECOND
        session.heard_at = self.desk.shared.wall
        session.is_tested = session.is_draining = False
        session.asked_up_to, session.resending = 0, None
        is_reset = fields.get("141") == "Y"
        if is_reset:
            session.expected, session.numbered, session.kept, session.oldest = 1, 0, {}, 1
        number = int(fields["34"])
        if number < session.expected:
            self._log_out_too_low(number)
            return
        self.admin("A", {98: 0, 108: fields["108"], 141: "Y" * is_reset})
        if number > session.expected:
            self._ask_for_gap(number)
        else:
            session.expected += 1

    def receive(self, frame: bytes) -> Request | None:
        """Return a request that is for the application, in its turn."""
        session = self.session
        session.heard_at, session.is_tested = self.desk.shared.wall, False
        pairs = codec.split(frame)
        fields = dict(pairs)
        if not pairs or pairs[0][0] != "35":
            return None  # It is garbled.
        kind, number = fields["35"], codec.read_number(fields.get("34", ""))
        if number is None:
            self.log_out("MsgSeqNum (34) is missing, or is no number")
        elif fields.get("49") != session.them or fields.get("56") != session.us:
            self.reject(fields, Malformed(dictionary.COMP_ID_PROBLEM, "49", "or 56 has changed"))
            self.log_out("a CompID has changed")
        elif number == session.expected or self._acts_out_of_turn(kind, number, fields):
            try:
                return self._take(kind, number, pairs, fields)
            except Malformed as error:
                self.reject(fields, error)
        return None

    def reject(self, fields: Fields, error: Malformed) -> None:
        reason = "" if error.reason is None else error.reason
        self.admin(
            "3", {45: fields["34"], 371: error.tag, 372: fields["35"], 373: reason, 58: error}
        )

    def admin(self, kind: str, fields: dict[int, object]) -> None:
        self.session.numbered += 1
        self._write(kind, self.session.numbered, codec.join(fields))

    def log_out(self, why: str) -> None:
        self.admin("5", {58: why})
        self.desk.emit(Write(self.session.connection, b"".join(self.unwritten)))
        self.desk.emit(Drop(self.session.connection))
        self.end()

    def end(self) -> None:
        self.unwritten = []
        self.ended()
        self.session.connection = 0

    def tick(self) -> None:
        session, wall = self.session, self.desk.shared.wall
        silence = wall - session.heard_at
        patience = session.heartbeat + max(session.heartbeat // 5, SECOND // 2)
        if silence > 2 * patience:
            session.banned_until = wall + BAN
            self.log_out("no answer to the test request")
        elif len(session.waiting) > MOST_WAITING and session.is_draining:
            self.log_out("reports are not being read")
        elif silence > patience and not session.is_tested:
            session.is_tested = True
            self.admin("1", {112: codec.format_time(wall)})
        elif wall - session.sent_at >= session.heartbeat - SECOND // 4:
            self.admin("0", {})

    def flush(self) -> None:
        session = self.session
        if not session.connection:
            return
        asks_back = False
        if not session.is_draining:
            if session.resending:
                self._resend(*session.resending)
            if not session.resending:
                self._send_waiting()
            asks_back = session.is_draining = bool(session.resending or session.waiting)
        if self.unwritten or asks_back:
            self.desk.emit(Write(session.connection, b"".join(self.unwritten), asks_back))
            self.unwritten = []

    def _acts_out_of_turn(self, kind: str, number: int, fields: Fields) -> bool:
        """Anything else past a gap is dropped, since the peer is asked for all from the gap on."""
        if kind == "4" and fields.get("123") != "Y":
            return True
        if number < self.session.expected:
            if fields.get("43") != "Y":
                self._log_out_too_low(number)
            return False
        if kind != "5":
            self._ask_for_gap(number)
        return kind in ("2", "5")

    def _take(self, kind: str, number: int, pairs: codec.Pairs, fields: Fields) -> Request | None:
        session = self.session
        expected = session.expected
        if number == expected and (kind != "4" or fields.get("123") == "Y"):
            session.expected += 1
        if kind not in dictionary.MESSAGES:
            if kind in OTHER_FIX_TYPES:
                return Request(fields, {})
            raise Malformed(dictionary.BAD_TYPE, "35", "is not a FIX 4.2 message type")
        request = dictionary.read(kind, pairs, fields)
        dictionary.require(SENDING_TIME, fields)
        if "43" in fields and fields["43"] == "Y" and "122" not in fields and kind != "4":
            raise Malformed(dictionary.MISSING_TAG, "122", "is missing")
        if kind not in ADMIN:
            return request
        if kind == "1":
            self.admin("0", {112: fields["112"]})
        elif kind == "2":
            self._start_resending(int(fields["7"]), int(fields["16"]))
        elif kind == "4":
            if int(fields["36"]) < session.expected:
                raise Malformed(dictionary.BAD_VALUE, "36", f"is below {session.expected}")
            session.expected = int(fields["36"])
        elif kind == "5":
            self._send_waiting()
            self.log_out("")
        elif kind == "A":
            self.log_out("already logged on")
        return None

    def _ask_for_gap(self, number: int) -> None:
        session = self.session
        if session.asked_up_to < session.expected:
            self.admin("2", {7: session.expected, 16: 0})
        session.asked_up_to = max(session.asked_up_to, number)

    def _log_out_too_low(self, number: int) -> None:
        self.log_out(f"MsgSeqNum too low, expecting {self.session.expected} but received {number}")

    def _start_resending(self, first: int, last: int) -> None:
        session = self.session
        if not 0 < first <= session.numbered or 0 != last < first:
            raise Malformed(
                dictionary.BAD_VALUE, "7", f"must start a range in 1-{session.numbered}"
            )
        last = min(last or session.numbered, session.numbered)
        before = session.resending or (first, last)
        session.resending = (min(first, before[0]), max(last, before[1]))

    def _resend(self, first: int, last: int) -> None:
        session = self.session
        start = max(first, min(session.oldest, last + 1))
        end = min(last + 1, start + BURST)
        gap = first
        for number in range(start, end):
            if number in session.kept:
                self._fill_gap(gap, number)
                sent_at, kind, body = session.kept[number]
                self._write(kind, number, _repeat(sent_at) + body)
                gap = number + 1
        self._fill_gap(gap, end)
        session.resending = (end, last) if end <= last else None

    def _fill_gap(self, first: int, following: int) -> None:
        if first < following:
            body = codec.join({123: "Y", 36: following})
            self._write("4", first, _repeat(self.desk.shared.wall) + body)

    def _send_waiting(self) -> None:
        session, wall = self.session, self.desk.shared.wall
        kept, names, stamp = session.kept, self.names, codec.format_time(wall)
        for number, (kind, body) in enumerate(session.waiting[:BURST], session.numbered + 1):
            kept[number] = (wall, kind, body)
            self.unwritten.append(
                codec.encode(f"35={kind}\x01{names}34={number}\x0152={stamp}\x01{body}")
            )
            session.numbered, session.sent_at = number, wall
        del session.waiting[:BURST]
        while len(kept) > KEPT_REPORTS:
            kept.pop(session.oldest, None)
            session.oldest += 1

    def _write(self, kind: str, number: int, body: str) -> None:
        wall = self.session.sent_at = self.desk.shared.wall
        header = f"35={kind}\x01{self.names}34={number}\x0152={codec.format_time(wall)}\x01"
        self.unwritten.append(codec.encode(header + body))


def _repeat(sent_at: int) -> str:
    return f"43=Y\x01122={codec.format_time(sent_at)}\x01"
