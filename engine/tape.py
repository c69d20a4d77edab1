"""Everything that a class says, in order, including its top of book (Rule 506)."""

from typing import Any

from strikebook.engine.book import Book, BookSide, Display, Entry, Order
from strikebook.engine.bound import Booked, Tops
from strikebook.engine.events import (
    Abbos,
    Cancelled,
    Fill,
    QuoteRemoved,
    QuoteRepriced,
    Rejected,
    StrategyQuoteRemoved,
    Trade,
)
from strikebook.engine.message import Message
from strikebook.engine.price_tables import NARROW, is_wide
from strikebook.engine.prices import BUY, NO_RANK, price_of
from strikebook.engine.reasons import Reason


class Tape:
    def __init__(self) -> None:
        self.events: list[Message] = []
        """For members and the feed."""
        self.notices: list[Message] = []
        """For the router, the order monitor and ARM."""
        self.trades = 0
        self.touched: list[Book] = []
        self.changed_orders: list[Order] = []
        self._abbos: list[int] = []
        self._abbos_end = -1
        self.scratch = Display()

    def touch(self, book: Book) -> None:
        """Note that this book's top may have changed."""
        if not book.is_touched:
            book.is_touched = True
            self.touched.append(book)

    def note(self, order: Order) -> None:
        """Note that the order monitor must hear of this order."""
        if not order.is_noted:
            order.is_noted = True
            self.changed_orders.append(order)

    def reject(self, ref: int, member: str, id: str, reason: Reason) -> None:
        self.events.append(Rejected(ref, member, id, reason.text, reason.rule))

    def trade(
        self, incoming: Entry, other: Entry, qty: int, price: int, rule: str, is_resting: bool
    ) -> None:
        self.trades += 1
        series = incoming.home.book.series
        buy, sell = (incoming, other) if incoming.home.side == BUY else (other, incoming)
        self.events.append(Trade(self.trades, series, qty, price, buy.id, sell.id, rule))
        self._fill(incoming, qty, price, False)
        self._fill(other, qty, price, is_resting)

    def placed(self, entry: Entry, rule: str) -> None:
        home = entry.home
        series = home.book.series
        price: Any = price_of(entry.rank)  # boxed once
        shown = price if entry.shown == entry.rank else price_of(entry.shown)
        if isinstance(entry, Order):
            firm = entry.member if entry.is_attributable else ""
            self.events.append(
                Booked(
                    entry.member, entry.id, series, home.side, entry.qty, price, shown, rule, firm
                )
            )
        else:
            self.events.append(QuoteRepriced(entry.member, series, home.side, price, shown, rule))

    def cancel(self, entry: Entry, reason: Reason) -> None:
        """End what is open of an entry here, and say so."""
        qty = entry.qty
        home = entry.home
        home.reduce(entry, qty)
        self.touch(home.book)
        if isinstance(entry, Order):
            self.note(entry)
            kind = StrategyQuoteRemoved if entry.tif == "quote" else Cancelled
            self.events.append(kind(entry.member, entry.id, qty, reason.text, reason.rule))
        else:
            self.events.append(
                QuoteRemoved(entry.member, home.book.series, home.side, reason.text, reason.rule)
            )

    def away_moved(self, side: BookSide) -> None:
        """Record the away price that the class goes by. Consecutive moves share one event."""
        if self._abbos_end != len(self.events):
            self._abbos = []
            self.events.append(Abbos(self._abbos))
            self._abbos_end = len(self.events)
        self.touch(side.book)
        self._abbos.append(side.slot)
        self._abbos.append(price_of(side.away.best))

    def publish_tops(self, now: int, size_update_percent: int) -> None:
        """End one input. A series that is not trading disseminates no market."""
        self._abbos_end = -1
        if not self.touched:
            return
        sides: list[int] = []
        for book in self.touched:
            book.is_touched = False
            if book.series < 0:
                continue
            self._publish(book.bids, book.is_trading, size_update_percent, sides)
            self._publish(book.asks, book.is_trading, size_update_percent, sides)
            is_tight = book.bids.published.rank + book.asks.published.rank > -NARROW
            if not (is_tight and book.is_narrow and book.narrowed_at):
                _watch_width(book, now)
        self.touched = []
        if sides:
            self.events.append(Tops(sides))

    def _publish(self, side: BookSide, is_trading: bool, percent: int, sides: list[int]) -> None:
        if side.is_measured and is_trading:
            return
        side.is_measured = is_trading
        top = self.scratch
        if is_trading:
            side.measure(top)
        else:
            top.clear(NO_RANK)
        last = side.published
        has_shrunk = top.qty < side.measured_qty
        side.measured_qty = top.qty
        growth = top.qty - last.qty
        # Rule 506(b)(1)(iii): a small increase in size alone is not worth an update.
        if (
            top.rank == last.rank
            and top.priority_qty == last.priority_qty
            and top.has_public == last.has_public
            and (growth == 0 or (not has_shrunk and growth * 100 < last.qty * percent))
        ):
            return
        side.published = top
        self.scratch = last
        sides.append(side.slot)
        sides.append(price_of(top.rank))
        sides.append(top.qty)
        sides.append(top.priority_qty)
        sides.append(1 if top.has_public else 0)

    def _fill(self, entry: Entry, qty: int, price: int, resting: bool) -> None:
        id = entry.id if isinstance(entry, Order) else ""
        home = entry.home
        self.events.append(
            Fill(self.trades, entry.member, id, home.book.series, home.side, qty, price, resting)
        )


def _watch_width(book: Book, now: int) -> None:
    """Keep what Rule 521(b)(3) needs to know of the NBBO's past."""
    bid = price_of(max(book.bids.published.rank, book.bids.away.best))
    ask = price_of(max(book.asks.published.rank, book.asks.away.best))
    is_narrow = not is_wide(bid, ask)
    if is_narrow and book.narrowed_at == 0:
        book.narrowed_at = now
    elif book.is_narrow and not is_narrow:
        book.wide_since = now
    book.is_narrow = is_narrow
