"""What the publishers of all venues have in common."""

from abc import ABC, abstractmethod

from msgspec import Struct, field

from strikebook.engine.events import Adjusted, Nullified
from strikebook.engine.message import Message
from strikebook.gateway.catalogue import Catalogue, Listed, Product
from strikebook.gateway.feeds.channel import Channel, Stream
from strikebook.gateway.feeds.orders import Orders
from strikebook.gateway.feeds.table import FEEDS, SESSION
from strikebook.gateway.service import Desk

MOST_CORRECTED = 10_000


class Published(Struct):
    """One venue's part of the state."""

    streams: dict[str, Stream] = {}
    """By the end of the feed's name."""
    announced: int = 0
    """How many of the catalogue's products."""
    statuses: dict[str, str] = {}
    orders: Orders = field(default_factory=Orders)
    corrections: dict[str, int] = {}
    """How often each trade was adjusted, by symbol and number."""
    resumptions: dict[str, int] = {}
    expired: dict[int, bool] = {}
    """A set of product IDs, in an order that snapshots keep."""
    last_event: int = 0
    last_strategy_sale: int = 0
    stocks: dict[str, "Stock"] = {}


class Stock(Struct):
    lot: int = 100
    primary_market: str = "N"
    is_restricted: bool = False
    top: list[int] = field(default_factory=lambda: [0, 0, 0, 0])
    """The bid's price and size, then the offer's."""


class Publisher(ABC):
    def __init__(self, venue: str, state: Published, desk: Desk) -> None:
        self.venue = venue
        self.state = state
        self.desk = desk
        feeds = {name.partition("-")[2]: f for name, f in FEEDS.items() if f.venue == venue}
        self.channels = {
            kind: Channel(feed, state.streams.setdefault(kind, Stream()), desk)
            for kind, feed in feeds.items()
        }

    @property
    def catalogue(self) -> Catalogue:
        return self.desk.shared.catalogues[self.venue]

    @abstractmethod
    def sent(self, symbol: str, message: Message) -> None: ...

    @abstractmethod
    def heard(self, symbol: str, listed: Listed, events: list[Message]) -> None: ...

    @abstractmethod
    def define(self, channel: Channel, id: int, product: Product) -> list[bytes]:
        """The product's definition, if this feed carries it."""

    @abstractmethod
    def status(self, channel: Channel, symbol: str) -> bytes: ...

    def announce(self) -> None:
        products = self.catalogue.products
        for at in range(self.state.announced, len(products)):
            self.redefine(at + 1)
        self.state.announced = len(products)

    def redefine(self, id: int) -> None:
        for channel in self.channels.values():
            if channel.stream.is_started:
                channel.waiting += self.define(channel, id, self.catalogue.products[id - 1])

    def set_status(self, symbol: str, status: str) -> None:
        self.state.statuses[symbol] = status
        for channel in self.channels.values():
            channel.waiting.append(self.status(channel, symbol))

    def start(self) -> None:
        """Each feed opens with all that the set-up left."""
        for channel in self.channels.values():
            if not channel.stream.is_started:
                parts = channel.feed.refreshes.values()
                channel.start([message for part in parts for message in self.image(channel, part)])

    def image(self, channel: Channel, part: str) -> list[bytes]:
        if part == "system":
            version = channel.feed.protocol[1:]
            return [
                channel.pack("system_state", version=version, session_id=SESSION, system_status="S")
            ]
        if part == "statuses":
            return [self.status(channel, symbol) for symbol in self.state.statuses]
        if part == "book":
            return list(channel.stream.book.values())
        return [
            message
            for id, product in enumerate(self.catalogue.products, 1)
            if (product.legs is not None) == (part == "strategies")
            for message in self.define(channel, id, product)
        ]

    def correction(self, symbol: str, event: Adjusted) -> int:
        """The trade's correction number, which an adjustment raises."""
        corrections, key = self.state.corrections, f"{symbol} {event.number}"
        count = corrections.pop(key, 0)
        if isinstance(event, Nullified):
            return count
        corrections[key] = count + 1
        if len(corrections) > MOST_CORRECTED:
            del corrections[next(iter(corrections))]
        return count + 1
