"""What every role is: messages go in, state changes, messages come out."""

from collections.abc import Sequence

from msgspec import Struct, msgpack

from strikebook.engine.message import Message, name_of

DRIVER = "driver"
"""The address of the program that runs the cluster."""


class Outbox:
    """What one step sends, by address. `now` is the machine's time, in nanoseconds since 1970."""

    def __init__(self, now: int) -> None:
        self.now = now
        self.packets: dict[str, list[Message]] = {}

    def send(self, to: str, message: Message) -> None:
        self.packets.setdefault(to, []).append(message)

    def send_all(self, to: str, messages: Sequence[Message]) -> None:
        if messages:
            self.packets.setdefault(to, []).extend(messages)


class Machine:
    timed_ref = 0
    """Members name an order here, in the step that sends it, until it is answered."""

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        """Handle one packet."""
        for message in messages:
            self.handle(source, message, out)

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        raise TypeError(f"{type(self).__name__} cannot handle {name_of(message)} from {source}")

    def save(self) -> bytes:
        """The whole state. Equal states give equal bytes, so that copies can be compared."""
        raise NotImplementedError

    def restore(self, saved: bytes) -> None:
        """Fill a new machine."""
        raise NotImplementedError


class RecordMachine(Machine):
    """A machine whose whole state is one record, stored by field name."""

    state: Struct

    def save(self) -> bytes:
        return msgpack.encode(self.state)

    def restore(self, saved: bytes) -> None:
        self.state = msgpack.decode(saved, type=type(self.state))
