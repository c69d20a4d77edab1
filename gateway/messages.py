"""What passes between the gateway machine and its sockets, its driver and its surroundings."""

from strikebook.engine.message import Message

GATEWAY = "gateway"
WORLD = "world"
"""The machine with all that is simulated: away markets, brokers, and any participants."""

FIRST_REF = 1 << 32
"""A scenario's refs lie below the gateway's own."""
FIRST_WORLD_REF = 1 << 48


class Relay(Message):
    """A packet to or from `peer`."""

    peer: str
    packet: bytes


class GoLive(Message):
    """The set-up is over."""


class Clock(Message):
    """Real nanoseconds since 1970, which sessions go by. The packet has the exchange's time."""

    wall: int


class Restarted(Message):
    """Every connection is gone."""


class Arrived(Message):
    """Whole frames. A connection's first frame has passed the check of its credentials."""

    service: str
    connection: int
    frames: list[bytes]


class Drained(Message):
    service: str
    connection: int


class Lost(Message):
    service: str
    connection: int


class Output(Message):
    """For the sockets."""


class Write(Output):
    """With `asks_back`, a `Drained` follows once the peer has taken most of it."""

    connection: int
    data: bytes
    asks_back: bool = False


class Hold(Output):
    """Stop reading a connection, or start again."""

    connection: int
    is_held: bool


class Drop(Output):
    """Close a connection once its data has gone. No `Lost` follows."""

    connection: int


class Datagram(Output):
    """For both copies of a feed. `channel` is its place in the list of feeds."""

    channel: int
    data: bytes


class Operate(Message):
    """An operator's command. `venue` may be empty where there is no doubt."""

    number: int
    venue: str
    words: list[str]


class Operated(Message):
    number: int
    is_done: bool
    text: str
