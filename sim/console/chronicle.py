"""The console's list of events: what was done, and what changed between two readings."""

import time
from collections import defaultdict, deque
from typing import Literal

from msgspec import Struct

from strikebook.sim.console.survey import Survey, some_of

MOST_ENTRIES = 60
FEW_CLASSES = 100
"""Among more, routine halts would crowd all else out, so only the exchange's own are noted."""

Tone = Literal["action", "bad", "warn", "good"]


class Entry(Struct):
    time: float
    """Seconds since 1970, on the wall clock."""
    tone: Tone
    text: str


class Chronicle:
    def __init__(self) -> None:
        self.entries: deque[Entry] = deque(maxlen=MOST_ENTRIES)

    def note(self, tone: Tone, text: str) -> None:
        self.entries.appendleft(Entry(time.time(), tone, text))

    def compare(self, before: Survey, after: Survey) -> None:
        changes: defaultdict[tuple[Tone, str], list[str]] = defaultdict(list)
        for name, actor in after.actors.items():
            if name in before.actors and actor.is_up != before.actors[name].is_up:
                changes[("good", "Up") if actor.is_up else ("bad", "Down")].append(name)
        for name, copy in after.primaries.items():
            old = before.primaries.get(name)
            if not after.plan.is_replicated(name) or (old and old.load.epoch == copy.load.epoch):
                continue
            is_home = copy.actor == after.plan.machines[name].home
            if old is None or old.actor != copy.actor:
                how = "At home" if is_home else f"Promoted in {copy.actor}"
                changes["good" if is_home else "warn", f"{how} on node {copy.node}"].append(name)
            else:
                changes["warn", "New epoch"].append(name)
        for name, listing in after.classes.items():
            state, was = listing.trading.state, before.classes[name].trading.state
            is_of_note = len(after.classes) <= FEW_CLASSES or listing.trading.is_manual
            if is_of_note and state != was and "unknown" not in (state, was):
                changes["good" if state == "open" else "warn", state.capitalize()].append(name)
        for (tone, what), names in changes.items():
            self.note(tone, f"{what}: {some_of(names)}")
        if before.problems and not after.problems:
            self.note("good", "Recovered: every primary has a standby in step")
