"""Times a sample of members' orders. A machine reads no clock, so its host does this for it."""

from collections import deque

from strikebook.actors.machine import Machine

MOST_KEPT = 10_000


class Stopwatch:
    """One order at a time for each machine, between the polls that sent it and took its answer."""

    def __init__(self) -> None:
        self.running: dict[str, tuple[int, int]] = {}
        self.times: deque[int] = deque(maxlen=MOST_KEPT)

    def look_at(self, name: str, machine: Machine, now: int) -> None:
        ref, start = self.running.get(name, (0, 0))
        if ref != machine.timed_ref:
            if ref:
                self.times.append(now - start)
            self.running[name] = (machine.timed_ref, now)

    def take(self) -> list[int]:
        return [self.times.popleft() for _ in range(len(self.times))]
