"""A strategy, its book and what rests there. It knows no process.

The Strategy Book is a `Book` like a series', whose ranks may have either sign. Its number is
negative, and touching it asks for the strategy to be evaluated.
"""

from __future__ import annotations

from typing import Final

from strikebook.engine.auction import Auction
from strikebook.engine.band import Band
from strikebook.engine.book import DERIVED, Book, BookSide, Display, Entry, Order
from strikebook.engine.inputs import STOCK, ComplexTerms, Legs
from strikebook.engine.prices import BUY, CENT, NO_RANK, OUT_OF_REACH, SELL
from strikebook.engine.strategies.legs import can_leg, conforms, value_range

STOCK_STEP: Final = 100
"""$0.0001, for stock legs and for the net prices of stock-option orders."""


class Watch(Band):
    """A strategy's band on one side of one leg."""

    def __init__(self, strategy: Strategy) -> None:
        super().__init__()
        self.strategy = strategy
        self.next: Watch | None = None


class Component:
    def __init__(self, strategy: Strategy, book: Book, ratio: int) -> None:
        self.book = book
        self.ratio = abs(ratio)
        self.buyers = book.bids if ratio > 0 else book.asks
        """The side of its series that a buyer of the strategy is on."""
        self.sellers = self.buyers.opposite
        self.on_buyers = Watch(strategy)
        self.on_sellers = Watch(strategy)

    def home(self, side: int) -> BookSide:
        return self.buyers if side == BUY else self.sellers

    def watch(self, side: int) -> Watch:
        return self.on_buyers if side == BUY else self.on_sellers


class Implied:
    """One side of the markets that the legs imply, as ranks."""

    def __init__(self) -> None:
        self.book = NO_RANK
        """The icEBBO."""
        self.shown = NO_RANK
        """The dcEBBO."""
        self.national = NO_RANK
        """The cNBBO."""
        self.stock = 0
        """The stock leg's part of each."""
        self.slack = 0
        """How far the legs can move towards this side's best order with nothing to do."""


class Exposure:
    """A Complex Auction or a cLEP in progress. Its responses rest on the book, unseen."""

    def __init__(self, kind: str, side: int, rank: int, ends_at: int, sequence: int) -> None:
        self.kind = kind
        self.side = side
        self.rank = rank
        self.ends_at = ends_at
        self.sequence = sequence
        """The class's last stamp when it began."""


class Strategy:
    def __init__(self, number: int, legs: Legs, books: list[Book]) -> None:
        options = [(books[series], ratio) for series, ratio in legs if series != STOCK]
        self.number = number
        self.terms = legs
        self.legs = [Component(self, book, ratio) for book, ratio in options]
        self.shares: int = sum([ratio for series, ratio in legs if series == STOCK])
        self.contracts = sum([leg.ratio for leg in self.legs])
        self.step = STOCK_STEP if self.shares else CENT
        self.leg_step = CENT * min([leg.ratio for leg in self.legs])
        """The least that a cent in one leg changes the net price by."""
        self.conforms = conforms([leg.ratio for leg in self.legs], self.shares)
        self.can_leg = can_leg(options, self.shares)
        self.least, self.most = value_range(options, self.shares)
        self.book = Book(-1 - number, "", "", False, 0)
        self.book.is_busy = False
        self.bids = Implied()
        self.asks = Implied()
        self.is_wide = False
        self.is_in_smat = False
        self.is_open = False
        self.is_suspended = False
        self.was_wide = False
        """Since the price protections were last set."""
        self.has_managed = False
        self.is_calm = False
        """Whether, when its legs last moved, its interest was short of trading and of the RIP."""
        self.seen_bid = NO_RANK
        self.seen_ask = NO_RANK
        """The cNBBO at the last evaluation. Only a change in it starts an auction by the RIP."""
        self.next_auction_at = 0
        self.held_until = 0
        """After the broker has refused a stock leg."""
        self.exposure: Exposure | None = None
        self.prime: Auction | None = None
        self.stop_prices: list[int] = []
        """The legs' prices at the start of a cPRIME, should its stop price lose all others."""
        self.priority: list[tuple[str, int]] = []
        """The makers with a complex priority quote at the start of an auction, and its side."""
        self.blocked: list[tuple[str, int]] = []
        self.derived: list[Derived] = []
        self.derivations = 0
        """How often its derived orders were placed in this input."""
        self.is_watching = False
        """While it holds interest."""
        self.published = [Display(), Display()]
        self.is_due = False

    def implied(self, side: int) -> Implied:
        return self.bids if side == BUY else self.asks

    def is_in_auction(self) -> bool:
        return self.exposure is not None or self.prime is not None

    def is_idle(self) -> bool:
        return not (self.book.bids.levels or self.book.asks.levels or self.is_in_auction())

    def has_leg(self, book: Book) -> bool:
        return any(leg.book is book for leg in self.legs)

    def orders(self, side: int) -> list[ComplexOrder]:
        return complex_orders(self.book.side(side).entries())

    def all_orders(self) -> list[ComplexOrder]:
        return self.orders(BUY) + self.orders(SELL)


class ComplexOrder(Order):
    """An order, an eQuote, or one side of a standard quote, whose `tif` is `quote`.

    `protection` is its MPC price. Sizes and ranks are in the strategy's lowest terms.
    """

    def __init__(
        self, strategy: Strategy, side: int, member: str, id: str, origin: int, terms: ComplexTerms
    ) -> None:
        super().__init__(strategy.book.side(side), member, id, origin)
        self.strategy = strategy
        self.terms = terms
        self.is_dnl: bool = terms.dnl
        self.weight = strategy.contracts
        self.scale = 1
        """The signed factor between the legs as its member wrote them and the strategy's."""
        self.protected = OUT_OF_REACH
        """Its MSPP."""
        self.exposed_until = 0
        self.is_held = False
        """A short sale that the price test refused. It waits for the stock to move."""

    def label(self) -> str:
        """What trades call it."""
        return self.member if self.tif == "quote" else self.id

    def may_leg(self) -> bool:
        return not (self.is_dnl or self.is_equote or self.tif == "aoc")


class StandIn(Order):
    """One leg of a complex order's execution, as an order in its series."""

    def __init__(
        self, order: ComplexOrder, home: BookSide, ratio: int, qty: int, rank: int, net: int
    ) -> None:
        super().__init__(home, order.member, order.label(), order.origin)
        self.size = order.size * ratio
        self.qty = qty * ratio
        self.limit = rank
        self.slack = (order.limit - net) * qty
        self.is_market = order.is_market
        self.directed = order.directed
        self.received = order.received
        self.is_noted = True  # the order monitor hears of the complex order instead


class Derived(Entry):
    """Rule 518(a)(9): one leg of the orders at the top of one side of a Strategy Book."""

    def __init__(self, strategy: Strategy, side: int, leg: int) -> None:
        super().__init__(strategy.legs[leg].home(side), "", "", DERIVED)
        self.strategy = strategy
        self.side = side
        self.leg = leg
        self.backing = strategy.legs[1 - leg].home(1 - side)
        """The interest in the other leg that completes it."""
        self.ratio = strategy.legs[1 - leg].ratio
        self.backing_rank = NO_RANK
        self.net = NO_RANK
        self.is_short = False
        """Whether the other leg has too little for all that it could stand for."""


def complex_orders(entries: list[Entry]) -> list[ComplexOrder]:
    return [entry for entry in entries if isinstance(entry, ComplexOrder)]
