"""The Ray actor that runs one process. It only moves bytes and fires timers.

One thread runs `serve` for the life of the process, so that the driver sees a death at once. Ray's
other threads only leave chores for it.
"""

import errno
import gc
import os
import resource
import time
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import NamedTuple

import ray

from strikebook.cluster.build import collect_garbage_rarely, is_compiled
from strikebook.cluster.channel import Endpoint
from strikebook.cluster.courier import Contact, Courier, pack_call
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.frames import Died, Frame, encode_frames
from strikebook.cluster.obituaries import Obituaries
from strikebook.cluster.plan import SUPERVISOR, Catalog, Plan
from strikebook.cluster.process import TICK, Attach, Attachment, Process
from strikebook.cluster.runtime import new_process
from strikebook.cluster.supervisor import Supervisor
from strikebook.engine.prices import SECOND

CHUNK_BYTES = 4 * 2**20
LOCK_WAIT_SECONDS = 5
POLL_HALF_LIFE = 3 * SECOND
SWEEP_DELAY = SECOND


class Identity(NamedTuple):
    pid: int
    compiled: bool
    endpoint: Endpoint | None


class ProcessActor:
    def __init__(self) -> None:
        self.courier = Courier()
        self.process: Process | None = None
        self.disk: FileDisk | None = None
        self.cut_off: set[str] = set()
        self.obituaries = Obituaries()
        self.is_serving = False
        self.attachment: Attachment | None = None
        self.sweep_at = 0
        gc.freeze()

    def load(
        self, name: str, plan: Plan, catalog: Catalog, root: str, life: int, run: int
    ) -> Identity:
        """Recover the process from its folder. `run` tells this plan's frames from older ones."""
        self.disk = FileDisk(Path(root) / plan.hosts[name].folder)
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while not self.disk.lock():
            if time.monotonic() > deadline:
                raise OSError(errno.EBUSY, "in use by another process", str(self.disk.root))
            time.sleep(0.05)
        self.cut_off = set()
        self.process = new_process(name, plan, catalog, self.disk, life, time.monotonic_ns())
        collect_garbage_rarely()
        return Identity(os.getpid(), is_compiled(), self.courier.open(run, _direct_host(plan)))

    def serve(self, contacts: dict[str, Contact]) -> None:
        process = self.process
        assert process is not None and self.disk is not None
        self.courier.meet(contacts)
        self.is_serving = True
        is_busy = True
        try:
            while self.is_serving:
                frames = self.courier.receive(0 if is_busy else TICK / SECOND)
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
                self._sweep(process)
        finally:
            if self.attachment:
                self.attachment.close()
            self.attachment = None
            self.courier.close()
            self.disk.close()

    def _sweep(self, process: Process) -> None:
        """Books are full of cycles, so only a full collection frees a dropped copy."""
        if process.has_garbage:
            process.has_garbage, self.sweep_at = False, process.now + SWEEP_DELAY
        elif self.sweep_at and process.now >= self.sweep_at:
            self.sweep_at = 0
            gc.collect()

    def deliver(self, batch: bytes) -> None:
        self.courier.deliver(batch)

    def call(self, method: str, args: tuple[object, ...]) -> object:
        """Run a method of this actor, or else of its process, on the serving thread."""
        result: Future[object] = Future()

        def run() -> None:
            try:
                target = self if hasattr(self, method) else self.process
                result.set_result(getattr(target, method)(*args))
            except Exception as error:
                result.set_exception(error)

        self.courier.later(run)
        return result.result()

    def meet(self, contacts: dict[str, Contact]) -> None:
        self.courier.later(partial(self.courier.meet, contacts))

    def watch(self, deaths: dict[int, Died]) -> None:
        """Report when one of these processes on this node ends. Ray takes far longer to say so."""
        for pid, death in deaths.items():
            self.obituaries.watch(pid, partial(self.courier.later, partial(self._report, death)))

    def _report(self, death: Died) -> None:
        if isinstance(self.process, Supervisor):
            self.deliver(pack_call([encode_frames([death])], self.courier.run))
        else:
            self._post(SUPERVISOR, [death])

    def attach(self, make: Attach) -> OSError | None:
        try:
            self.attachment = make(self.process, partial(self.courier.later, lambda: None))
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

    def _post(self, name: str, frames: list[Frame]) -> None:
        if name not in self.cut_off:
            self.courier.send(name, frames)


def _direct_host(plan: Plan) -> str | None:
    """Direct channels are not encrypted, so a cluster that uses TLS gets none."""
    uses_tls = os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true")
    if plan.channel == "ray" or uses_tls:
        return None
    return str(ray.util.get_node_ip_address())  # type: ignore[no-untyped-call]
