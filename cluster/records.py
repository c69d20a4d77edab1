"""A file of checksummed msgpack records, which opens with its kind and format version.

Each record is `SB`, the body's length, the body's CRC-32, the CRC-32 of those ten bytes, and the
body. A bad record with a sound one behind it is damage. A bad record at the end is a torn write.
"""

import struct
from collections.abc import Iterator
from typing import Any, BinaryIO
from zlib import crc32

import msgpack

from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import Damaged

FORMAT_VERSION = 3
MAGIC = b"SB"
HEAD = struct.Struct("<2sII")
CHECK = struct.Struct("<I")
HEAD_SIZE = HEAD.size + CHECK.size
SEARCH_BYTES = 64 * 2**20


def pack(value: object) -> bytes:
    return msgpack.packb(value)


def unpack(body: bytes) -> Any:
    return msgpack.unpackb(body)


def frame(body: bytes) -> bytes:
    head = HEAD.pack(MAGIC, len(body), crc32(body))
    return b"".join((head, CHECK.pack(crc32(head)), body))


def opening(kind: str) -> bytes:
    return frame(pack({"strikebook": kind, "version": FORMAT_VERSION}))


class RecordReader:
    """Yields the bodies after the opening record. `end` is the offset after the last one read."""

    def __init__(self, disk: Disk, path: str, kind: str) -> None:
        self.disk = disk
        self.path = path
        self.kind = kind
        self.end = 0
        self.is_torn = False

    def __iter__(self) -> Iterator[bytes]:
        with self.disk.open(self.path) as file:
            self._check_opening(self._read(file))
            while (body := self._read(file)) is not None:
                yield body

    def damaged(self, cause: str) -> Damaged:
        return Damaged(self.disk.describe(self.path), self.end, cause)

    def _check_opening(self, body: bytes | None) -> None:
        first = None if body is None else unpack(body)
        if not isinstance(first, dict) or first.get("strikebook") != self.kind:
            raise self.damaged(f"this is not a Strikebook {self.kind}")
        if first["version"] > FORMAT_VERSION:
            raise self.damaged(
                f"format version {first['version']} needs a newer Strikebook; "
                f"this one reads up to version {FORMAT_VERSION}"
            )

    def _read(self, file: BinaryIO) -> bytes | None:
        head = file.read(HEAD_SIZE)
        if not head:
            return None
        if _is_sound_head(head):
            _, size, checksum = HEAD.unpack_from(head)
            body = file.read(size)
            if len(body) == size and crc32(body) == checksum:
                self.end += HEAD_SIZE + size
                return body
        else:
            file.seek(self.end + 1)
        if _holds_a_record(file.read(SEARCH_BYTES)):
            raise self.damaged("a record fails its checksum, and others follow it")
        self.is_torn = True
        return None


def _is_sound_head(head: bytes) -> bool:
    if len(head) < HEAD_SIZE or not head.startswith(MAGIC):
        return False
    return head[HEAD.size :] == CHECK.pack(crc32(head[: HEAD.size]))


def _holds_a_record(data: bytes) -> bool:
    at = data.find(MAGIC)
    while at >= 0 and not _is_sound_head(data[at : at + HEAD_SIZE]):
        at = data.find(MAGIC, at + 1)
    return at >= 0
