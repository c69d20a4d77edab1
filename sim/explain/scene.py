"""One turn of a class: its state before and after, and what it said."""

from dataclasses import dataclass

from strikebook.actors.class_actor import ClassActor
from strikebook.actors.machine import Machine
from strikebook.actors.stock_actor import StockActor
from strikebook.engine.away import MARKET, QTY, RANK, RUNG
from strikebook.engine.book import Book, BookSide, Display, Entry, Order
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.market import Market
from strikebook.engine.message import Event, Message
from strikebook.engine.orders import key_of
from strikebook.engine.prices import NO_RANK, format_price, price_of
from strikebook.sim.explain.finding import Subject
from strikebook.sim.explain.player import Turn
from strikebook.sim.explain.story import Quotation
from strikebook.sim.strategy_names import StrategyNames

Key = tuple[str, str]
"""A member and an ID, which is empty for a standard quote."""
Best = tuple[int, int]
"""A rank, and the size there."""


def key_for(entry: Entry) -> Key:
    return entry.member, entry.id if isinstance(entry, Order) else ""


def book_of(news: Message) -> int | None:
    """The number of the series, or the negative one of the strategy, that an event names."""
    return -1 - news.strategy if hasattr(news, "strategy") else getattr(news, "series", None)


def dollars(rank: int) -> str:
    return format_price(price_of(rank))


class View:
    """A class of options or a stock, read alike. Nothing here changes it."""

    def __init__(self, machine: Machine) -> None:
        assert isinstance(machine, ClassActor | StockActor)
        self.actor = machine
        self.market: Market | StockMarket = (
            machine.engine.market if isinstance(machine, ClassActor) else machine.stock.market
        )

    def order(self, key: Key) -> Order | None:
        if isinstance(self.actor, ClassActor):
            return self.actor.engine.orders.open.get(key_of(*key))
        return self.actor.stock.market.orders.find(*key)

    def books(self) -> list[Book]:
        return self.market.books if isinstance(self.market, Market) else [self.market.book]

    def book(self, number: int) -> Book | None:
        """A strategy's has a negative number."""
        if number < 0 and isinstance(self.market, Market):
            strategy = self.market.strategies.by_number.get(-1 - number)
            return None if strategy is None else strategy.book
        return self.books()[number] if 0 <= number < len(self.books()) else None

    def quotations(self, book: Book) -> list[Quotation]:
        """The NBBO, this venue's best, and each away market's, as the class knew them."""
        bids, asks = self._bests(book.bids), self._bests(book.asks)
        found = []
        for market in bids | asks:
            bid, bid_qty = bids.get(market, (NO_RANK, 0))
            ask, ask_qty = asks.get(market, (NO_RANK, 0))
            prices = (None if rank == NO_RANK else dollars(rank) for rank in (bid, ask))
            found.append(Quotation(book.name, market, next(prices), bid_qty, next(prices), ask_qty))
        return found

    def _bests(self, side: BookSide) -> dict[str, Best]:
        market, top = self.market, Display()
        if isinstance(market, StockMarket):
            top = market.quote_on(side)
        else:
            side.measure(top)
        bests = {"here": (top.rank, top.qty)}
        ladder = side.away.ladder
        for at in range(0, len(ladder), RUNG):
            if ladder[at + QTY]:
                name = market.away_markets[ladder[at + MARKET]]
                bests[name] = (ladder[at + RANK], ladder[at + QTY])
        best = max(rank for rank, _ in bests.values())
        return {"NBBO": (best, sum(qty for rank, qty in bests.values() if rank == best)), **bests}


@dataclass
class Scene:
    subject: Subject
    turn: Turn
    before: View
    after: View
    events: list[Event]
    names: StrategyNames

    @property
    def key(self) -> Key:
        return self.subject.member, self.subject.id
