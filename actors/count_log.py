"""What a risk actor counted, told to the owner of the clock in the order of counting.

Firm-wide limits depend on how requests from many classes interleaved, which only the actor that
counted them knows. With this log the auditor can redo each count, and hold the totals against the
members' own.
"""

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.actors.messages import Counted
from strikebook.engine.message import Message


class CountLog:
    def __init__(self, directory: Directory) -> None:
        self.control = directory.control
        self.is_on = directory.edition >= 2
        self._run: tuple[Outbox, int] | None = None
        self._lines: dict[tuple[str, str, str], Counted] = {}

    def add(self, out: Outbox, member: str, what: str, amount: int = 1, about: str = "") -> None:
        """Like counts share a line, until the time moves or something else is told."""
        if self._run != (out, out.now):
            self._run, self._lines = (out, out.now), {}
        line = self._lines.get((member, what, about))
        if line is not None:
            line.amount += amount
        elif self.is_on:
            line = self._lines[member, what, about] = Counted(member, what, amount, out.now, about)
            out.send(self.control, line)

    def mark(self, out: Outbox, member: str, what: str, about: str = "") -> None:
        """A line of its own, for what changes the meaning of the lines after it."""
        if self.is_on:
            self.tell(out, Counted(member, what, 1, out.now, about))

    def tell(self, out: Outbox, notice: Message) -> None:
        self._run = None
        out.send(self.control, notice)
