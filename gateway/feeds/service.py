"""The feeds as a service of the gateway."""

from msgspec import Struct

from strikebook.engine.events import Rejected
from strikebook.engine.message import Message
from strikebook.gateway.feeds.options import OptionsPublisher
from strikebook.gateway.feeds.publisher import Published, Publisher
from strikebook.gateway.feeds.retransmission import Retransmission, Session
from strikebook.gateway.feeds.stocks import StockPublisher
from strikebook.gateway.service import Desk, Service


class Feeds(Struct):
    venues: dict[str, Published] = {}
    sessions: dict[int, Session] = {}


class Parts:
    """The objects that work on one state."""

    def __init__(self, state: Feeds, desk: Desk) -> None:
        self.state = state
        self.publishers: dict[str, Publisher] = {}
        for venue, directory in desk.directories.items():
            kind = StockPublisher if directory.lists_stocks() else OptionsPublisher
            self.publishers[venue] = kind(venue, state.venues.setdefault(venue, Published()), desk)
        publishers = list(self.publishers.values())
        self.channels = [channel for p in publishers for channel in p.channels.values()]
        self.retransmission = Retransmission(state.sessions, publishers, desk)


class FeedService(Service):
    state: Feeds

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.state = Feeds()
        self._parts = Parts(self.state, desk)

    @property
    def parts(self) -> Parts:
        if self._parts.state is not self.state:  # A snapshot was restored.
            self._parts = Parts(self.state, self.desk)
        return self._parts

    def received(self, connection: int, frames: list[bytes]) -> None:
        self.flush()  # A refresh must hold nothing that has no sequence number yet.
        self.parts.retransmission.received(connection, frames)

    def drained(self, connection: int) -> None:
        self.parts.retransmission.drained(connection)

    def lost(self, connection: int) -> None:
        self.state.sessions.pop(connection, None)

    def restarted(self) -> None:
        self.state.sessions.clear()
        for publisher in self.parts.publishers.values() if self.desk.shared.is_live else ():
            publisher.start()

    def tick(self) -> None:
        self.parts.retransmission.tick()
        for channel in self.parts.channels:
            channel.beat()

    def sent(self, venue: str, symbol: str, message: Message) -> None:
        publisher = self.parts.publishers[venue]
        publisher.announce()
        publisher.sent(symbol, message)

    def heard(self, venue: str, symbol: str, messages: list[Message]) -> None:
        publisher = self.parts.publishers[venue]
        publisher.announce()
        for message in messages:
            if type(message) is Rejected:
                publisher.state.orders.refuse(message)
        if (listed := publisher.catalogue.classes.get(symbol)) is not None:
            publisher.heard(symbol, listed, messages)

    def flush(self) -> None:
        for channel in self.parts.channels:
            channel.flush()
