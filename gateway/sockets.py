"""The gateway's sockets, on a thread of their own. They only cut frames and move bytes."""

import asyncio
import socket
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import count

from strikebook.gateway.access import LOOPBACK, Access, Door, Refused
from strikebook.gateway.messages import (
    Arrived,
    Datagram,
    Drained,
    Drop,
    Hold,
    Lost,
    Output,
    Write,
)

MOST_CONNECTIONS = 500
MOST_UNREAD_BYTES = 32 * 2**20
"""A peer that falls this far behind is disconnected."""
LOW_WATER_BYTES = 256 * 2**10
MOST_WAITING_BYTES = 128 * 2**10
"""Read from one connection, and not yet taken by the machine."""
LOGIN_SECONDS = 30
LINGER_SECONDS = 5

News = Arrived | Drained | Lost


class Connection(asyncio.Protocol):
    transport: asyncio.Transport

    def __init__(self, sockets: "Sockets", service: str, door: Door) -> None:
        self.sockets = sockets
        self.service = service
        self.door = door
        self.number = next(sockets.numbers)
        self.splitter = door.splitter()
        self.is_admitted = self.is_dropped = self.is_behind = self.owes_drained = False
        self.holds: set[str] = set()
        """Why it is not being read."""
        self.waiting_bytes = 0
        self.allowance = float(door.most_frames)
        self.counted_at = time.monotonic()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self.transport = transport
        if len(self.sockets.connections) >= MOST_CONNECTIONS:
            transport.abort()
            return
        self.sockets.connections[self.number] = self
        transport.set_write_buffer_limits(LOW_WATER_BYTES, LOW_WATER_BYTES)
        self.sockets.loop.call_later(LOGIN_SECONDS, self._end_unless_admitted)

    def data_received(self, data: bytes) -> None:
        if self.is_dropped:
            return
        try:
            frames = self.splitter.feed(data)
            if frames and not self.is_admitted:
                frames[0] = self.door.admit(frames[0], self.sockets.access.credentials)
                self.is_admitted = True
        except Refused as refusal:
            self.transport.write(refusal.farewell)
            self._report_loss()
            self.drop()
            return
        if frames:
            self.sockets.tell(Arrived(self.service, self.number, frames))
            self._slow_down(len(frames), len(data))

    def connection_lost(self, exc: Exception | None) -> None:
        self.sockets.connections.pop(self.number, None)
        self._report_loss()

    def pause_writing(self) -> None:
        self.is_behind = True

    def resume_writing(self) -> None:
        self.is_behind = False
        if self.owes_drained:
            self.owes_drained = False
            self.sockets.tell(Drained(self.service, self.number))

    def write(self, data: bytes, asks_back: bool) -> None:
        if self.transport.get_write_buffer_size() > MOST_UNREAD_BYTES:
            self.transport.abort()
        elif not self.transport.is_closing():
            self.transport.write(data)
            self.owes_drained |= asks_back
            if not self.is_behind:
                self.resume_writing()

    def hold(self, cause: str, is_held: bool) -> None:
        (self.holds.add if is_held else self.holds.discard)(cause)
        if not self.transport.is_closing():
            (self.transport.pause_reading if self.holds else self.transport.resume_reading)()

    def drop(self) -> None:
        self.is_dropped = True
        self.transport.close()
        self.sockets.loop.call_later(LINGER_SECONDS, self.transport.abort)

    def _end_unless_admitted(self) -> None:
        if not self.is_admitted:
            self.transport.abort()

    def _report_loss(self) -> None:
        if self.is_admitted and not self.is_dropped:
            self.sockets.tell(Lost(self.service, self.number))

    def _slow_down(self, frames: int, size: int) -> None:
        now, rate = time.monotonic(), self.door.most_frames
        self.allowance = min(rate, self.allowance + (now - self.counted_at) * rate) - frames
        self.counted_at = now
        if self.allowance < 0:
            self.hold("rate", True)
            self.sockets.loop.call_later(-self.allowance / rate, self.hold, "rate", False)
        self.waiting_bytes += size
        self.sockets.unconfirmed.add(self)
        if self.waiting_bytes > MOST_WAITING_BYTES:
            self.hold("waiting", True)


class Sockets:
    """Other threads use `news`, `send`, `drop_all` and `close` alone."""

    def __init__(self, access: Access, doors: dict[str, Door], wake: Callable[[], None]) -> None:
        self.access = access
        self.wake = wake
        self.news: deque[News] = deque()
        self.numbers = count(time.time_ns())
        self.connections: dict[int, Connection] = {}
        self.unconfirmed: set[Connection] = set()
        self.loop = asyncio.new_event_loop()
        self.udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        if access.host == LOOPBACK and {*access.feed_hosts} == {LOOPBACK}:
            self.udp.bind((LOOPBACK, 0))
        self.udp.setsockopt(
            socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(access.host)
        )
        tls = access.tls()
        self.servers = [
            self.loop.run_until_complete(
                self.loop.create_server(
                    partial(Connection, self, name, door), access.host, access.ports[name], ssl=tls
                )
            )
            for name, door in doors.items()
        ]
        self.thread = threading.Thread(target=self.loop.run_forever, name="sockets", daemon=True)
        self.thread.start()

    def tell(self, news: News) -> None:
        self.news.append(news)
        self.wake()

    def send(self, outputs: list[Output], has_taken_news: bool) -> None:
        """Datagrams go from the caller's thread. Ours would wait for the GIL after each one."""
        streams = [output for output in outputs if not isinstance(output, Datagram)]
        if streams or has_taken_news:
            self.loop.call_soon_threadsafe(self._send, streams, has_taken_news)
        for output in outputs:
            if isinstance(output, Datagram):
                self._publish(output)

    def drop_all(self) -> None:
        self._on_thread(self._drop_all)
        self.news.clear()

    def close(self) -> None:
        for server in self.servers:
            self._on_thread(server.close)
        self.drop_all()
        self.loop.call_soon_threadsafe(self.loop.stop)
        self.thread.join()
        self.loop.close()
        self.udp.close()

    def _on_thread(self, act: Callable[[], None]) -> None:
        async def run() -> None:
            act()

        asyncio.run_coroutine_threadsafe(run(), self.loop).result()

    def _drop_all(self) -> None:
        for connection in list(self.connections.values()):
            connection.is_dropped = True
            connection.transport.abort()

    def _send(self, outputs: list[Output], has_taken_news: bool) -> None:
        while has_taken_news and self.unconfirmed:
            reader = self.unconfirmed.pop()
            reader.waiting_bytes = 0
            reader.hold("waiting", False)
        for output in outputs:
            assert isinstance(output, Write | Hold | Drop)
            if (connection := self.connections.get(output.connection)) is None:
                continue
            if isinstance(output, Write):
                connection.write(output.data, output.asks_back)
            elif isinstance(output, Hold):
                connection.hold("machine", output.is_held)
            else:
                connection.drop()

    def _publish(self, datagram: Datagram) -> None:
        """A datagram that cannot go is lost, as on any network; subscribers ask for it again."""
        port = self.access.feed_port + 2 * datagram.channel
        for copy, host in enumerate(self.access.feed_hosts):
            try:
                self.udp.sendto(datagram.data, socket.MSG_DONTWAIT, (host, port + copy))
            except OSError:
                continue
