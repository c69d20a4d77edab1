"""The book of one series: who rests where, and in what order. It knows no rule."""

from __future__ import annotations

from typing import Final

from strikebook.engine.away import AwaySide
from strikebook.engine.band import Band
from strikebook.engine.noted import Noted
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, SELL, slot_of
from strikebook.engine.reasons import Reason

PRIORITY_CUSTOMER: Final = 0
PUBLIC_CUSTOMER: Final = 1
FIRM: Final = 2
MARKET_MAKER: Final = 3
DERIVED: Final = 4

AT_LIMIT: Final = 0
BEHIND_AWAY: Final = 1
"""Held back by an away market: Rule 515(c)(1)(ii) or (d)."""
BEHIND_BOOK: Final = 2
"""Post-only, held back by this book: Rule 515(i)."""


class Entry:
    """An order or one side of a quote. All of its prices are ranks."""

    def __init__(self, home: BookSide, member: str, id: str, origin: int) -> None:
        self.home = home
        self.member = member
        self.id = id
        self.origin = origin
        self.post_only = False
        self.qty = 0
        """Open here: not filled, cancelled or out on a route."""
        self.size = 0
        self.limit = NO_RANK
        self.protection = OUT_OF_REACH
        self.rank = NO_RANK
        """The book price, at which it trades."""
        self.shown = NO_RANK
        self.handling = AT_LIMIT
        self.received = 0
        self.stamp = 0
        """Time priority at its price."""
        self.is_turner = False
        self.level: Level | None = None
        self.earlier: Entry | None = None
        self.later: Entry | None = None

    def is_same_maker(self, other: Entry) -> bool:
        return self.origin == other.origin == MARKET_MAKER and self.member == other.member


class Level:
    """The entries at one book price, oldest stamp first."""

    def __init__(self) -> None:
        self.rank = NO_RANK
        self.qty = 0
        self.first: Entry | None = None
        self.last: Entry | None = None

    def entries(self) -> list[Entry]:
        found: list[Entry] = []
        entry = self.first
        while entry is not None:
            found.append(entry)
            entry = entry.later
        return found

    def link(self, entry: Entry) -> None:
        earlier = self.last
        later: Entry | None = None
        while earlier is not None and earlier.stamp > entry.stamp:
            later = earlier
            earlier = earlier.earlier
        entry.level = self
        entry.earlier = earlier
        entry.later = later
        if earlier is None:
            self.first = entry
        else:
            earlier.later = entry
        if later is None:
            self.last = entry
        else:
            later.earlier = entry
        self.qty += entry.qty

    def unlink(self, entry: Entry) -> None:
        earlier = entry.earlier
        later = entry.later
        if earlier is None:
            self.first = later
        else:
            earlier.later = later
        if later is None:
            self.last = earlier
        else:
            later.earlier = earlier
        entry.level = None
        entry.earlier = None
        entry.later = None
        self.qty -= entry.qty


PARKED: Final = Level()
"""Stands for the level of a quote that rests, but has not been sorted into one."""


class Display:
    """A displayed best price and the size there."""

    def __init__(self) -> None:
        self.rank = NO_RANK
        self.qty = 0
        self.priority_qty = 0
        self.has_public = False

    def clear(self, rank: int) -> None:
        self.rank = rank
        self.qty = 0
        self.priority_qty = 0
        self.has_public = False


