"""What each interface is, and may do. Like any machine it reads no clock and does no I/O."""

from msgspec import Struct

from strikebook.actors.directory import Directory
from strikebook.actors.machine import DRIVER, Outbox
from strikebook.engine.inputs import NewOrder
from strikebook.engine.message import Message
from strikebook.gateway.catalogue import Catalogue
from strikebook.gateway.messages import FIRST_REF, Output


class Shared(Struct):
    catalogues: dict[str, Catalogue]
    is_live: bool = False
    wall: int = 0
    last_ref: int = FIRST_REF
    alarms: list[tuple[int, str]] = []
    """A heap."""


class Desk:
    """The services' way to the exchange and to the sockets."""

    def __init__(self, directories: list[Directory]) -> None:
        self.directories = {directory.venue: directory for directory in directories}
        self.shared = Shared({d.venue: Catalogue(d.lists_stocks()) for d in directories})
        self.out = Outbox(0)
        self.services: list[Service] = []

    def next_ref(self) -> int:
        self.shared.last_ref += 1
        return self.shared.last_ref

    def send(self, address: str, message: Message) -> None:
        """To the exchange. Everything that goes there passes through here."""
        self.out.send(address, message)
        venue, role, name = address.split(".", 2)
        symbol = name if role == "class" else ""
        if type(message) is not NewOrder:
            self.shared.catalogues[venue].learn(symbol, message)
        for service in self.services:
            service.sent(venue, symbol, message)

    def emit(self, output: Output) -> None:
        self.out.send(DRIVER, output)


class Service:
    """Its whole state is the record `state`, which snapshots hold by field name."""

    state: Struct

    def __init__(self, desk: Desk) -> None:
        self.desk = desk

    def received(self, connection: int, frames: list[bytes]) -> None:
        """After the service has dropped a connection, frames that were on their way may come."""

    def drained(self, connection: int) -> None:
        pass

    def lost(self, connection: int) -> None:
        pass

    def restarted(self) -> None:
        """Every connection is lost. It is also the first thing to happen once live."""

    def tick(self) -> None:
        """About four times a second."""

    def sent(self, venue: str, symbol: str, message: Message) -> None:
        """By anyone, in the set-up too. `symbol` is empty unless it goes straight to a class."""

    def heard(self, venue: str, symbol: str, messages: list[Message]) -> None:
        """One packet, in the set-up too. `symbol` is empty unless it comes from a class."""

    def flush(self) -> None:
        """After each packet, of any kind: the time to emit what has gathered."""
