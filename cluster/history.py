"""A machine's whole history, pieced together from every host's journal segments.

Each epoch opens with an entry of its own. So at each position the entry of the highest epoch is
the one that counted, and what a deposed primary wrote after that point is passed over.
"""

import heapq
from collections.abc import Iterator
from itertools import groupby

from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import BadInput, Damaged
from strikebook.cluster.journal import Entry, Segment, segments_of
from strikebook.cluster.plan import Plan
from strikebook.cluster.records import unpack


class History:
    def __init__(self, disk: Disk, plan: Plan, machine: str) -> None:
        self.machine = machine
        self.damage: list[Damaged] = []
        """What was met on the way. After a full pass, another copy made up for each."""
        self._end = 0
        self._segments: list[tuple[int, Disk, str]] = []
        for host in plan.hosts.values():
            folder = disk.folder(host.folder)
            for path in segments_of(folder, machine):
                try:
                    snapshot = Segment(folder, path).snapshot
                except Damaged as damage:
                    self.damage.append(damage)
                else:
                    self._segments.append((unpack(snapshot)[0] if snapshot else 0, folder, path))

    def __iter__(self) -> Iterator[Entry]:
        position = epoch = 0
        for _, rivals in groupby(self._merged(), key=lambda entry: entry.position):
            entry = max(rivals, key=lambda entry: entry.epoch)
            if entry.epoch < epoch:
                continue
            if entry.position != position + 1:
                raise self._gap(position)
            position, epoch = entry.position, entry.epoch
            yield entry
        if self.damage and not self._has_sound_end(position):
            raise self._gap(position)

    def _merged(self) -> Iterator[Entry]:
        """All entries by position. A segment is opened only when its turn comes."""
        heap: list[tuple[int, int, Entry | None, Iterator[Entry]]] = [
            (start, order, None, self._read(folder, path, start))
            for order, (start, folder, path) in enumerate(self._segments)
        ]
        heapq.heapify(heap)
        while heap:
            _, order, entry, rest = heapq.heappop(heap)
            if entry is not None:
                yield entry
            if (following := next(rest, None)) is not None:
                heapq.heappush(heap, (following.position, order, following, rest))

    def _read(self, folder: Disk, path: str, position: int) -> Iterator[Entry]:
        is_latest = path == segments_of(folder, self.machine)[-1]
        try:
            for entry in Segment(folder, path).entries():
                position = entry.position
                yield entry
        except Damaged as damage:
            self.damage.append(damage)
        else:
            if is_latest:
                self._end = max(self._end, position)

    def _has_sound_end(self, position: int) -> bool:
        """Whether some copy ends, undamaged, where the history does."""
        return position > 0 and self._end >= position

    def _gap(self, position: int) -> BadInput:
        causes = "; ".join(map(str, self.damage)) or "a segment is missing"
        return BadInput(
            f"the journals of {self.machine} break off after entry {position}: {causes}"
        )
