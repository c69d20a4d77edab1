"""The Ray runtime: each process is a Ray actor, which a keeper thread replaces when it dies.

Ray's own restart is not used, since callers would wait a second or two for it. The supervisor hears
of a death within milliseconds, and a new actor is started only after the promotion.
"""

import contextlib
import os
import shutil
import signal
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import ray
import structlog
from ray.exceptions import RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from strikebook.cluster.channel import Endpoint
from strikebook.cluster.courier import Contact, pack_call
from strikebook.cluster.disk import Disk, FileDisk
from strikebook.cluster.errors import BadInput, ClusterFailure
from strikebook.cluster.frames import Died, encode_frames
from strikebook.cluster.plan import SUPERVISOR, Catalog, Plan, standby_on
from strikebook.cluster.process import Attach
from strikebook.cluster.ray_actor import Identity, ProcessActor
from strikebook.cluster.ray_launcher import MAX_NODES, Nodes
from strikebook.cluster.runtime import READS, ActorInfo, Runtime, death_of
from strikebook.engine.prices import SECOND

CALL_SECONDS = 2
PATIENT_CALL_SECONDS = 60
START_SECONDS = 300
RETRY_SECONDS = 0.25

log = structlog.get_logger()

_Remote: Any = ray.remote(ProcessActor)
OPTIONS = {"num_cpus": 0, "max_restarts": 0, "max_concurrency": 4, "enable_task_events": False}


@dataclass
class Worker:
    """One actor, in one life."""

    host: str
    handle: Any
    life: int = 0
    pid: int = 0
    compiled: bool = False
    endpoint: Endpoint | None = None
    serving: Future[Any] | None = None

    def contact(self) -> Contact:
        return Contact(self.handle, self.endpoint)


def _send_signal(pid: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, number)


