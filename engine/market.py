"""The state that every process of one class works on."""

from bisect import insort
from typing import Final

from strikebook.engine.auction import Auction
from strikebook.engine.book import Book, BookSide, Entry
from strikebook.engine.edition import EDITION
from strikebook.engine.events import Alarm
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.prices import CENT
from strikebook.engine.rulebook import Rulebook
from strikebook.engine.settings import ClassSettings
from strikebook.engine.strategies.table import StrategyTable
from strikebook.engine.tape import Tape
from strikebook.engine.ticks import TICKS
from strikebook.engine.trade_log import TradeLog

WAITING: Final = 0
"""Before the opening, or halted: orders and quotes are taken, and wait."""
OPEN: Final = 1
"""Each series trades as soon as it can open."""
CLOSED: Final = 2


class OpeningTimer:
    def __init__(self, stage: str, due: int, repeats_left: int) -> None:
        self.stage = stage
        self.due = due
        self.repeats_left = repeats_left


class Market:
    def __init__(self, symbol: str, rulebook: Rulebook) -> None:
        self.symbol = symbol
        self.rulebook = rulebook
        self.edition = EDITION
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
        self.stopped_at = 0
        """The last stamp before the latest halt or close."""
        self.phase = WAITING
        self.in_limit_state = False
        self.any_maker_at = 0
        self.takes_any_maker = False
        """Rule 503(e)(4): whether one valid width quote is now enough for a series to open."""
        self.openings: dict[int, OpeningTimer] = {}
        self.auctions: dict[int, Auction] = {}
        self.alarms: list[int] = []
        """The times at which it has asked to be woken, in order."""
        self.log = TradeLog()
        self.strategies = StrategyTable()
        self.quote_width = 0
        self.makes_derived = False
        self.runs_auctions = False
        self.rip = 0
        """These four copy settings that every evaluation of a strategy reads."""
        settings = rulebook.defaults()
        self.settings = settings
        self.ticks = TICKS[settings.ticks]
        self.allocation = rulebook.allocation(settings, self.makers)
        self.configure(settings)

    def configure(self, settings: ClassSettings) -> None:
        self.settings = settings
        self.ticks = TICKS[settings.ticks]
        self.allocation = self.rulebook.allocation(settings, self.makers)
        self.allocation.in_limit_state = self.in_limit_state
        self.allocation.least_size = settings.min_quote_size if self.edition >= 3 else 0
        self.quote_width = settings.quote_width
        self.makes_derived = settings.derived_orders and self.rulebook.has_legging
        self.runs_auctions = settings.complex_auctions and self.rulebook.has_auctions
        self.rip = settings.rip
        self.log.most = settings.reviewable_trades
        for book in self.books:
            self._set_ceiling(book)
            book.bids.is_measured = book.asks.is_measured = False

    def set_edition(self, edition: int) -> None:
        self.edition = edition
        self.log.spares_customers = edition >= 2
        self.configure(self.settings)

    def set_limit_state(self, is_on: bool) -> None:
        self.in_limit_state = self.allocation.in_limit_state = is_on

    def wake_at(self, time: int) -> None:
        if time > self.now and time not in self.alarms:
            insort(self.alarms, time)
            self.tape.notices.append(Alarm(time))

    def list_series(self, name: str, expiry: str, is_call: bool, strike: int) -> None:
        book = Book(len(self.books), name, expiry, is_call, strike)
        self.books.append(book)
        self.sides.append(book.bids)
        self.sides.append(book.asks)
        self._set_ceiling(book)

    def stamp(self, entry: Entry) -> None:
        """Put an entry last in time."""
        self.sequence += 1
        entry.stamp = self.sequence
        entry.is_turner = False

    def receive(self, entry: Entry) -> None:
        self.stamp(entry)
        entry.received = entry.stamp

    def highest_in_cents(self, book: Book) -> int:
        """Rule 532(a)(1): the limit for auctions and legs, which need not keep to the ticks."""
        if book.is_call or self.edition < 3:
            return book.bids.ceiling
        limit: int = book.strike + self.settings.put_variance
        return max(book.bids.ceiling, limit - limit % CENT)

    def _set_ceiling(self, book: Book) -> None:
        if not book.is_call:
            highest = self.ticks.floor(book.strike + self.settings.put_variance)
            book.bids.ceiling = max(highest, self.ticks.low)