class BookSide(Band):
    """Most quotes are replaced before anything looks behind the best price. So a quote there is
    only *parked*, and is sorted into its level once it is the best, or `levels` is read.
    """

    opposite: BookSide

    def __init__(self, book: Book, series: int, side: int) -> None:
        super().__init__()
        self.book = book
        self.side = side
        self.slot = slot_of(series, side)
        self._levels: list[Level] = []
        self.best = NO_RANK
        self.quotes: list[Quote] = []
        """Every maker's, resting or not."""
        self.parked = 0
        self.is_measured = False
        """Whether nothing but parked quotes has changed since the top was last looked at."""
        self.ceiling = OUT_OF_REACH
        """Rule 532(a): the highest rank of a bid for a put."""
        self.spare: Level | None = None
        self.undisplayed = 0
        """How many entries show another price than their book price."""
        self.customers = 0
        self.maker_orders = 0
        self.derived = 0
        self.reserved = 0
        """The contracts here that derived orders in other series count on."""
        self.watcher: Band | None = None
        """The first of the strategies' bands, each of which names the next."""
        self.away = AwaySide()
        self.published = Display()
        self.measured_qty = 0
        """The size at the top when it was last looked at, published or not."""

    @property
    def levels(self) -> list[Level]:
        """Worst first, so that the busy end is the cheap end of the list."""
        if self.parked:
            self._sort_in(NO_RANK)
        return self._levels

    def top(self) -> Level:
        return self._levels[-1]

    def add_quote(self, quote: Quote) -> None:
        """One that is shown at its limit. Hidden or derived orders have `levels` read often."""
        if quote.rank < self.best and not (self.undisplayed or self.derived):
            quote.level = PARKED
            self.parked += 1
        else:
            self.add(quote)

    def add(self, entry: Entry) -> None:
        rank = entry.rank
        levels = self._levels
        self.is_measured = False
        at = self._position(rank)
        if at < len(levels) and levels[at].rank == rank:
            level = levels[at]
        else:
            spare = self.spare
            level = Level() if spare is None else spare
            self.spare = None
            level.rank = rank
            if rank > self.best:
                self.best = rank
                levels.append(level)
            else:
                levels.insert(at, level)
        level.link(entry)
        self._count(entry, 1)
        if entry.handling != AT_LIMIT:
            self.book.manage(entry)

    def remove(self, entry: Entry) -> None:
        level = entry.level
        assert level is not None
        if level is PARKED:
            entry.level = None
            self.parked -= 1
            return
        level.unlink(entry)
        self.is_measured = False
        if level.first is None:
            levels = self._levels
            self.spare = level
            if level.rank == self.best:
                levels.pop()
                self.best = levels[-1].rank if levels else NO_RANK
                if self.parked:
                    self._sort_in(self._best_with_parked())
            else:
                levels.pop(self._position(level.rank))
        self._count(entry, -1)
        if entry.handling != AT_LIMIT:
            self.book.managed.remove(entry)

    def reduce(self, entry: Entry, qty: int) -> None:
        """Take size off an entry, resting or not. It keeps its place until nothing is left."""
        entry.qty -= qty
        level = entry.level
        if level is not None:
            self.is_measured = False
            if level is not PARKED:
                level.qty -= qty
            if entry.qty == 0:
                self.remove(entry)

    def move(self, entry: Entry, rank: int, shown: int, handling: int) -> None:
        """Rest an entry at these prices, in the place that its stamp gives it."""
        if entry.level is not None:
            self.remove(entry)
        entry.rank = rank
        entry.shown = shown
        entry.handling = handling
        self.add(entry)

    def entries(self) -> list[Entry]:
        """Everything on this side, in price and then time order."""
        return [entry for level in reversed(self.levels) for entry in level.entries()]

    def best_shown(self) -> int:
        """The best displayed rank. A bid of 0 is no bid."""
        shown = self.best_displayed()
        return NO_RANK if shown == 0 else shown

    def best_displayed(self) -> int:
        shown = self.best
        if self.undisplayed:
            shown = NO_RANK
            at = len(self.levels) - 1
            while at >= 0 and self.levels[at].rank > shown:
                entry = self.levels[at].first
                while entry is not None:
                    shown = max(shown, entry.shown)
                    entry = entry.later
                at -= 1
        return shown

    def best_real(self) -> int:
        """The best rank that is not a derived order's alone."""
        if self.derived == 0:
            return self.best
        entry = self.first_real()
        return NO_RANK if entry is None else entry.rank

    def first_real(self) -> Entry | None:
        if self.derived == 0 and self._levels:
            return self.top().first
        at = len(self.levels) - 1
        while at >= 0:
            entry = self.levels[at].first
            while entry is not None:
                if entry.origin != DERIVED:
                    return entry
                entry = entry.later
            at -= 1
        return None

    def size_at_best_real(self) -> int:
        size = 0
        entry = self.first_real()
        while entry is not None:
            size += 0 if entry.origin == DERIVED else entry.qty
            entry = entry.later
        return size

    def national_best(self) -> int:
        return max(self.best_shown(), self.away.best)

    def measure(self, top: Display) -> None:
        """Fill in this side's displayed best."""
        self.measure_at(self.best_shown(), top)

    def measure_at(self, shown: int, top: Display) -> None:
        top.clear(shown)
        if shown == NO_RANK:
            return
        if not self.undisplayed and not self.customers:
            top.qty = self.top().qty
            return
        levels = self.levels if shown < self.best else self._levels
        at = len(levels) - 1
        while at >= 0 and levels[at].rank >= shown:
            entry = levels[at].first
            while entry is not None:
                if entry.shown == shown:
                    top.qty += entry.qty
                    if entry.origin <= PUBLIC_CUSTOMER:
                        top.has_public = True
                    if entry.origin == PRIORITY_CUSTOMER:
                        top.priority_qty += entry.qty
                entry = entry.later
            at -= 1

    def _best_with_parked(self) -> int:
        best = self.best
        for quote in self.quotes:
            if quote.level is PARKED and quote.rank > best:
                best = quote.rank
        return best

    def _sort_in(self, worst: int) -> None:
        for quote in self.quotes:
            if quote.level is PARKED and quote.rank >= worst:
                self.parked -= 1
                self.add(quote)

    def _position(self, rank: int) -> int:
        levels = self._levels
        low = 0
        high = len(levels)
        if rank > self.best:
            return high
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].rank < rank:
                low = middle + 1
            else:
                high = middle
        return low

    def _count(self, entry: Entry, change: int) -> None:
        if entry.shown != entry.rank:
            self.undisplayed += change
        if entry.origin <= PUBLIC_CUSTOMER:
            self.customers += change
        elif entry.origin == MARKET_MAKER and isinstance(entry, Order):
            self.maker_orders += change
        elif entry.origin == DERIVED:
            self.derived += change


