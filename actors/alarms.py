"""The alarms that the owner of the clock holds for other machines."""

from sortedcontainers import SortedSet


class Alarms:
    def __init__(self) -> None:
        self._set: SortedSet[tuple[int, str]] = SortedSet()

    def add(self, at: int, machine: str) -> None:
        self._set.add((at, machine))

    def earliest(self) -> int | None:
        return self._set[0][0] if self._set else None

    def pop_due(self, now: int) -> list[str]:
        due = []
        while self._set and self._set[0][0] <= now:
            due.append(self._set.pop(0)[1])
        return list(dict.fromkeys(due))
