"""The local runtime: every host in one process, on virtual time and a seeded network."""

import heapq
import os
import time
from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import Any, NamedTuple

from strikebook.cluster.build import is_compiled
from strikebook.cluster.disk import Disk
from strikebook.cluster.frames import Frame, decode_frames, encode_frames
from strikebook.cluster.memory_disk import Crash, Media, MemoryDisk
from strikebook.cluster.plan import SUPERVISOR, Catalog, Plan
from strikebook.cluster.process import TICK, Process
from strikebook.cluster.runtime import LIVES_APART, READS, ActorInfo, Runtime, death_of, new_process
from strikebook.engine.prices import MILLISECOND, SECOND

HOP = MILLISECOND // 2
RESTART = 500 * MILLISECOND


class Weather(NamedTuple):
    """The chances for each batch of frames."""

    loss: float = 0
    repeat: float = 0
    delay: float = 0
    clog: float = 0


class LocalRuntime(Runtime):
    name = "local"

    def __init__(self, catalog: Catalog, seed: int, disk: Disk | None = None) -> None:
        """Without a disk, each `start` gets a blank simulated one."""
        self.catalog = catalog
        self.seed = seed
        self.given_disk = disk
        self.processes: dict[str, tuple[Process, Disk, int]] = {}

    def start(self, plan: Plan) -> None:
        given = self.given_disk
        self.media = given.media if isinstance(given, MemoryDisk) else Media(self.seed)
        self.disk = given or MemoryDisk(self.media)
        self.random = Random(self.seed)
        self.weather = Weather()
        self.now = 0
        # A life must differ from every earlier one on the same disk.
        self.lives = self.media.last_life if isinstance(self.disk, MemoryDisk) else time.time_ns()
        self.frozen: set[str] = set()
        self.dark_nodes: set[int] = set()
        self.cuts: set[tuple[str, str]] = set()
        self._clogged_until: dict[tuple[str, str], int] = {}
        self._events: list[tuple[int, int, Callable[[], None]]] = []
        self._scheduled = 0
        self._inboxes: dict[str, list[Frame]] = {}
        self._due: set[str] = set()
        self.replan(plan)
        self._tick()

    def stop(self) -> None:
        for host in list(self.processes):
            self._end(host)

    def replan(self, plan: Plan) -> None:
        self.plan = plan
        for process, _, _ in self.processes.values():
            process.replan(plan)
        for host in plan.hosts:
            self._spawn(host)

    def clock(self) -> int:
        return self.now

    def advance(self, duration: int) -> None:
        end = self.now + duration
        while self._events and self._events[0][0] <= end:
            self.now, _, action = heapq.heappop(self._events)
            action()
        self.now = end

    def call(self, hosts: Sequence[str], method: str, *args: object) -> dict[str, Any]:
        results = {}
        for host in hosts:
            if host in self.processes and host not in self.frozen:
                results[host] = getattr(self.processes[host][0], method)(*args)
                if args and method not in READS:
                    self._wake(host)
        return results

    def actors(self) -> list[ActorInfo]:
        return [
            ActorInfo(host.name, host.role, host.node, os.getpid(), is_compiled())
            for host in self.plan.hosts.values()
            if host.name in self.processes
        ]

    def gather(self) -> Disk:
        return self.disk

    def kill(self, host: str) -> None:
        if host in self.processes:
            life = self._end(host)
            notice = encode_frames([death_of(host, life)])
            self._after(10 * MILLISECOND, partial(self._deliver, SUPERVISOR, notice))
            self._after(self.random.randint(RESTART // 50, RESTART), partial(self._spawn, host))

    def crash_after(self, host: str, writes: int) -> None:
        """Cut a host's power in the middle of a later write or sync."""
        self.media.writes_until_crash[self._folder(host)] = writes

    def crash_now(self, host: str) -> None:
        """Kill a host that never made the write that `crash_after` was waiting for."""
        if self.media.writes_until_crash.pop(self._folder(host), None) is not None:
            self.kill(host)

    def freeze(self, host: str, frozen: bool) -> None:
        _toggle(self.frozen, host, frozen and host in self.processes)
        self._wake(host)

    def power(self, node: int, on: bool) -> None:
        _toggle(self.dark_nodes, node, not on)
        for host in [host.name for host in self.plan.hosts.values() if host.node == node]:
            if on:
                self._spawn(host)
            elif host in self.processes:
                self._end(host)
        if not on and self.plan.failover.fsync:
            self.media.lose_power(f"node-{node}/")

    def cut(self, sender: str, receiver: str, is_cut: bool) -> None:
        _toggle(self.cuts, (sender, receiver), is_cut)

    def fill_disk(self, host: str, is_full: bool) -> None:
        _toggle(self.media.full, self._folder(host), is_full)

    def _folder(self, host: str) -> str:
        return self.plan.hosts[host].folder + "/"

    def _spawn(self, host: str) -> None:
        spec = self.plan.hosts[host]
        if host in self.processes or spec.node in self.dark_nodes:
            return
        self.lives = self.media.last_life = self.lives + LIVES_APART
        disk = self.disk.folder(spec.folder)
        try:
            process = new_process(host, self.plan, self.catalog, disk, self.lives, self.now)
        except Crash:
            self._lose_power(host)
            self._after(RESTART, partial(self._spawn, host))
            return
        self.processes[host] = (process, disk, self.lives)
        self._inboxes[host] = []
        self._wake(host)

    def _end(self, host: str) -> int:
        _, disk, life = self.processes.pop(host)
        disk.close()
        self.frozen.discard(host)
        return life

    def _lose_power(self, host: str) -> None:
        if self.plan.failover.fsync:
            self.media.lose_power(self._folder(host))

    def _after(self, delay: int, action: Callable[[], None]) -> None:
        self._scheduled += 1
        heapq.heappush(self._events, (self.now + delay, self._scheduled, action))

    def _tick(self) -> None:
        for host in self.processes:
            self._wake(host)
        self._after(TICK, self._tick)

    def _wake(self, host: str) -> None:
        if host not in self._due:
            self._due.add(host)
            self._after(0, partial(self._poll, host))

    def _deliver(self, host: str, batch: bytes) -> None:
        if host in self.processes:
            self._inboxes[host] += decode_frames(batch)
            self._wake(host)

    def _poll(self, host: str) -> None:
        self._due.discard(host)
        if host not in self.processes or host in self.frozen:
            return
        process = self.processes[host][0]
        frames, self._inboxes[host] = self._inboxes[host], []
        try:
            is_busy = process.poll(self.now, frames)
        except Crash:
            self._lose_power(host)
            self.kill(host)
            return
        for receiver, batch in process.post.take().items():
            if (host, receiver) not in self.cuts:
                for delay in self._delays(host, receiver):
                    self._after(delay, partial(self._deliver, receiver, encode_frames(batch)))
        if is_busy:
            self._wake(host)

    def _delays(self, sender: str, receiver: str) -> list[int]:
        """How long each copy of a batch takes to arrive."""
        weather, random = self.weather, self.random
        if not any(weather):
            return [HOP]
        if random.random() < weather.clog:
            self._clogged_until[sender, receiver] = self.now + random.randint(0, SECOND)
        clog = max(0, self._clogged_until.get((sender, receiver), 0) - self.now)
        copies = (random.random() >= weather.loss) + (random.random() < weather.repeat)
        return [
            clog + random.randint(0, 400 * HOP if random.random() < weather.delay else 4 * HOP)
            for _ in range(copies)
        ]


def _toggle(members: set[Any], member: object, is_in: bool) -> None:
    if is_in:
        members.add(member)
    else:
        members.discard(member)
