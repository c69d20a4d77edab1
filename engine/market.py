"""The state that every process of one class works on."""

from strikebook.engine.book import Book, BookSide, Entry
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.rulebook import Rulebook
from strikebook.engine.settings import ClassSettings
from strikebook.engine.tape import Tape
from strikebook.engine.ticks import TICKS


class Market:
    def __init__(self, symbol: str, rulebook: Rulebook) -> None:
        self.symbol = symbol
        self.rulebook = rulebook
        self.books: list[Book] = []
        self.sides: list[BookSide] = []
        """By slot."""
        self.makers: dict[str, MarketMaker] = {}
        self.tripped: list[MarketMaker] = []
        """Makers whose ARM engages as soon as the interest in hand has finished trading."""
        self.away_markets: list[str] = []
        self.tape = Tape()
        self.now = 0
        self.sequence = 0
        self.is_trading = False
        settings = rulebook.defaults()
        self.settings = settings
        self.ticks = TICKS[settings.ticks]
        self.allocation = rulebook.allocation(settings, self.makers)

    def configure(self, settings: ClassSettings) -> None:
        self.settings = settings
        self.ticks = TICKS[settings.ticks]
        self.allocation = self.rulebook.allocation(settings, self.makers)

    def list_series(self, name: str, expiry: str, is_call: bool, strike: int) -> None:
        book = Book(len(self.books), name, expiry, is_call, strike)
        self.books.append(book)
        self.sides.append(book.bids)
        self.sides.append(book.asks)

    def stamp(self, entry: Entry) -> None:
        """Put an entry last in time."""
        self.sequence += 1
        entry.stamp = self.sequence
        entry.is_turner = False

    def receive(self, entry: Entry) -> None:
        self.stamp(entry)
        entry.received = entry.stamp