class Book:
    def __init__(self, series: int, name: str, expiry: str, is_call: bool, strike: int) -> None:
        self.series = series
        self.name = name
        self.expiry = expiry
        self.is_call = is_call
        self.strike = strike
        self.managed: list[Entry] = []
        """Entries resting short of their limits, in the order of receipt."""
        self.is_touched = False
        self.is_trading = False
        self.is_busy = True
        """Waiting to open, or in an auction."""
        self.auctions = 0
        """How many strategies with a leg here are in an auction."""
        self.is_expired = False
        self.is_delayed = False
        self.opened_at = 0
        self.narrowed_at = 0
        """When the NBBO was first narrow after that opening, by Rule 521(b)(3)."""
        self.wide_since = 0
        self.is_narrow = False
        self.bids = BookSide(self, series, BUY)
        self.asks = BookSide(self, series, SELL)
        self.bids.opposite = self.asks
        self.asks.opposite = self.bids

    def side(self, side: int) -> BookSide:
        return self.bids if side == BUY else self.asks

    def expires_before(self, day: str) -> bool:
        return "" < self.expiry < day

    def is_crossed(self) -> bool:
        """Whether book prices lock or cross."""
        return self.bids.best + self.asks.best >= 0

    def is_away_crossed(self) -> bool:
        return self.bids.away.best + self.asks.away.best > 0

    def manage(self, entry: Entry) -> None:
        at = len(self.managed)
        while at > 0 and self.managed[at - 1].received > entry.received:
            at -= 1
        self.managed.insert(at, entry)


class Quote(Entry):
    """One side of a market maker's standard quote. Each new quote reuses the object."""

    twin: Quote

    def __init__(self, home: BookSide, member: str) -> None:
        super().__init__(home, member, member, MARKET_MAKER)
        self.is_counted = False
        """Whether ARM holds fills of this side."""
        self.is_blocked = False
        """By single side protection."""


class Order(Entry):
    """An order or an eQuote."""

    def __init__(self, home: BookSide, member: str, id: str, origin: int) -> None:
        super().__init__(home, member, id, origin)
        self.tif = "day"
        self.is_market = False
        self.is_iso = False
        self.is_equote = False
        self.is_routable = False
        self.is_attributable = False
        self.is_capped = False
        """Whether it was priced above a put's greatest value."""
        self.capped_from = 0
        """That price, from edition 3."""
        self.has_override = False
        self.directed = ""
        self.protect_mpvs = 0
        self.sell_threshold = 0
        self.last_price = 0
        """Of its latest trade or route; 0 before the first."""
        self.met: Noted | None = None
        """Rule 521(b): the market in which it began to trade or route."""
        self.filled = 0
        self.weight = 1
        """The contracts in one unit of its size."""
        self.routed = 0
        self.ending: Reason | None = None
        """Why it is to be cancelled if it comes back from a route."""
        self.replaces_answered = 0
        self.is_noted = False
