import pytest

from strikebook.cluster import records
from strikebook.cluster.errors import Damaged
from strikebook.cluster.memory_disk import Media, MemoryDisk
from strikebook.cluster.records import RecordReader, frame, opening

BODIES = [b"first", b"SB inside", b"last"]
OPENING = opening("journal")
FILE = OPENING + b"".join(map(frame, BODIES))
LAST = len(FILE) - len(frame(BODIES[-1]))


def read(data):
    disk = MemoryDisk(Media(0))
    disk.create("f", data, sync=True)
    return list(RecordReader(disk, "f", "journal"))


def test_a_file_cut_anywhere_gives_its_whole_records():
    for size in range(len(OPENING), len(FILE) + 1):
        whole = read(FILE[:size])
        assert whole == BODIES[: len(whole)]
        assert size - len(OPENING + b"".join(map(frame, whole))) < len(frame(BODIES[1]))


def test_no_changed_byte_before_the_last_record_is_skipped():
    for at in range(LAST):
        damaged = bytearray(FILE)
        damaged[at] ^= 0x20
        with pytest.raises(Damaged, match=r"^f at offset \d+"):
            read(damaged)


def test_another_kind_of_file_is_refused():
    with pytest.raises(Damaged, match="not a Strikebook journal"):
        read(opening("plan"))


def test_a_newer_format_is_refused(monkeypatch):
    monkeypatch.setattr(records, "FORMAT_VERSION", 0)
    with pytest.raises(Damaged, match="version 3 needs a newer Strikebook"):
        read(FILE)
