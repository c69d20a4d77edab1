"""One copy's journal: numbered segments, each a snapshot and the entries that follow it."""

from collections.abc import Iterator
from typing import NamedTuple

from strikebook.cluster.disk import Disk
from strikebook.cluster.records import RecordReader, frame, opening, pack, unpack

KIND = "journal"
SUFFIX = ".journal"


class Entry(NamedTuple):
    """One step of a machine."""

    position: int
    epoch: int
    inputs: list[tuple[str, bytes]]
    """Each packet with its sender, in the order of handling."""
    acknowledged: dict[str, int]
    """How far each receiver had acknowledged, so that a copy need not keep those packets."""
    outputs: list[tuple[str, bytes]]
    """Kept only outside the exchange: the members' own record of what they sent."""
    digest: bytes
    """At a checkpoint, of the primary's state."""

    @staticmethod
    def decode(body: bytes) -> "Entry":
        return Entry(*unpack(body))


def segments_of(disk: Disk, machine: str) -> list[str]:
    return [f"{machine}/{name}" for name in disk.names(machine) if name.endswith(SUFFIX)]


class Segment:
    """Reads one segment: its snapshot at once, its entries on demand."""

    def __init__(self, disk: Disk, path: str) -> None:
        self.reader = RecordReader(disk, path, KIND)
        self.bodies: Iterator[bytes] = iter(self.reader)
        snapshot = next(self.bodies, None)
        if snapshot is None:
            raise self.reader.damaged("its snapshot is missing or fails its checksum")
        self.snapshot = snapshot

    def entries(self) -> Iterator[Entry]:
        return map(Entry.decode, self.bodies)


class Journal:
    def __init__(self, disk: Disk, machine: str, fsync: bool, keeps_history: bool) -> None:
        self.disk = disk
        self.machine = machine
        self.fsync = fsync
        self.keeps_history = keeps_history
        self.segments = segments_of(disk, machine)
        self.snapshot_bytes = 0
        self.entry_bytes = 0
        self.was_torn = False
        self._is_dirty = False

    def recover(self) -> Iterator[bytes]:
        """The latest snapshot, then each record after it. A torn tail is dropped."""
        segment = Segment(self.disk, self.segments[-1])
        self.snapshot_bytes = len(segment.snapshot)
        yield segment.snapshot
        yield from segment.bodies
        self.entry_bytes = segment.reader.end - self.snapshot_bytes
        self.was_torn = segment.reader.is_torn
        if self.was_torn:
            self.disk.truncate(self.segments[-1], segment.reader.end)
        # What the last process wrote may still be only in the operating system's cache.
        self._is_dirty = True
        self.flush()

    def start_segment(self, snapshot: bytes) -> None:
        self.flush()
        number = int(self.segments[-1].split("/")[-1].removesuffix(SUFFIX)) if self.segments else 0
        path = f"{self.machine}/{number + 1:08}{SUFFIX}"
        self.disk.create(path, opening(KIND) + frame(snapshot), self.fsync)
        self.discard()
        self.segments.append(path)
        self.snapshot_bytes = len(snapshot)
        self.entry_bytes = 0

    def append(self, body: bytes) -> None:
        self.disk.append(self.segments[-1], frame(body))
        self.entry_bytes += len(body)
        self._is_dirty = True

    def write(self, value: object) -> bytes:
        """Append one record and make it as safe as the settings ask; return its body."""
        body = pack(value)
        self.append(body)
        self.flush()
        return body

    def flush(self) -> None:
        if self._is_dirty and self.fsync:
            self.disk.sync(self.segments[-1])
        self._is_dirty = False

    def discard(self) -> None:
        """Remove what recovery no longer needs, unless it is kept for replay."""
        while self.segments and not self.keeps_history:
            self.disk.remove(self.segments.pop(0))
