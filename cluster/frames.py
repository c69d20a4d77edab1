"""What hosts say to each other. Any frame may be lost, repeated, delayed or reordered."""

from msgspec import Struct, msgpack


class Grant(Struct, frozen=True):
    """Who serves a machine in one epoch. A life tells one process of a host from the next."""

    machine: str
    epoch: int
    primary: str
    primary_life: int
    standby: str
    standby_life: int
    current: tuple[str, ...]
    """The hosts whose copies hold everything ever committed. Empty before the first commit."""
    is_guarded: bool
    """A planned change: nothing is committed in this epoch until it is synced."""
    is_synced: bool = False
    """The standby has caught up, and every commit waits for it."""
    serial: int = 0
    failovers: int = 0
    """How many of the epochs so far followed the loss of a primary or a standby."""

    def involves(self, host: str) -> bool:
        return host in (self.primary, self.standby, *self.current)


class Base(Struct, array_like=True, tag=True, gc=False):
    pass


class Data(Base):
    source: str
    target: str
    number: int
    packet: bytes


class Ack(Base):
    """`target` has committed every packet from `source` up to this number."""

    source: str
    target: str
    number: int


class Install(Base):
    grant: Grant
    position: int
    snapshot: bytes


class Append(Base):
    machine: str
    epoch: int
    position: int
    entry: bytes


class Appended(Base):
    machine: str
    epoch: int
    position: int


class Copy(Struct, array_like=True, frozen=True):
    position: int
    epoch: int
    is_doubtful: bool
    """It was read back from a disk that may have lost the end of it."""


class Heartbeat(Base):
    host: str
    life: int
    serial: int
    """It has every grant up to this one."""
    copies: dict[str, Copy]
    synced: list[tuple[str, int]]
    stalled: list[tuple[str, int]]
    """Machines, with their epochs, whose standbys have stopped answering."""
    damaged: dict[str, str]
    trouble: str
    longest_poll: int = 0
    """Of late. A host sends nothing during a poll, so this says how long it may be silent."""


class Grants(Base):
    """Every grant that changed after serial `since`."""

    since: int
    grants: list[Grant]


class Died(Base):
    host: str
    life: int


Frame = Data | Ack | Install | Append | Appended | Heartbeat | Grants | Died

encode_frames = msgpack.Encoder().encode
decode_frames = msgpack.Decoder(list[Frame]).decode


class Post:
    """Frames on their way out, by host. Those that can wait travel with the next that cannot."""

    def __init__(self) -> None:
        self.urgent: dict[str, list[Frame]] = {}
        self.waiting: dict[str, dict[tuple[str, str], Ack]] = {}

    def send(self, host: str, frame: Frame) -> None:
        self.urgent.setdefault(host, []).append(frame)

    def send_later(self, host: str, ack: Ack) -> None:
        self.waiting.setdefault(host, {})[ack.source, ack.target] = ack

    def hurry(self) -> None:
        for host in self.waiting:
            self.urgent.setdefault(host, [])

    def take_for(self, host: str) -> list[Frame]:
        return [*self.urgent.pop(host, []), *self.waiting.pop(host, {}).values()]

    def take(self) -> dict[str, list[Frame]]:
        return {host: self.take_for(host) for host in list(self.urgent)}
