"""Rule 504: a class stops trading, and starts again."""

from strikebook.engine import reasons
from strikebook.engine.book import AT_LIMIT, Book, Entry, Order
from strikebook.engine.events import Halted, Opened
from strikebook.engine.inputs import Halt
from strikebook.engine.managed_interest import work
from strikebook.engine.market import Market
from strikebook.engine.prices import OUT_OF_REACH
from strikebook.engine.settlement import purge, settle


def halt(market: Market, order: Halt) -> None:
    market.tape.events.append(Halted(order.reason, order.rule))
    market.is_trading = False
    for maker in market.makers.values():
        purge(market, maker, reasons.PURGED_BY_HALT)
    for book in market.books:
        market.tape.touch(book)
        for entry in book.managed.copy():
            if entry.protection < entry.limit:
                market.tape.cancel(entry, reasons.PROTECTED_AT_HALT)


def start_trading(market: Market) -> None:
    """Start without an opening auction: what waited enters continuous trading in time order."""
    if market.is_trading:
        return
    market.is_trading = True
    market.tape.events.append(Opened())
    waiting = [_clear(book) for book in market.books]
    for entries in waiting:
        _replay(market, entries)


def _clear(book: Book) -> list[Entry]:
    entries = book.bids.entries() + book.asks.entries()
    for entry in entries:
        entry.home.remove(entry)
    return sorted(entries, key=lambda entry: entry.stamp)


def _replay(market: Market, entries: list[Entry]) -> None:
    turners = [entry for entry in entries if entry.is_turner]
    for entry in entries:
        if entry.qty:
            entry.handling = AT_LIMIT
            entry.protection = OUT_OF_REACH
            _enter_ignoring_post_only(market, entry)
            settle(market, entry.home.book)
    for entry in entries:
        # Rule 514(d)(2): nobody becomes a Market Turner in an opening.
        entry.is_turner = entry.is_turner and entry in turners
        if isinstance(entry, Order) and entry.tif == "opg":
            entry.is_cancelling = True
            if entry.qty:
                market.tape.cancel(entry, reasons.OPG_REMAINDER)
                settle(market, entry.home.book)


def _enter_ignoring_post_only(market: Market, entry: Entry) -> None:
    """Rule 516(m): the instruction is ignored in an opening."""
    post_only = entry.post_only
    entry.post_only = False
    work(market, entry)
    entry.post_only = post_only
