"""Progress for work that is usually over at once. Until it is not, nothing is shown or imported."""

import contextlib
import logging
import sys
import time
from collections.abc import Iterator

from strikebook.sim.watcher import Watcher

PATIENCE_SECONDS = 1.0


class LateWatcher(Watcher):
    def __init__(self, stack: contextlib.ExitStack, log_json: bool, level: int) -> None:
        self.stack = stack
        self.log_json = log_json
        self.level = level
        self.due = time.monotonic() + PATIENCE_SECONDS
        self.shown: Watcher | None = None

    def progress(self, phase: str, done: int, total: int | None, note: str = "") -> None:
        if self.shown is None and time.monotonic() >= self.due:
            from strikebook.cli.console import watching

            self.shown = self.stack.enter_context(watching(self.log_json, self.level))
        if self.shown is not None:
            self.shown.progress(phase, done, total, note)


@contextlib.contextmanager
def watching_if_slow(
    log_json: bool = False, prints_meanwhile: bool = False, level: int = logging.INFO
) -> Iterator[Watcher]:
    """Results that stream to a terminal are progress enough, and a bar would garble them."""
    with contextlib.ExitStack() as stack:
        is_silent = prints_meanwhile and sys.stdout.isatty()
        yield Watcher() if is_silent else LateWatcher(stack, log_json, level)
