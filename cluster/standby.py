"""A machine's hot standby in one epoch: it journals each entry, answers, and then applies it."""

from collections import deque

from strikebook.cluster.frames import Append, Appended, Grant
from strikebook.cluster.journal import Entry, Journal
from strikebook.cluster.replica import Replica

MOST_UNAPPLIED = 8
"""Past this it applies before it answers, which holds the primary back."""


class Standby:
    def __init__(self, replica: Replica, journal: Journal, grant: Grant) -> None:
        self.replica = replica
        self.journal = journal
        self.grant = grant
        self.position = replica.position
        """Of the last entry journaled."""
        self.early: dict[int, bytes] = {}
        self.unapplied: deque[Entry] = deque()

    def append(self, append: Append) -> int:
        """Say how much work that was, in bytes."""
        work = -self.replica.weight
        if append.position > self.position:
            self.early[append.position] = append.entry
        while (body := self.early.pop(self.position + 1, None)) is not None:
            entry = Entry.decode(body)
            self.journal.append(body)
            self.position += 1
            self.unapplied.append(entry)
            if entry.digest or len(self.unapplied) > MOST_UNAPPLIED:
                self.catch_up()
            if entry.digest:
                snapshot, _ = self.replica.checkpoint(expected=entry.digest)
                self.journal.start_segment(snapshot)
                work += len(snapshot)
        return work + self.replica.weight

    def answer(self) -> Appended:
        self.journal.flush()
        return Appended(self.grant.machine, self.grant.epoch, self.position)

    def catch_up(self) -> None:
        while self.unapplied:
            self.replica.follow(self.unapplied.popleft())
