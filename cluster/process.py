"""What a runtime runs: something that takes frames and time, and posts frames."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Protocol

from msgspec import Struct

from strikebook.cluster.frames import Frame, Grant, Post
from strikebook.cluster.plan import Plan
from strikebook.engine.prices import MILLISECOND

TICK = 50 * MILLISECOND
"""A runtime polls each process at least this often."""


class Traffic(Struct):
    """The packets that a machine's primary has sent and handled."""

    epoch: int
    sent: int
    handled: int
    is_busy: bool


class Load(Struct):
    """One copy of a machine. The counts are of this copy's own life, so they restart with it."""

    is_primary: bool
    epoch: int
    position: int
    """Of the last entry applied."""
    lag: int
    """Entries that a primary's standby has not confirmed, or that a standby has not applied."""
    messages: int
    """Handled. A bulk of quotes is one."""
    weight: int
    """Bytes handled and sent, which follow CPU time closely and are the same in every replay."""


class Status(Struct):
    traffic: dict[str, Traffic] = {}
    grants: dict[str, Grant] = {}
    troubles: list[str] = []
    lost: list[str] = []
    """Why machines that have no sound copy left cannot start."""


class Attachment(Protocol):
    """I/O that runs inside a host's process, around each of its polls."""

    def before_poll(self) -> None: ...

    def after_poll(self) -> None: ...

    def close(self) -> None: ...


Attach = Callable[[Any, Callable[[], None]], Attachment]
"""It gets the host, and a function with which any thread can bring on the next poll."""


class Process(ABC):
    def __init__(self, plan: Plan, now: int) -> None:
        self.plan = plan
        self.now = now
        self.longest_poll = 0
        """Of late, as its runtime measures it. On virtual time a poll takes none."""
        self.post = Post()
        self.has_garbage = False
        """Whether it has let go of enough state to be worth a full collection."""

    @abstractmethod
    def poll(self, now: int, frames: list[Frame]) -> bool:
        """Take frames and do a bounded piece of work; say whether to poll again at once."""

    @abstractmethod
    def status(self) -> Status: ...

    def replan(self, plan: Plan) -> None:
        self.plan = plan
