"""A book's displayed depth, read from its class."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from strikebook.actors.class_actor import ClassActor
from strikebook.actors.stock_actor import StockActor
from strikebook.engine.book import BookSide
from strikebook.engine.inputs import Legs
from strikebook.engine.prices import NO_RANK, rank_of
from strikebook.engine.strategies.legs import lowest_terms
from strikebook.sim.api.arguments import dollars


class Level(NamedTuple):
    qty: int
    price: Decimal


@dataclass(frozen=True)
class Book:
    """The displayed size at each price, best first."""

    bids: tuple[Level, ...] = ()
    asks: tuple[Level, ...] = ()

    @property
    def bid(self) -> Level | None:
        return self.bids[0] if self.bids else None

    @property
    def ask(self) -> Level | None:
        return self.asks[0] if self.asks else None


def read_book(series: int, legs: Legs | None, actor: ClassActor | StockActor) -> Book:
    """It runs where the class does. A strategy's book is in the terms of these legs."""
    scale = 1
    if isinstance(actor, StockActor):
        book = actor.stock.market.book
    elif legs is None:
        book = actor.engine.market.books[series]
    else:
        reduced, scale = lowest_terms(legs)
        listed = actor.engine.desk.by_number.values()
        strategy = next((s for s in listed if lowest_terms(s.terms)[0] == reduced), None)
        if strategy is None:
            return Book()
        book, scale = strategy.book, scale * lowest_terms(strategy.terms)[1]
    bids, asks = (book.bids, book.asks) if scale > 0 else (book.asks, book.bids)
    return Book(_levels(bids, scale), _levels(asks, scale))


def _levels(side: BookSide, scale: int) -> tuple[Level, ...]:
    sizes: Counter[int] = Counter()
    for entry in side.entries():
        # A maker's bid of 0 is no bid, but a strategy may well be worth nothing.
        if entry.shown != NO_RANK and (entry.shown or side.book.series < 0):
            sizes[entry.shown] += entry.qty
    return tuple(
        Level(qty // abs(scale), dollars(rank_of(side.side, shown) * scale))
        for shown, qty in sorted(sizes.items(), reverse=True)
        if qty >= abs(scale)
    )
