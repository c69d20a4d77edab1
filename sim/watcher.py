"""Who is told how long work is going."""

from strikebook.cluster.runtime import Runtime


class Watcher:
    """This one ignores it."""

    def progress(self, phase: str, done: int, total: int | None, note: str = "") -> None:
        pass

    def observe(self, runtime: Runtime) -> None:
        """Called often while a market trades, on the thread that drives it."""

    def conclude(self, runtime: Runtime) -> None:
        """Called once, when all is settled and before the actors stop."""

    def fault(self, kind: str, target: str) -> None:
        pass

    def trouble(self, text: str) -> None:
        pass
