"""Who is told how long work is going."""


class Watcher:
    """This one ignores it."""

    def progress(self, phase: str, done: int, total: int | None, note: str = "") -> None:
        pass

    def fault(self, kind: str, target: str) -> None:
        pass

    def trouble(self, text: str) -> None:
        pass
