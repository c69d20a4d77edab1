"""One feed's numbered stream: its datagrams, its heartbeats, and what it keeps for recovery."""

import struct
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from msgspec import Struct

from strikebook.engine.prices import SECOND
from strikebook.gateway.feeds.table import SESSION, Feed
from strikebook.gateway.messages import Datagram
from strikebook.gateway.service import Desk
from strikebook.gateway.wire import mach
from strikebook.gateway.wire.codec import LAYOUTS

MOST_KEPT_BYTES = 2**20


class Stream(Struct):
    is_started: bool = False
    sequence: int = 0
    second: int = -1
    sent_at: int = 0
    kept: list[bytes] = []
    """The latest datagrams, with no gap."""
    kept_bytes: int = 0
    book: dict[int, bytes] = {}
    """For a refresh: the message that describes each side of a top, or each open order."""


class Channel:
    def __init__(self, feed: Feed, stream: Stream, desk: Desk) -> None:
        self.feed = feed
        self.stream = stream
        self.desk = desk
        self.layouts = LAYOUTS[feed.name]
        self.waiting: list[bytes] = []
        """Empty between packets."""

    def pack(self, name: str, *repeats: dict[str, Any], **values: Any) -> bytes:
        """A number too large for its field becomes the largest that fits."""
        layout = self.layouts[name]
        values["nanoseconds"] = self.desk.out.now % SECOND
        try:
            return layout.pack(*repeats, **values)
        except struct.error:
            return layout.pack(*map(layout.group.fit, repeats), **layout.head.fit(values))

    def send(self, name: str, **values: Any) -> bytes:
        layout = self.layouts[name]
        values["nanoseconds"] = self.desk.out.now % SECOND
        try:
            message = layout.type + layout.head.packer(**values)
        except struct.error:
            message = self.pack(name, **values)
        self.waiting.append(message)
        return message

    def clock(self) -> bytes:
        return self.layouts["system_time"].pack(seconds=self.desk.out.now // SECOND % 2**32)

    def restamp(self, messages: list[bytes]) -> list[bytes]:
        """Every message but the system time has its nanoseconds just after its type."""
        stamp = (self.desk.out.now % SECOND).to_bytes(4, "little")
        return [message[:1] + stamp + message[5:] for message in messages]

    def start(self, messages: list[bytes]) -> None:
        self.stream.is_started = True
        self._emit(mach.Packet(0, mach.START, SESSION).encode())
        self.waiting[:] = self.restamp(messages)

    def beat(self) -> None:
        stream = self.stream
        if stream.is_started and not 0 <= self.desk.shared.wall - stream.sent_at < SECOND:
            self._emit(mach.Packet(stream.sequence, mach.HEARTBEAT, SESSION).encode())

    def flush(self) -> None:
        stream, messages = self.stream, self.waiting
        if not messages:
            return
        self.waiting = []
        if not stream.is_started:
            return
        if (second := self.desk.out.now // SECOND) != stream.second:
            stream.second = second
            messages.insert(0, self.clock())
        for datagram in mach.bundle(messages, stream.sequence + 1, SESSION):
            self._publish(datagram)
        stream.sequence += len(messages)

    def oldest(self) -> int:
        stream = self.stream
        return mach.first_sequence(stream.kept[0]) if stream.kept else stream.sequence + 1

    def replay(self, first: int, last: int) -> Iterator[mach.Packet]:
        kept = self.stream.kept
        start = max(bisect_right(kept, first, key=mach.first_sequence) - 1, 0)
        for datagram in kept[start : bisect_right(kept, last, key=mach.first_sequence)]:
            yield from (p for p in mach.split(datagram) if first <= p.sequence <= last)

    def _publish(self, datagram: bytes) -> None:
        stream = self.stream
        self._emit(datagram)
        stream.kept.append(datagram)
        stream.kept_bytes += len(datagram)
        if stream.kept_bytes > MOST_KEPT_BYTES:
            count = len(stream.kept) // 8 + 1
            stream.kept_bytes -= sum(map(len, stream.kept[:count]))
            del stream.kept[:count]

    def _emit(self, datagram: bytes) -> None:
        self.stream.sent_at = self.desk.shared.wall
        self.desk.emit(Datagram(self.feed.channel, datagram))
