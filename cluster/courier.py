"""Moves one actor's frames: over a direct channel where there is one, or else in Ray calls.

At most one Ray call to each peer is in flight: a batch leaves at once when the peer is idle, and
otherwise grows until the last call returns. Frames may be lost or reordered, so a peer can change
from one way to the other at any time.
"""

import contextlib
import os
import selectors
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from msgspec import msgpack

from strikebook.cluster.channel import Backlog, Endpoint, Inlets, Outlet
from strikebook.cluster.frames import Frame, decode_frames, encode_frames

CALL_BYTES = 4 * 2**20
REDIAL_SECONDS = 2
DIAL_SECONDS = 0.1
"""Frames wait this long for a first connection, which a firewall may leave unanswered."""


class Contact(NamedTuple):
    handle: Any
    endpoint: Endpoint | None


class Peer:
    def __init__(self, contact: Contact) -> None:
        self.handle, self.endpoint = contact
        self.backlog = Backlog()
        self.outlet: Outlet | None = None
        self.redial_at = 0.0
        self.is_calling = False
        self.has_failed = False
        """Its last connection did, or is late. Until one is made, frames do not wait for it."""


class Courier:
    """Only `later` and `deliver` may be called from other threads."""

    def __init__(self) -> None:
        self.selector = selectors.DefaultSelector()
        self.peers: dict[str, Peer] = {}
        self.inlets: Inlets | None = None
        self.run = 0
        self._frames: list[Frame] = []
        self._dials: deque[tuple[float, Peer]] = deque()
        self._chores: deque[Callable[[], object]] = deque()
        self._bell, self._rope = os.pipe()
        os.set_blocking(self._rope, False)
        self.selector.register(self._bell, selectors.EVENT_READ, self._do_chores)

    def open(self, run: int, host: str | None) -> Endpoint | None:
        """`run` tells this plan's calls from older ones. Without a host, nothing listens."""
        self.run = run
        with contextlib.suppress(OSError):  # Behind NAT, a node cannot bind its own address.
            self.inlets = Inlets(self.selector, host) if host else None
        return self.inlets.endpoint if self.inlets else None

    def close(self) -> None:
        self.meet({name: Contact(None, None) for name in self.peers})
        self.peers = {}
        if self.inlets:
            self.inlets.close()
        self.inlets = None

    def meet(self, contacts: dict[str, Contact]) -> None:
        for name, contact in contacts.items():
            if (old := self.peers.get(name)) and old.outlet:
                old.outlet.close()
                old.outlet = None
                old.endpoint = None
            self.peers[name] = Peer(contact)

    def later(self, chore: Callable[[], object]) -> None:
        """Have `receive` do something, and return."""
        self._chores.append(chore)
        with contextlib.suppress(BlockingIOError):
            os.write(self._rope, b".")

    def deliver(self, call: bytes) -> None:
        self.later(partial(self._unpack, call))

    def receive(self, timeout: float) -> list[Frame]:
        ready = self.selector.select(timeout)
        # Chores come last, since they may close a socket that is ready.
        for key, _ in sorted(ready, key=lambda event: event[0].fd == self._bell):
            key.data()
        while self._dials and time.monotonic() >= self._dials[0][0]:
            self._stop_waiting(self._dials.popleft()[1])
        frames, self._frames = self._frames, []
        if self.inlets:
            frames += self.inlets.frames
            self.inlets.frames = []
        return frames

    def send(self, name: str, frames: list[Frame]) -> None:
        peer = self.peers.get(name)
        if peer is None:
            return
        peer.backlog.add(encode_frames(frames))
        if peer.outlet is None and peer.endpoint and time.monotonic() >= peer.redial_at:
            try:
                failed = partial(self._give_up, peer)
                peer.outlet = Outlet(self.selector, peer.endpoint, peer.backlog, failed)
                self._dials.append((time.monotonic() + DIAL_SECONDS, peer))
            except OSError:
                self._give_up(peer)
        self._flush(peer)

    def _stop_waiting(self, peer: Peer) -> None:
        if peer.outlet and not peer.outlet.is_connected:
            peer.has_failed = True
            self._flush(peer)

    def _give_up(self, peer: Peer) -> None:
        peer.outlet = None
        peer.has_failed = True
        peer.redial_at = time.monotonic() + REDIAL_SECONDS
        self._flush(peer)

    def _flush(self, peer: Peer) -> None:
        if peer.outlet and (peer.outlet.is_connected or not peer.has_failed):
            peer.outlet.flush()
        elif peer.backlog.size and not peer.is_calling:
            peer.is_calling = True
            call = pack_call(peer.backlog.take(CALL_BYTES), self.run)
            returned = peer.handle.deliver.remote(call).future()
            returned.add_done_callback(lambda _: self.later(partial(self._resume, peer)))

    def _resume(self, peer: Peer) -> None:
        peer.is_calling = False
        if peer in self.peers.values():
            self._flush(peer)

    def _unpack(self, call: bytes) -> None:
        run, batches = _decode_call(call)
        for batch in batches if run == self.run else ():
            self._frames += decode_frames(batch)

    def _do_chores(self) -> None:
        os.read(self._bell, 2**16)
        while self._chores:
            self._chores.popleft()()


def pack_call(batches: list[bytes], run: int) -> bytes:
    return msgpack.encode((run, batches))


_decode_call = msgpack.Decoder(tuple[int, list[memoryview]]).decode
