"""A book as the console shows it: its best prices beside the NBBO, and its ladder."""

from msgspec import Struct

from strikebook.engine.away import QTY, RANK, RUNG
from strikebook.engine.book import PRIORITY_CUSTOMER, Book, BookSide
from strikebook.engine.prices import NO_RANK, format_price, price_of

DEPTH = 8


class Best(Struct):
    """One side. An empty one has no price."""

    price: str
    qty: int
    national: str


class Rung(Struct):
    price: str
    qty: int = 0
    entries: int = 0
    customer: int = 0
    hidden: int = 0
    """Working at this price, but displayed at another or not at all."""
    away: int = 0


class Ladder(Struct):
    series: int
    name: str
    bid: Best
    ask: Best
    bids: list[Rung]
    asks: list[Rung]


def price_text(rank: int) -> str:
    return "" if rank == NO_RANK else format_price(price_of(rank))


def national_rank(side: BookSide) -> int:
    return max(side.published.rank, side.away.best)


def best_of(side: BookSide) -> Best:
    top = side.published
    return Best(price_text(top.rank), top.qty, price_text(national_rank(side)))


def ladder_of(book: Book) -> Ladder:
    bids, asks = book.bids, book.asks
    return Ladder(book.series, book.name, best_of(bids), best_of(asks), _rungs(bids), _rungs(asks))


def _rungs(side: BookSide) -> list[Rung]:
    """Best first, with the away markets' size among the venue's own."""
    rungs: dict[int, Rung] = {}
    for level in side.levels[-DEPTH:]:
        entries = level.entries()
        rungs[level.rank] = Rung(
            price_text(level.rank),
            level.qty,
            len(entries),
            sum(entry.qty for entry in entries if entry.origin == PRIORITY_CUSTOMER),
            sum(entry.qty for entry in entries if entry.shown != entry.rank),
        )
    away = side.away.ladder
    for rank, qty in zip(away[RANK::RUNG], away[QTY::RUNG], strict=True):
        if qty:
            rungs.setdefault(rank, Rung(price_text(rank))).away += qty
    return [rungs[rank] for rank in sorted(rungs, reverse=True)[:DEPTH]]
