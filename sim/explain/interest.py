"""Who stood at an execution's price when it began, and with what size."""

from dataclasses import dataclass

from strikebook.engine.book import DERIVED, MARKET_MAKER, Entry, Order
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.events import (
    Booked,
    Cancelled,
    Fill,
    Purged,
    Quoted,
    QuoteRemoved,
    QuoteRepriced,
    Routed,
)
from strikebook.engine.inputs import BulkQuote, Equote, NewOrder
from strikebook.engine.market import Market
from strikebook.engine.orders import ORIGINS
from strikebook.engine.prices import NO_RANK, OUT_OF_REACH, rank_of, slot_of
from strikebook.engine.quotes import STRIDE
from strikebook.engine.strategies.messages import StockPending, StrategyBooked, StrategyFill
from strikebook.sim.explain.executions import Execution, auction_in
from strikebook.sim.explain.scene import Key, Scene, book_of, key_for


@dataclass
class Interest:
    """An entry as it stood when an execution began."""

    entry: Entry
    qty: int
    rank: int
    is_displayed: bool = True


def present_at(scene: Scene, execution: Execution) -> list[Interest]:
    """Who could have had a share, in time order."""
    standing = {} if execution.manner == "floor" else _standing(scene, execution)
    traded = [standing[part.key] for part in execution.parts if part.key in standing]
    rank = rank_of(execution.side, execution.price)
    if execution.manner == "call":
        return [each for each in standing.values() if each.entry.limit >= rank or each in traded]
    if execution.manner == "book" and traded:
        rank = traded[0].rank  # which a trade's price may improve on
    return [each for each in standing.values() if each.rank == rank or each in traded]


def _standing(scene: Scene, execution: Execution) -> dict[Key, Interest]:
    """One side as it was before the turn, brought up to date by the turn's earlier events."""
    standing = {key_for(each.entry): each for each in _before(scene, execution)}
    for event in scene.events[: execution.at]:
        key = (getattr(event, "member", ""), getattr(event, "id", ""))
        if isinstance(event, Quoted):
            _requote(scene, execution, event, standing)
        interest = standing.get(key)
        number = book_of(event)
        place = (number, getattr(event, "side", None))
        if number is not None and place != (execution.book, execution.side):
            continue
        if isinstance(event, Booked | StrategyBooked) and (order := _order(scene, key)):
            interest = standing.setdefault(key, Interest(order, 0, NO_RANK))
            interest.qty = event.qty
            interest.is_displayed = getattr(event, "shown", event.price) == event.price
        if interest is None:
            continue
        if isinstance(event, Fill | StrategyFill | StockPending | Cancelled | Routed):
            interest.qty -= event.qty
        elif isinstance(event, QuoteRemoved | Purged):
            interest.qty = 0
        elif isinstance(event, Booked | QuoteRepriced | StrategyBooked):
            rank = rank_of(execution.side, event.price)
            if rank != interest.rank:
                interest.rank = rank
                standing[key] = standing.pop(key)
    return {key: interest for key, interest in standing.items() if interest.qty > 0}


def _requote(
    scene: Scene, execution: Execution, answer: Quoted, standing: dict[Key, Interest]
) -> None:
    """The sides of a bulk that were just accepted. Only a cut in size keeps its place."""
    bulk, market, key = scene.turn.message, scene.after.market, (answer.member, "")
    assert isinstance(bulk, BulkQuote) and isinstance(market, Market)
    for index in range(answer.first, answer.first + answer.count):
        slot, price, qty = bulk.sides[STRIDE * index : STRIDE * (index + 1)]
        if slot == slot_of(execution.book, execution.side):
            quote = market.makers[answer.member].quote_on(market.sides[slot])
            old, new = standing.get(key), Interest(quote, qty, rank_of(execution.side, price))
            if old is not None and (old.rank != new.rank or old.qty <= qty):
                del standing[key]
            standing[key] = new


def _order(scene: Scene, key: Key) -> Order | None:
    return scene.before.order(key) or scene.after.order(key) or _arriving(scene, key)


def _arriving(scene: Scene, key: Key | None = None) -> Order | None:
    """The option order that this turn brought, which may have come and gone within it."""
    request = scene.turn.message
    if type(request) not in (NewOrder, Equote):
        return None
    assert isinstance(request, NewOrder | Equote)
    book = scene.before.book(request.series)
    if book is None or request.complex or key not in (None, (request.member, request.id)):
        return None
    origin = ORIGINS[request.origin] if isinstance(request, NewOrder) else MARKET_MAKER
    order = Order(book.side(request.side), request.member, request.id, origin)
    order.tif, order.qty, order.stamp = request.tif, request.qty, OUT_OF_REACH
    order.limit = rank_of(request.side, request.price or 0)
    return order


def _before(scene: Scene, execution: Execution) -> list[Interest]:
    market, book = scene.before.market, scene.before.book(execution.book)
    if book is None:
        return []
    side = book.side(execution.side)
    if isinstance(market, StockMarket) and execution.manner == "call":
        waiting = sorted(market.orders.values(), key=lambda order: order.time)
        return [Interest(order, order.qty, order.limit) for order in waiting if order.home is side]
    entries = [entry for entry in side.entries() if entry.origin != DERIVED]
    found = [Interest(entry, entry.qty, entry.rank, entry.shown == entry.rank) for entry in entries]
    auction = auction_in(scene, execution.book)
    if auction is not None and auction.contra.home is side:
        others: list[Order] = [auction.contra, *auction.responses]
        arriving = _arriving(scene)
        if arriving is not None and arriving.home is side:
            others.append(arriving)
        found += [Interest(order, min(order.qty, auction.size), order.limit) for order in others]
    return sorted(found, key=lambda interest: interest.entry.stamp)
