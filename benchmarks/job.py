"""Runs `stress` in a process of its own, and measures its whole family while it trades."""

import contextlib
import os
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import psutil

from strikebook.cluster.build import collect_garbage_rarely
from strikebook.cluster.runtime import Runtime
from strikebook.sim import config, planning, stress, values
from strikebook.sim.summary import Summary
from strikebook.sim.watcher import Watcher

MEMORY_EVERY_SECONDS = 3


@dataclass
class Measures:
    summary: Summary = field(init=False)
    memory: list[float] = field(default_factory=list)
    """MiB, now and then."""
    cpu: Counter[str] = field(default_factory=Counter)
    """Seconds while trading, by role. `ray` is its own processes."""
    weights: dict[str, int] = field(default_factory=dict)
    quoted_series: int = 0
    """In which a maker has quoted. A halt or ARM may have pulled the quote since."""

    @property
    def rate(self) -> float:
        return self.summary.messages / self.summary.seconds


def family(pid: int | None = None) -> list[psutil.Process]:
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def memory_mib(pid: int | None = None) -> float:
    """Pages that processes share are counted once (PSS)."""
    total = 0
    for process in family(pid):
        with contextlib.suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / 2**20


def _cpu_by_pid() -> Counter[int]:
    seconds: Counter[int] = Counter()
    for process in family():
        with contextlib.suppress(psutil.Error):
            seconds[process.pid] = sum(process.cpu_times()[:2])
    return seconds


class Meter(Watcher):
    runtime: Runtime

    def __init__(self, watches_memory: bool) -> None:
        self.measures = Measures()
        self.watches_memory = watches_memory
        self.start: Counter[int] = Counter()
        self.due = 0.0

    def observe(self, runtime: Runtime) -> None:
        self.runtime, self.start = runtime, self.start or _cpu_by_pid()
        if self.watches_memory and time.monotonic() >= self.due:
            self.measures.memory.append(memory_mib())
            self.due = time.monotonic() + MEMORY_EVERY_SECONDS

    def hand_back(self) -> None:
        roles = {actor.pid: actor.role for actor in self.runtime.actors()} | {os.getpid(): "driver"}
        for pid, seconds in (_cpu_by_pid() - self.start).items():
            self.measures.cpu[roles.get(pid, "ray")] += seconds

    def conclude(self, runtime: Runtime) -> None:
        def quoted(actor: Any) -> int:
            books = actor.engine.market.books
            return sum(bool(book.asks.quotes) for book in books)

        measures = self.measures
        for host, loads in runtime.loads().items():
            for name in (name for name, load in loads.items() if load.is_primary):
                measures.weights[name] = loads[name].weight
                if self.watches_memory and runtime.plan.machines[name].role == "class":
                    measures.quoted_series += runtime.look(host, name, quoted)
        measures.memory += [memory_mib()] if self.watches_memory else []


def run(site: stress.Site, name: str = "demo", memory: bool = False, **tables: Any) -> Measures:
    """Reading the memory takes time from the run. The local runtime is held to one core."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        measures = pool.submit(_run, site, name, memory, tables).result()
    if not measures.summary.audit.passed:
        raise SystemExit(f"the audit failed: {measures.summary.audit.violations[:3]}")
    return measures


def _run(site: stress.Site, name: str, memory: bool, tables: dict[str, Any]) -> Measures:
    collect_garbage_rarely()
    if site.runtime == "local":
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    settings = values.override(config.load(name), tables)
    classes = planning.choose_classes(settings, [], stress.DEFAULT_CLASSES)
    meter = Meter(memory)
    meter.measures.summary = stress.stress(settings, classes, site, meter)
    return meter.measures
