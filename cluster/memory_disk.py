"""A simulated disk: it can fill up, lose what was not synced, and kill its writer mid-write."""

import errno
import io
import os
from random import Random
from typing import BinaryIO

from strikebook.cluster.disk import Disk


class Crash(BaseException):
    """Ends the simulated process that is writing."""


class Media:
    """What all views of one simulated disk share. Faults are set by folder."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.files: dict[str, bytearray] = {}
        self.synced: dict[str, int] = {}
        self.last_life = 0
        self.full: set[str] = set()
        self.writes_until_crash: dict[str, int] = {}

    def lose_power(self, folder: str) -> None:
        """Of what was not synced, a random part survives, and it may end in garbage."""
        for path, data in self.files.items():
            safe = self.synced[path]
            if path.startswith(folder) and len(data) > safe:
                del data[self.random.randint(safe, len(data)) :]
                if self.random.random() < 0.5:
                    torn = self.random.randint(safe, len(data))
                    data[torn:] = self.random.randbytes(len(data) - torn)
                self.synced[path] = len(data)


class MemoryDisk(Disk):
    def __init__(self, media: Media, prefix: str = "") -> None:
        self.media = media
        self.prefix = prefix

    def folder(self, path: str) -> "MemoryDisk":
        return MemoryDisk(self.media, f"{self.prefix}{path}/")

    def describe(self, path: str) -> str:
        return self.prefix + path

    def names(self, path: str = "") -> list[str]:
        start = f"{self.prefix}{path}/" if path else self.prefix
        inside = (name[len(start) :] for name in self.media.files if name.startswith(start))
        return sorted({name.partition("/")[0] for name in inside})

    def open(self, path: str) -> BinaryIO:
        if self.prefix + path not in self.media.files:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), self.prefix + path)
        return io.BytesIO(self.media.files[self.prefix + path])

    def create(self, path: str, data: bytes, sync: bool) -> None:
        failure = self._failure(is_write=True)
        if failure is not None:
            raise failure
        self.media.files[self.prefix + path] = bytearray(data)
        self.media.synced[self.prefix + path] = len(data) if sync else 0

    def append(self, path: str, data: bytes) -> None:
        failure = self._failure(is_write=True)
        written = len(data) if failure is None else self.media.random.randint(0, len(data))
        self.media.files[self.prefix + path] += data[:written]
        if failure is not None:
            raise failure

    def sync(self, path: str) -> None:
        failure = self._failure(is_write=False)
        if failure is not None:
            raise failure
        self.media.synced[self.prefix + path] = len(self.media.files[self.prefix + path])

    def truncate(self, path: str, size: int) -> None:
        name = self.prefix + path
        del self.media.files[name][size:]
        self.media.synced[name] = min(self.media.synced[name], size)

    def remove(self, path: str) -> None:
        del self.media.files[self.prefix + path]

    def copy_to(self, target: Disk) -> None:
        for path, data in self.media.files.items():
            target.create(path, bytes(data), sync=False)

    def _failure(self, is_write: bool) -> BaseException | None:
        countdowns = self.media.writes_until_crash
        if self.prefix in countdowns:
            countdowns[self.prefix] -= 1
            if countdowns[self.prefix] < 0:
                del countdowns[self.prefix]
                return Crash()
        if is_write and self.prefix in self.media.full:
            return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return None
