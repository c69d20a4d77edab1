"""Who is told how long work is going, and may pace or disturb a market as it trades."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # Quick commands import this module.
    from strikebook.cluster.plan import Plan
    from strikebook.cluster.runtime import Runtime


class Watcher:
    """This one ignores it."""

    def progress(self, phase: str, done: int, total: int | None, note: str = "") -> None:
        pass

    def take_charge(self, runtime: Runtime, store: Callable[[Plan], None]) -> None:
        """Before a market trades. `store` must be given any new plan."""

    def allow(self, rounds: int) -> int:
        """How many of these rounds may have started by now."""
        return rounds

    def pass_time(self, runtime: Runtime, duration: int) -> None:
        runtime.advance(duration)

    def hand_back(self) -> None:
        """Trading is over, and whatever this has taken away must come back."""

    def observe(self, runtime: Runtime) -> None:
        """Called often while a market trades, on the thread that drives it."""

    def conclude(self, runtime: Runtime) -> None:
        """Called once, when all is settled and before the actors stop."""

    def verdict(self, has_passed: bool) -> None:
        pass

    def fault(self, kind: str, target: str) -> None:
        pass

    def rebalance(self, move: str) -> None:
        pass

    def trouble(self, text: str) -> None:
        pass
