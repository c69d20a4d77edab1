"""Direct TCP connections between actors, which cost a small part of what a Ray call does.

Ray introduces the actors: each one's address and secret reach its peers in a Ray call. A connection
runs one way. It opens with the receiver's secret, and then carries batches, each behind its length.
Nothing here blocks, and one thread does all of it.
"""

import errno
import hmac
import secrets
import selectors
import socket
import struct
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

from strikebook.cluster.frames import Frame, decode_frames

SECRET_BYTES = 32
LENGTH = struct.Struct("<I")
READ_BYTES = 2**20
MOST_READS = 32
"""Of one connection in one poll."""
MOST_PIECES = 512
MOST_STRANGERS = 256
"""Connections that have yet to give the secret. One more pushes the oldest out."""
WAITING_BYTES = 64 * 2**20
"""For one peer. Past this the oldest batches are dropped, and the protocols send them again."""
SILENCE_MILLISECONDS = 3_000
"""A connection whose data goes untaken for this long is given up."""


class Endpoint(NamedTuple):
    host: str
    port: int
    secret: bytes


class Backlog:
    """The batches that wait for one peer."""

    def __init__(self) -> None:
        self.batches: deque[bytes] = deque()
        self.size = 0

    def add(self, batch: bytes) -> None:
        self.batches.append(batch)
        self.size += len(batch)
        while self.size > WAITING_BYTES and len(self.batches) > 1:
            self.size -= len(self.batches.popleft())

    def take(self, about: int) -> list[bytes]:
        taken = []
        floor = max(0, self.size - about)
        while self.size > floor:
            taken.append(self.batches.popleft())
            self.size -= len(taken[-1])
        return taken


class Outlet:
    """The sending end. Once it has failed, what is left in the backlog must go another way."""

    def __init__(
        self,
        selector: selectors.BaseSelector,
        endpoint: Endpoint,
        backlog: Backlog,
        on_failure: Callable[[], None],
    ) -> None:
        self.selector = selector
        self.backlog = backlog
        self.on_failure = on_failure
        self.pieces: deque[bytes | memoryview] = deque([endpoint.secret])
        self.is_connected = False
        self.is_blocked = True
        self.socket = socket.socket(_family(endpoint.host))
        self.socket.setblocking(False)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if hasattr(socket, "TCP_USER_TIMEOUT"):
            timeout = (socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, SILENCE_MILLISECONDS)
            self.socket.setsockopt(*timeout)
        code = self.socket.connect_ex(endpoint[:2])
        if code not in (0, errno.EINPROGRESS):
            self.socket.close()
            raise OSError(code, "cannot connect")
        selector.register(self.socket, selectors.EVENT_WRITE, self._unblock)

    def flush(self) -> None:
        pieces = self.pieces
        while not self.is_blocked and (pieces or self.backlog.size):
            if self.is_connected and not pieces:
                for batch in self.backlog.take(READ_BYTES):
                    pieces += (LENGTH.pack(len(batch)), batch)
            try:
                sent = self.socket.sendmsg(islice(pieces, MOST_PIECES))
            except BlockingIOError:
                self.is_blocked = True
                self.selector.register(self.socket, selectors.EVENT_WRITE, self._unblock)
                return
            except OSError:
                self.close()
                self.on_failure()
                return
            self.is_connected = True
            while pieces and sent >= len(pieces[0]):
                sent -= len(pieces.popleft())
            if sent:
                pieces[0] = memoryview(pieces[0])[sent:]

    def close(self) -> None:
        if self.is_blocked:
            self.selector.unregister(self.socket)
        self.socket.close()

    def _unblock(self) -> None:
        self.selector.unregister(self.socket)
        self.is_blocked = False
        self.flush()


class Inlets:
    """A listener with its receiving ends. What they read gathers in `frames`."""

    def __init__(self, selector: selectors.BaseSelector, host: str) -> None:
        self.selector = selector
        self.listener = socket.create_server((host, 0), family=_family(host), backlog=1024)
        self.listener.setblocking(False)
        self.endpoint = Endpoint(
            host, self.listener.getsockname()[1], secrets.token_bytes(SECRET_BYTES)
        )
        self.frames: list[Frame] = []
        self.unread: dict[socket.socket, bytearray] = {}
        self.strangers: dict[socket.socket, None] = {}
        self.space = memoryview(bytearray(READ_BYTES))
        selector.register(self.listener, selectors.EVENT_READ, self._accept)

    def close(self) -> None:
        for connection in list(self.unread):
            self._drop(connection)
        self.selector.unregister(self.listener)
        self.listener.close()

    def _accept(self) -> None:
        """All that wait, since the next poll may be far off."""
        for _ in range(MOST_STRANGERS):
            try:
                connection = self.listener.accept()[0]
            except OSError:
                return
            connection.setblocking(False)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            if len(self.strangers) >= MOST_STRANGERS:
                self._drop(next(iter(self.strangers)))
            self.unread[connection] = bytearray()
            self.strangers[connection] = None
            self.selector.register(
                connection, selectors.EVENT_READ, partial(self._drain, connection)
            )
            self._drain(connection)

    def _drain(self, connection: socket.socket) -> None:
        for _ in range(MOST_READS):
            if connection not in self.unread or not self._read(connection):
                return

    def _read(self, connection: socket.socket) -> bool:
        """Say whether more may be waiting."""
        unread = self.unread[connection]
        is_stranger = connection in self.strangers
        most = SECRET_BYTES - len(unread) if is_stranger else READ_BYTES
        try:
            size = connection.recv_into(self.space, most)
        except BlockingIOError:
            return False
        except OSError:
            size = 0
        data = self.space[:size]
        if not size:
            self._drop(connection)
        elif is_stranger:
            unread += data
            self._admit(connection, unread)
        elif unread:
            unread += data
            with memoryview(unread) as whole:
                used = self._decode(whole)
            del unread[:used]
        else:
            unread += data[self._decode(data) :]
        return is_stranger or bool(unread)

    def _admit(self, connection: socket.socket, greeting: bytearray) -> None:
        if hmac.compare_digest(greeting, self.endpoint.secret):
            del self.strangers[connection]
            greeting.clear()
        elif len(greeting) == SECRET_BYTES:
            self._drop(connection)

    def _decode(self, data: memoryview) -> int:
        """Take every whole batch; say how many bytes those were."""
        at = 0
        while at + LENGTH.size <= len(data):
            end: int = at + LENGTH.size + LENGTH.unpack_from(data, at)[0]
            if end > len(data):
                break
            self.frames += decode_frames(data[at + LENGTH.size : end])
            at = end
        return at

    def _drop(self, connection: socket.socket) -> None:
        self.selector.unregister(connection)
        self.strangers.pop(connection, None)
        del self.unread[connection]
        connection.close()


def _family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET
