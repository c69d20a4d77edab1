"""Rule 532(a)(1): the bids that a class already holds when a put's greatest value falls."""

from strikebook.engine import reasons
from strikebook.engine.book import AT_LIMIT, Book, Entry, Order
from strikebook.engine.managed_interest import work
from strikebook.engine.market import Market
from strikebook.engine.orders import Orders
from strikebook.engine.settings import ClassSettings
from strikebook.engine.settlement import settle


def reconfigure(market: Market, orders: Orders, settings: ClassSettings) -> None:
    """Take new settings. An auction that is running keeps the prices that it has accepted."""
    ceilings = [book.bids.ceiling for book in market.books]
    market.configure(settings)
    lowered = [book for book in market.books if book.bids.ceiling < ceilings[book.series]]
    if market.edition < 3 or not lowered:
        return
    for order in orders.open.values():
        if order.routed and order.level is None and order.limit > order.home.ceiling:
            _cap(order)
    for book in lowered:
        _lower_bids(market, book)
    for book in lowered:
        settle(market, book)


def _lower_bids(market: Market, book: Book) -> None:
    """Those that move go behind what is at the new limit, in the order that they had."""
    bids = book.bids
    market.strategies.withdraw_derived(book)
    moved: list[Entry] = []
    for entry in bids.entries():
        if entry.limit <= bids.ceiling:
            continue
        _cap(entry)
        if isinstance(entry, Order) and entry.has_override and book.is_trading:
            market.tape.cancel(entry, reasons.ABOVE_PUT_VALUE)
        elif entry.rank > bids.ceiling:
            bids.remove(entry)
            moved.append(entry)
    for entry in moved:
        market.stamp(entry)
        entry.handling = AT_LIMIT
        work(market, entry)
        if entry.qty and entry.handling == AT_LIMIT and not isinstance(entry, Order):
            market.tape.placed(entry, "532(a)(1)")


def _cap(entry: Entry) -> None:
    if isinstance(entry, Order):
        entry.is_capped = True
        if not entry.is_market:
            entry.capped_from = entry.capped_from or entry.limit
    entry.limit = entry.home.ceiling
