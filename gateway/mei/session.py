"""A SesM session: its numbered messages, which outlast a connection, and their replay."""

from bisect import bisect_left

from msgspec import Struct

from strikebook.gateway.mei.door import LOGIN_RESPONSE
from strikebook.gateway.messages import Write
from strikebook.gateway.wire.sesm import packet

SESSION_ID = 1
KEPT = 100_000
"""Sequenced messages that can be replayed, beside those of `LASTING`."""
LASTING = (b"SN", b"SU")
REPLAY_STEP = 2_000
MOST_WAITING = 20_000
"""A client that lets this many packets gather behind its replay is disconnected."""
MESSAGE_AT = 11


class Session(Struct):
    highest: int = 0
    log: list[bytes] = []
    """Whole packets, in order."""
    lasting: int = 0
    """How many at the start of the log are kept for their type alone."""
    connection: int = 0
    waiting: list[bytes] = []
    replay_from: int = 0
    """0 unless a replay is running."""
    replay_to: int = 0
    is_draining: bool = False
    is_held: bool = False
    ticks_unheard: int = 0
    ticks_unspoken: int = 0

    def open(self, connection: int, wanted: int) -> Write:
        self.connection, self.replay_from, self.replay_to = connection, wanted, self.highest
        response = LOGIN_RESPONSE.pack(session=SESSION_ID, highest_sequence=self.highest)
        return Write(connection, packet(response))

    def close(self) -> None:
        self.connection = self.replay_from = self.ticks_unheard = self.ticks_unspoken = 0
        self.is_draining = self.is_held = False
        self.waiting = []

    def send(self, message: bytes, is_sequenced: bool) -> None:
        if is_sequenced:
            self.highest += 1
            whole = packet(b"S", self.highest.to_bytes(8, "little") + message)
            self.log.append(whole)
            if len(self.log) - self.lasting > KEPT * 5 // 4:
                self._forget()
        else:
            whole = packet(b"U", message)
        if self.connection:
            self.waiting.append(whole)

    def next_write(self) -> Write | None:
        """Nothing overtakes a replay, which goes in steps as the client takes it."""
        if self.is_draining or not (self.replay_from or self.waiting):
            return None
        self.ticks_unspoken = 0
        replayed = []
        if self.replay_from:
            start = bisect_left(self.log, self.replay_from, key=_number_of)
            end = bisect_left(self.log, self.replay_to + 1, key=_number_of)
            if end - start > REPLAY_STEP:
                self.replay_from, self.is_draining = _number_of(self.log[start + REPLAY_STEP]), True
                return Write(self.connection, b"".join(self.log[start : start + REPLAY_STEP]), True)
            self.replay_from, replayed = 0, [*self.log[start:end], packet(b"C")]
        waiting, self.waiting = self.waiting, []
        return Write(self.connection, b"".join(replayed + waiting))

    def _forget(self) -> None:
        self.log[:-KEPT] = [old for old in self.log[:-KEPT] if old.startswith(LASTING, MESSAGE_AT)]
        self.lasting = len(self.log) - KEPT


def _number_of(whole: bytes) -> int:
    return int.from_bytes(whole[3:MESSAGE_AT], "little")