class RayRuntime(Runtime):
    name = "ray"

    def __init__(self, catalog: Catalog, nodes: Nodes, root: Path) -> None:
        """`root` is the same path on every node's own disk."""
        self.catalog = catalog
        self.nodes = nodes
        self.root = root
        self.workers: dict[str, Worker] = {}
        self._idle: list[Worker] = []
        self._missing: set[str] = set()
        self._frozen: set[str] = set()
        self._lock = threading.RLock()
        self._chores: SimpleQueue[partial[None] | None] = SimpleQueue()
        self._keeper: threading.Thread | None = None
        self._failure: BaseException | None = None
        self._run = 0
        self._skew = 0
        self._attachments: dict[str, Attach] = {}

    def start(self, plan: Plan) -> None:
        self.plan = plan
        self._run = time.time_ns()
        self._failure = None
        workers = [worker for host in plan.hosts if (worker := self._hire(host))]
        self._missing = plan.hosts.keys() - {worker.host for worker in workers}
        try:
            identities = ray.get([self._load(w) for w in workers], timeout=START_SECONDS)
        except RayError as error:
            raise _explain("starting the actors", error) from None
        self.workers = {worker.host: worker for worker in workers}
        for worker, identity in zip(workers, identities, strict=True):
            worker.pid, worker.compiled, worker.endpoint = identity
        for worker in workers:
            self._serve(worker)
        self._set_watches(workers)
        self._keeper = threading.Thread(target=self._keep, name="keeper", daemon=True)
        self._keeper.start()
        for remote in self.call(plan.outside_hosts()[:1], "clock").values():
            self._skew = 0 if self.nodes.is_embedded else remote - time.monotonic_ns()

    def stop(self) -> None:
        """The actors stay, for the next `start` to use. Disconnecting from Ray ends them."""
        self.abandon()
        self.call(list(self.workers), "finish")
        wait([w.serving for w in self.workers.values() if w.serving], PATIENT_CALL_SECONDS)
        for worker in self.workers.values():
            if worker.serving and worker.serving.done() and not worker.serving.exception():
                self._idle += [worker] * (self.plan.hosts[worker.host].node == 0)
        self.workers, self._missing = {}, set()

    def erase(self) -> None:
        for host in self.plan.hosts.values():
            shutil.rmtree(self.root / host.folder, ignore_errors=True)

    def abandon(self) -> None:
        """Stop replacing actors that die, and leave none frozen."""
        for host in list(self._frozen):
            self.freeze(host, frozen=False)
        if self._keeper is not None:
            self._chores.put(None)
            self._keeper.join()
            self._keeper = None

    def replan(self, plan: Plan) -> None:
        for node in range(self.nodes.count(), plan.nodes):
            self.nodes.power(node, on=True)
        with self._lock:
            self._missing |= plan.hosts.keys() - self.plan.hosts.keys()
            self.plan = plan
            self._tell(SUPERVISOR, "call", "replan", (plan,))

    def attach(self, host: str, make: Attach) -> None:
        self._attachments[host] = make
        answers = self.call([host], "attach", make)
        if answers.get(host, "it does not answer"):
            raise ClusterFailure(f"{host} cannot listen: {answers.get(host, 'it is not there')}")

    def can_grow(self) -> bool:
        return self.nodes.is_embedded and self.plan.nodes < MAX_NODES

    def clock(self) -> int:
        return time.monotonic_ns() + self._skew

    def advance(self, duration: int) -> None:
        time.sleep(duration / SECOND)
        if self._failure is not None:
            raise self._failure

    def call(self, hosts: Sequence[str], method: str, *args: object) -> dict[str, Any]:
        """Only a read may be given up on quickly: the others have effects."""
        with self._lock:
            present = [
                self.workers[h] for h in hosts if h in self.workers and h not in self._frozen
            ]
        calls = {
            worker.host: worker.handle.call.remote(method, args).future() for worker in present
        }
        deadline = time.monotonic() + (CALL_SECONDS if method in READS else PATIENT_CALL_SECONDS)
        while wait(calls.values(), 0.1).not_done and time.monotonic() < deadline:
            self.advance(0)
        return {host: c.result() for host, c in calls.items() if c.done() and not c.exception()}

    def actors(self) -> list[ActorInfo]:
        with self._lock:
            return [
                ActorInfo(name, host.role, host.node, worker.pid, worker.compiled)
                for name, host in self.plan.hosts.items()
                if (worker := self.workers.get(name))
            ]

    def gather(self) -> Disk:
        """Fetch whatever this machine cannot already see."""
        if not self.nodes.is_embedded:
            for host, files in self.call(list(self.plan.hosts), "list_files").items():
                for path, size in files.items():
                    self._fetch(host, path, size)
        return FileDisk(self.root)

    def kill(self, host: str) -> None:
        self._signal(host, signal.SIGKILL)

    def freeze(self, host: str, frozen: bool) -> None:
        with self._lock:
            if frozen == (host in self._frozen) or host not in self.workers:
                return
            (self._frozen.add if frozen else self._frozen.remove)(host)
        self._signal(host, signal.SIGSTOP if frozen else signal.SIGCONT)

    def power(self, node: int, on: bool) -> None:
        self.nodes.power(node, on)
        if on:
            return
        # The supervisor is not told: as with a real loss, it has to miss the heartbeats.
        with self._lock:
            for host in self.plan.hosts.values():
                if host.node == node and host.name in self.workers:
                    self._dismiss(self.workers[host.name])

    def cut(self, sender: str, receiver: str, is_cut: bool) -> None:
        self._tell(sender, "cut", receiver, is_cut)

    def fill_disk(self, host: str, is_full: bool) -> None:
        self._tell(host, "fill_disk", is_full)

    def _tell(self, host: str, method: str, *args: object) -> None:
        """Without waiting, so that it also reaches a host that is frozen now."""
        with self._lock:
            if host in self.workers:
                getattr(self.workers[host].handle, method).remote(*args)

    def _signal(self, host: str, number: int) -> None:
        with self._lock:
            worker = self.workers.get(host)
        if worker is None or (worker.serving and worker.serving.done()):
            return
        if self.nodes.is_embedded:
            _send_signal(worker.pid, number)
        elif (strategy := self._on_node_of(host)) is not None:
            task = ray.remote(_send_signal).options(num_cpus=0, scheduling_strategy=strategy)
            ray.get(task.remote(worker.pid, number))

    def _on_node_of(self, host: str) -> NodeAffinitySchedulingStrategy | None:
        node_id = self.nodes.id_of(self.plan.hosts[host].node)
        return None if node_id is None else NodeAffinitySchedulingStrategy(node_id, soft=False)

    def _hire(self, host: str) -> Worker | None:
        """None while its node is away."""
        if self._idle and self.plan.hosts[host].node == 0:
            return Worker(host, self._idle.pop().handle)
        node = self._on_node_of(host)
        if node is None:
            return None
        return Worker(host, _Remote.options(scheduling_strategy=node, **OPTIONS).remote())

    def _load(self, worker: Worker) -> Any:
        worker.life = time.time_ns()
        plan = self.plan.for_host(worker.host)
        arguments = (worker.host, plan, self.catalog, str(self.root), worker.life, self._run)
        return worker.handle.load.remote(*arguments)

    def _serve(self, worker: Worker) -> None:
        peers = {host: peer.contact() for host, peer in self.workers.items() if peer is not worker}
        worker.serving = worker.handle.serve.remote(peers).future()
        assert worker.serving is not None
        worker.serving.add_done_callback(lambda _: self._chores.put(partial(self._mourn, worker)))

    def _set_watches(self, new: list[Worker]) -> None:
        """The supervisor watches the processes on its node; on the others, the standby does."""
        watches: dict[str, dict[int, Died]] = {}
        for worker in self.workers.values():
            node = self.plan.hosts[worker.host].node
            watcher = standby_on(node).name if node else SUPERVISOR
            if watcher != worker.host and any(
                other.host in (watcher, worker.host) for other in new
            ):
                watches.setdefault(watcher, {})[worker.pid] = death_of(worker.host, worker.life)
        for watcher, deaths in watches.items():
            self._tell(watcher, "watch", deaths)

    def _keep(self) -> None:
        try:
            while True:
                try:
                    chore = self._chores.get(timeout=RETRY_SECONDS)
                except Empty:
                    chore = partial(self._rehire)
                if chore is None:
                    return
                with self._lock:
                    chore()
        except Exception as error:
            self._failure = error

    def _mourn(self, worker: Worker) -> None:
        assert worker.serving is not None
        error = worker.serving.exception()
        if self.workers.get(worker.host) is not worker or error is None:
            return
        if isinstance(error, RayTaskError):
            raise _explain(f"in {worker.host}", error)
        if self.plan.failover.enabled and SUPERVISOR in self.workers:
            notice = encode_frames([death_of(worker.host, worker.life)])
            self.workers[SUPERVISOR].handle.deliver.remote(pack_call([notice], self._run))
        if not self.plan.failover.enabled:
            raise ClusterFailure(f"{worker.host} died, and failover is off")
        log.warning("actor died", actor=worker.host, pid=worker.pid)
        self._dismiss(worker)

    def _dismiss(self, worker: Worker) -> None:
        del self.workers[worker.host]
        self._frozen.discard(worker.host)
        self._missing.add(worker.host)
        ray.kill(worker.handle)

    def _rehire(self) -> None:
        """Only in a quiet moment: starting an actor takes CPU time that a promotion needs."""
        for host in sorted(self._missing):
            if worker := self._hire(host):
                self._missing.remove(host)
                self._wait_for(worker)

    def _wait_for(self, worker: Worker) -> None:
        loaded = self._load(worker).future()
        loaded.add_done_callback(lambda _: self._chores.put(partial(self._admit, worker, loaded)))

    def _admit(self, worker: Worker, loaded: Future[Identity]) -> None:
        error = loaded.exception()
        if isinstance(error, RayTaskError) and not isinstance(error.cause, OSError):
            raise _explain(f"starting {worker.host}", error)
        if error is not None:
            log.warning("actor did not start", actor=worker.host, cause=str(error).splitlines()[-1])
            ray.kill(worker.handle)
            self._missing.add(worker.host)
            return
        worker.pid, worker.compiled, worker.endpoint = loaded.result()
        for peer in self.workers.values():
            peer.handle.meet.remote({worker.host: worker.contact()})
        self.workers[worker.host] = worker
        self._serve(worker)
        self._set_watches([worker])
        if worker.host == SUPERVISOR:
            worker.handle.call.remote("replan", (self.plan,))
        if worker.host in self._attachments:
            attached = worker.handle.call.remote("attach", (self._attachments[worker.host],))
            attached.future().add_done_callback(partial(self._check_attached, worker.host))
        log.info("actor started", actor=worker.host, pid=worker.pid)

    def _check_attached(self, host: str, answer: Future[Any]) -> None:
        if not answer.exception() and answer.result():
            self._failure = ClusterFailure(f"{host} cannot listen: {answer.result()}")

    def _fetch(self, host: str, path: str, size: int) -> None:
        target = self.root / self.plan.hosts[host].folder / path
        if target.exists() and target.stat().st_size >= size:
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while chunk := self.call([host], "read_file", path, file.tell()).get(host):
                file.write(chunk)


def _explain(doing: str, error: RayError) -> Exception:
    cause = error.cause if isinstance(error, RayTaskError) else error
    if isinstance(cause, BadInput | ClusterFailure | OSError):
        return cause
    return ClusterFailure(f"failure {doing}: {error}")
