"""All that one stock's rules share: its book, its orders, and the state of its market."""

from collections import deque
from typing import Final

from strikebook.engine.book import Book, BookSide, Display
from strikebook.engine.bound import Cancelled
from strikebook.engine.equities import quotation
from strikebook.engine.equities.increments import INCREMENTS
from strikebook.engine.equities.messages import ReplaceStockOrder
from strikebook.engine.equities.open_orders import OpenOrders
from strikebook.engine.equities.order import EquityOrder
from strikebook.engine.equities.settings import StockSettings
from strikebook.engine.equities.stored import Sale
from strikebook.engine.events import Abbos
from strikebook.engine.prices import BUY, NO_RANK, price_of
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies.messages import StockLimits, StockTerms
from strikebook.engine.tape import Tape

PRE_OPENING: Final = 0
AWAITING_NBBO: Final = 1
"""The primary market has opened, and the first two-sided NBBO sets the opening price."""
TRADING: Final = 2
HALTED: Final = 3
HALTED_FOR_THE_DAY: Final = 4
CLOSED: Final = 5


class StockMarket:
    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self.now = 0
        self.tape = Tape()
        self.book = Book(0, symbol, "", False, 0)
        self.bid = Display()
        self.ask = Display()
        """This venue's protected quote."""
        self.away_markets: list[str] = []
        self.orders = OpenOrders()
        """While the stock is not trading, none of them is on the book."""
        self.pegs: list[EquityOrder] = []
        self.held: dict[str, ReplaceStockOrder] = {}
        self.sequence = 0
        self.phase = PRE_OPENING
        self.opens_at = 0
        """When to open with no more word from the primary market."""
        self.quoted_price = 0
        """The midpoint when the primary market first quoted, in case no trade follows in time."""
        self.primary_bid = 0
        self.primary_ask = 0
        self.close = 0
        self.last_sale = 0
        self.sales: deque[Sale] = deque()
        self.reviewable = 1_000_000
        self.is_declared_limited = False
        self.in_limit_state = False
        self.limits = StockLimits()
        self.is_restricted = False
        self.reported = StockTerms(0, 0, self.limits)
        self.settings = StockSettings()
        self.lot = 0
        self.protection_dollars = 0
        self.protection_percent = 0
        self.collar_dollars = 0
        self.configure(self.settings)
        self.set_limits(self.limits)

    def configure(self, settings: StockSettings) -> None:
        """What every order needs is copied, since compiled code reads a record slowly."""
        self.settings = settings
        self.lot = settings.round_lot
        self.book.bids.is_measured = self.book.asks.is_measured = False
        self.protection_dollars = settings.protection_dollars
        self.protection_percent = settings.protection_percent
        self.collar_dollars = settings.collar_dollars

    def set_limits(self, limits: StockLimits) -> None:
        """Each side's ceiling is its price band."""
        self.limits = limits
        self.is_restricted = limits.is_restricted
        self.book.bids.ceiling = INCREMENTS.within(limits.high)
        self.book.asks.ceiling = INCREMENTS.within(-limits.low)

    def quote_on(self, side: BookSide) -> Display:
        return self.bid if side.side == BUY else self.ask

    def requote(self) -> None:
        if not self.book.bids.is_measured:
            quotation.measure(self.book.bids, self.lot, self.bid)
        if not self.book.asks.is_measured:
            quotation.measure(self.book.asks, self.lot, self.ask)

    def protected(self, side: BookSide) -> int:
        """The PBB or the PBO. Every quote here is protected, so the NBBO is the same."""
        return max(self.quote_on(side).rank, side.away.best)

    def overlap(self) -> int:
        """Above 0 if the PBBO is crossed, and 0 if it is locked."""
        return self.protected(self.book.bids) + self.protected(self.book.asks)

    def reference(self) -> int:
        """The consolidated last sale, or else the previous close; 0 with neither."""
        return self.last_sale or self.close

    def restricts(self, order: EquityOrder) -> bool:
        """Rules 2614(g)(3)(D) and 2623: a short exempt sale is never restricted."""
        return self.is_restricted and order.mark == "short"

    def stamp(self, order: EquityOrder) -> None:
        self.sequence += 1
        order.time = self.sequence

    def cancel(self, order: EquityOrder, reason: Reason) -> None:
        """What is here ends now, and what is out on a route ends if it comes back."""
        order.ending = reason
        if order.qty:
            self.decrement(order, order.qty, reason)

    def decrement(self, order: EquityOrder, qty: int, reason: Reason) -> None:
        order.size -= qty
        self.use_up(order, qty)
        self.tape.events.append(Cancelled(order.member, order.id, qty, reason.text, reason.rule))

    def use_up(self, order: EquityOrder, qty: int) -> None:
        order.home.reduce(order, qty)
        if order.qty == 0:
            self.tape.note(order)

    def tell_away(self, side: BookSide) -> None:
        self.tape.events.append(Abbos([side.slot, price_of(side.away.best)]))


def midpoint_of(bid: int, ask: int) -> int:
    """Of two ranks, as a price; 0 if a side is missing or they are crossed."""
    return 0 if bid == NO_RANK or ask == NO_RANK or bid + ask > 0 else (bid - ask) // 2
