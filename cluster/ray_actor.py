"""The Ray actor that runs one process. It only moves bytes and fires timers.

One thread runs `serve` for the life of the process, so that the driver sees a death at once. Ray's
other threads only put things in its inbox. At most one call to each peer is in flight: a batch
leaves at once when the peer is idle, and otherwise grows until the last call returns.
"""

import errno
import os
import resource
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from msgspec import msgpack

from strikebook.cluster.build import collect_garbage_rarely, is_compiled
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.frames import Died, Frame, decode_frames, encode_frames
from strikebook.cluster.obituaries import Obituaries
from strikebook.cluster.plan import SUPERVISOR, Catalog, Plan
from strikebook.cluster.process import TICK, Attach, Attachment, Process
from strikebook.cluster.runtime import new_process
from strikebook.cluster.supervisor import Supervisor
from strikebook.engine.prices import SECOND

BATCH_BYTES = 4 * 2**20
WAITING_BYTES = 64 * 2**20
"""For one peer. Past this the oldest frames are dropped, and the protocols send them again."""
CHUNK_BYTES = 4 * 2**20
LOCK_WAIT_SECONDS = 5
POLL_HALF_LIFE = 3 * SECOND


class Peer:
    def __init__(self, handle: Any) -> None:
        self.handle = handle
        self.waiting: deque[bytes] = deque()
        self.waiting_bytes = 0
        self.is_busy = False

    def queue(self, batch: bytes) -> None:
        self.waiting.append(batch)
        self.waiting_bytes += len(batch)
        while self.waiting_bytes > WAITING_BYTES and len(self.waiting) > 1:
            self.waiting_bytes -= len(self.waiting.popleft())

    def take(self) -> list[bytes]:
        batches = []
        floor = max(0, self.waiting_bytes - BATCH_BYTES)
        while self.waiting_bytes > floor:
            batches.append(self.waiting.popleft())
            self.waiting_bytes -= len(batches[-1])
        return batches


class ProcessActor:
    def __init__(self) -> None:
        self.inbox: SimpleQueue[bytes | Callable[[], None]] = SimpleQueue()
        self.process: Process | None = None
        self.disk: FileDisk | None = None
        self.peers: dict[str, Peer] = {}
        self.cut_off: set[str] = set()
        self.obituaries = Obituaries()
        self.run = 0
        self.is_serving = False
        self.attachment: Attachment | None = None

    def identify(self) -> tuple[int, bool]:
        return os.getpid(), is_compiled()

    def load(self, name: str, plan: Plan, catalog: Catalog, root: str, life: int, run: int) -> None:
        """Recover the process from its folder. `run` tells this plan's frames from older ones."""
        self.disk = FileDisk(Path(root) / plan.hosts[name].folder)
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while not self.disk.lock():
            if time.monotonic() > deadline:
                raise OSError(errno.EBUSY, "in use by another process", str(self.disk.root))
            time.sleep(0.05)
        self.run = run
        self.peers, self.cut_off = {}, set()
        self.process = new_process(name, plan, catalog, self.disk, life, time.monotonic_ns())
        collect_garbage_rarely()

    def serve(self, handles: dict[str, Any]) -> None:
        process = self.process
        assert process is not None and self.disk is not None
        self.meet(handles)
        self.is_serving = True
        is_busy = True
        try:
            while self.is_serving:
                frames = self._drain(0 if is_busy else TICK / SECOND)
                start, last_start = time.monotonic_ns(), process.now
                if self.attachment:
                    self.attachment.before_poll()
                is_busy = process.poll(start, frames)
                remembered = process.longest_poll * 0.5 ** ((start - last_start) / POLL_HALF_LIFE)
                process.longest_poll = max(int(remembered), time.monotonic_ns() - start)
                for name, batch in process.post.take().items():
                    self._post(name, batch)
                if self.attachment:
                    self.attachment.after_poll()
        finally:
            if self.attachment:
                self.attachment.close()
            self.attachment = None
            self.disk.close()

    def deliver(self, batch: bytes) -> None:
        self.inbox.put(batch)

    def call(self, method: str, args: tuple[object, ...]) -> object:
        """Run a method of this actor, or else of its process, on the serving thread."""
        result: Future[object] = Future()

        def run() -> None:
            try:
                target = self if hasattr(self, method) else self.process
                result.set_result(getattr(target, method)(*args))
            except Exception as error:
                result.set_exception(error)

        self.inbox.put(run)
        return result.result()

    def meet(self, handles: dict[str, Any]) -> None:
        self.peers.update({name: Peer(handle) for name, handle in handles.items()})

    def watch(self, deaths: dict[int, Died]) -> None:
        """Report when one of these processes on this node ends. Ray takes far longer to say so."""
        for pid, death in deaths.items():
            self.obituaries.watch(pid, partial(self.inbox.put, partial(self._report, death)))

    def _report(self, death: Died) -> None:
        if isinstance(self.process, Supervisor):
            self.deliver(pack_call([encode_frames([death])], self.run))
        else:
            self._post(SUPERVISOR, [death])

    def attach(self, make: Attach) -> OSError | None:
        try:
            self.attachment = make(self.process, partial(self.inbox.put, lambda: None))
        except OSError as error:
            return error
        return None

    def finish(self) -> None:
        self.is_serving = False

    def clock(self) -> int:
        return time.monotonic_ns()

    def cut(self, receiver: str, is_cut: bool) -> None:
        (self.cut_off.add if is_cut else self.cut_off.discard)(receiver)

    def fill_disk(self, is_full: bool) -> None:
        """Have the operating system refuse every write that would grow a file."""
        _, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0 if is_full else hard, hard))

    def list_files(self) -> dict[str, int]:
        assert self.disk is not None
        files = (path for path in self.disk.root.rglob("*") if path.is_file())
        return {str(path.relative_to(self.disk.root)): path.stat().st_size for path in files}

    def read_file(self, path: str, offset: int) -> bytes:
        assert self.disk is not None
        with self.disk.open(path) as file:
            file.seek(offset)
            return file.read(CHUNK_BYTES)

    def _drain(self, timeout: float) -> list[Frame]:
        frames: list[Frame] = []
        try:
            item = self.inbox.get(timeout=timeout)
            while True:
                if isinstance(item, bytes):
                    frames += unpack_call(item, self.run)
                else:
                    item()
                item = self.inbox.get_nowait()
        except Empty:
            return frames

    def _post(self, name: str, frames: list[Frame]) -> None:
        if name in self.peers and name not in self.cut_off:
            self.peers[name].queue(encode_frames(frames))
            self._send(self.peers[name])

    def _send(self, peer: Peer) -> None:
        if peer.is_busy or not peer.waiting:
            return
        peer.is_busy = True
        returned = peer.handle.deliver.remote(pack_call(peer.take(), self.run))
        returned.future().add_done_callback(lambda _: self.inbox.put(partial(self._resume, peer)))

    def _resume(self, peer: Peer) -> None:
        peer.is_busy = False
        self._send(peer)


def pack_call(batches: list[bytes], run: int) -> bytes:
    return msgpack.encode((run, batches))


def unpack_call(call: bytes, run: int) -> list[Frame]:
    sent_in, batches = _decode_call(call)
    return [frame for batch in batches for frame in decode_frames(batch)] if sent_in == run else []


_decode_call = msgpack.Decoder(tuple[int, list[memoryview]]).decode
