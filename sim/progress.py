"""Loops that tell a watcher how far they have come."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from strikebook.sim.watcher import Watcher

T = TypeVar("T")

EVERY_SECONDS = 0.1


def counted(
    items: Iterable[T], watcher: Watcher, phase: str, total: int | None = None
) -> Iterator[T]:
    return _reporting(items, lambda done: watcher.progress(phase, done, total, f"{done:,}"))


def steps_of_part(
    steps: Iterable[T], watcher: Watcher, phase: str, part: int, parts: int
) -> Iterator[T]:
    """For work that is measured in parts, such as classes, of which one may take minutes."""
    return _reporting(steps, lambda done: watcher.progress(phase, part, parts, f"step {done:,}"))


def _reporting(items: Iterable[T], report: Callable[[int], None]) -> Iterator[T]:
    due, done = 0.0, 0
    for item in items:
        if (now := time.monotonic()) >= due:
            due = now + EVERY_SECONDS
            report(done)
        yield item
        done += 1
    if done:
        report(done)
