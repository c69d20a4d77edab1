"""Learns from the operating system that another process on this machine has ended."""

import os
import select
import threading
from collections.abc import Callable


class Obituaries:
    def __init__(self) -> None:
        self._callbacks: dict[int, Callable[[], None]] = {}

    def watch(self, pid: int, callback: Callable[[], None]) -> None:
        """The last callback given for a process is called, on another thread. Linux only."""
        is_watched = pid in self._callbacks
        self._callbacks[pid] = callback
        if not is_watched and hasattr(os, "pidfd_open"):
            threading.Thread(target=self._wait, args=(pid,), daemon=True).start()

    def _wait(self, pid: int) -> None:
        try:
            descriptor = os.pidfd_open(pid)
        except OSError:
            return
        poll = select.poll()
        poll.register(descriptor, select.POLLIN)
        poll.poll()
        os.close(descriptor)
        self._callbacks.pop(pid)()
