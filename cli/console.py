"""Logs and progress, on standard error."""

import contextlib
import logging
import sys
import time
from collections.abc import Iterator
from typing import Any

import structlog
from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    SpinnerColumn,
    TaskID,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
)

from strikebook.sim.watcher import Watcher

LOG_EVERY_SECONDS = 2

log = structlog.get_logger()


class FaultLogger(Watcher):
    def fault(self, kind: str, target: str) -> None:
        log.info("fault", kind=kind, target=target)

    def rebalance(self, move: str) -> None:
        log.info("rebalance", move=move)

    def trouble(self, text: str) -> None:
        log.warning("trouble", cause=text)


class LiveWatcher(FaultLogger):
    """A bar for each phase, on a terminal."""

    def __init__(self, display: Progress) -> None:
        self.display = display
        self.phase = ""
        self.task: TaskID | None = None

    def progress(self, phase: str, done: int, total: int | None, note: str = "") -> None:
        if phase != self.phase:
            self.finish()
            self.phase = phase
            self.task = self.display.add_task(phase, total=total, note=note)
        assert self.task is not None
        self.display.update(self.task, completed=done, total=total, note=note)

    def finish(self) -> None:
        if self.task is not None:
            self.display.update(self.task, total=1, completed=1)


class LogWatcher(FaultLogger):
    """A log line for each phase, and one every two seconds."""

    def __init__(self) -> None:
        self.phase = ""
        self.due = 0.0

    def progress(self, phase: str, done: int, total: int | None, note: str = "") -> None:
        if phase != self.phase or time.monotonic() >= self.due:
            self.phase = phase
            self.due = time.monotonic() + LOG_EVERY_SECONDS
            log.info(phase.lower(), **({"done": done, "total": total} if total or done else {}))


def set_up_logs(as_json: bool, level: int = logging.INFO) -> None:
    renderer: Any = structlog.processors.JSONRenderer()
    if not as_json:
        renderer = structlog.dev.ConsoleRenderer(colors=False, pad_event_to=16, pad_level=False)
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso" if as_json else "%H:%M:%S"),
            renderer,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        # Looked up at each line, since a live display takes standard error over.
        logger_factory=lambda: structlog.WriteLogger(sys.stderr),
    )


@contextlib.contextmanager
def watching(log_json: bool, level: int = logging.INFO) -> Iterator[Watcher]:
    set_up_logs(log_json, level)
    if log_json or not sys.stderr.isatty():
        yield LogWatcher()
        return
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description:<16}"),
        BarColumn(bar_width=20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
    )
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as display:
        watcher = LiveWatcher(display)
        yield watcher
        watcher.finish()
