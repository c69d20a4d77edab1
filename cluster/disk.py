"""A folder of files, as journals use it."""

import fcntl
import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import BinaryIO


class Disk(ABC):
    """Paths are relative, with forward slashes. Any write may raise `OSError`."""

    @abstractmethod
    def folder(self, path: str) -> "Disk": ...

    @abstractmethod
    def describe(self, path: str) -> str:
        """The path as a user should see it."""

    @abstractmethod
    def names(self, path: str = "") -> list[str]:
        """What a folder holds, sorted; nothing if there is no such folder."""

    @abstractmethod
    def open(self, path: str) -> BinaryIO: ...

    @abstractmethod
    def create(self, path: str, data: bytes, sync: bool) -> None:
        """Write a file so that it appears whole or not at all."""

    @abstractmethod
    def append(self, path: str, data: bytes) -> None: ...

    @abstractmethod
    def sync(self, path: str) -> None: ...

    @abstractmethod
    def truncate(self, path: str, size: int) -> None: ...

    @abstractmethod
    def remove(self, path: str) -> None: ...

    def lock(self) -> bool:
        """Claim the folder until `close`, or until this process ends."""
        return True

    def close(self) -> None:  # noqa: B027 (most disks hold nothing open)
        pass


class FileDisk(Disk):
    MOST_OPEN = 256

    def __init__(self, root: Path) -> None:
        self.root = root
        self._appending: dict[str, int] = {}
        self._lock: int | None = None

    def folder(self, path: str) -> "FileDisk":
        return FileDisk(self.root / path)

    def describe(self, path: str) -> str:
        return str(self.root / path)

    def names(self, path: str = "") -> list[str]:
        folder = self.root / path
        return sorted(child.name for child in folder.iterdir()) if folder.is_dir() else []

    def open(self, path: str) -> BinaryIO:
        return (self.root / path).open("rb")

    def create(self, path: str, data: bytes, sync: bool) -> None:
        target = self.root / path
        new_folders = [folder for folder in target.parents if not folder.exists()]
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(target.name + ".draft")
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            if sync:
                os.fsync(file.fileno())
        self._forget(path)
        draft.replace(target)
        if sync:
            for changed in (target, *new_folders):
                _sync_folder(changed.parent)

    def append(self, path: str, data: bytes) -> None:
        descriptor = self._descriptor(path)
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(descriptor, rest) :]

    def sync(self, path: str) -> None:
        os.fsync(self._descriptor(path))

    def truncate(self, path: str, size: int) -> None:
        os.ftruncate(self._descriptor(path), size)

    def remove(self, path: str) -> None:
        self._forget(path)
        (self.root / path).unlink()

    def lock(self) -> bool:
        self.root.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(self.root, os.O_RDONLY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            return False
        self._lock = descriptor
        return True

    def close(self) -> None:
        for path in list(self._appending):
            self._forget(path)
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _descriptor(self, path: str) -> int:
        if path not in self._appending:
            if len(self._appending) >= self.MOST_OPEN:
                self._forget(next(iter(self._appending)))
            self._appending[path] = os.open(self.root / path, os.O_WRONLY | os.O_APPEND)
        return self._appending[path]

    def _forget(self, path: str) -> None:
        if path in self._appending:
            os.close(self._appending.pop(path))


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
