"""A turn's trades, gathered into executions: one price, and the interest that shared it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from strikebook.engine.auction import Auction
from strikebook.engine.events import Fill, Trade
from strikebook.engine.inputs import ReplaceOrder
from strikebook.engine.market import Market
from strikebook.engine.prices import OUT_OF_REACH
from strikebook.engine.strategies.messages import (
    ComplexTrade,
    StockOrder,
    StockPending,
    StockReport,
    StrategyFill,
)
from strikebook.engine.strategies.strategy import ComplexOrder
from strikebook.sim.explain.scene import Key, Scene, key_for

Manner = Literal["book", "call", "auction", "floor", "agreed"]
"""`call` is an opening or a complex auction, where each side shares one volume at one price.
`agreed` is a cross, or a match that was shared out earlier and has waited for its stock leg."""
CALLS = ("503", "2615", "518(c)(2)(i)", "518(d)(6)")
FLOOR = ("2040", "2045")


class Part(NamedTuple):
    key: Key
    qty: int
    rule: str


@dataclass
class Execution:
    book: int
    price: int
    manner: Manner
    side: int
    """Of those that shared it."""
    taker: Key | None
    is_pending: bool
    """Whether it still needs the broker to fill a stock leg."""
    at: int = field(compare=False)
    """Where it starts among the turn's events."""
    parts: list[Part] = field(default_factory=list, compare=False)

    @property
    def qty(self) -> int:
        return sum(part.qty for part in self.parts)


def executions_of(scene: Scene, own_side: int) -> list[Execution]:
    """A call is seen from the side that the subject traded on, or else from `own_side`."""
    found: list[Execution] = []
    for at, trade, fills in _trades(scene):
        book = trade.series if isinstance(trade, Trade) else -1 - trade.strategy
        keys = [(fill.member, fill.id) for fill in fills]
        auction = auction_in(scene, book)
        manner: Manner = "book"
        sharer = 1
        is_pending = isinstance(scene.events[at], StockPending)
        is_confirmed = book < 0 and not is_pending and isinstance(scene.turn.message, StockReport)
        if trade.rule.startswith("515(h)") or is_confirmed:
            manner = "agreed"
        elif trade.rule.startswith(CALLS):
            side = fills[keys.index(scene.key)].side if scene.key in keys else own_side
            manner, sharer = "call", int(fills[1].side == side)
        elif trade.rule.startswith(FLOOR):
            manner = "floor"
        elif auction is not None and key_for(auction.agency) in keys:
            manner, sharer = "auction", 1 - keys.index(key_for(auction.agency))
        elif isinstance(trade, ComplexTrade):
            sharer = int(_arrival(scene, keys[1]) < _arrival(scene, keys[0]))
        taker = None if manner == "call" else keys[1 - sharer]
        execution = Execution(book, trade.price, manner, fills[sharer].side, taker, is_pending, at)
        if execution not in found[-1:]:
            found.append(execution)
        found[-1].parts.append(Part(keys[sharer], trade.qty, trade.rule))
    return found


def auction_in(scene: Scene, book: int) -> Auction | None:
    market = scene.before.market
    if not isinstance(market, Market):
        return None
    if book >= 0:
        return market.auctions.get(book)
    strategy = market.strategies.by_number.get(-1 - book)
    return None if strategy is None else strategy.prime


def _trades(scene: Scene) -> Iterator[tuple[int, Trade | ComplexTrade, list[Fill | StrategyFill]]]:
    """Each with its two fills, of which a series' has the incoming side's first."""
    for at, event in enumerate(scene.events):
        if type(event) is Trade or type(event) is ComplexTrade:
            fills = [e for e in scene.events[at + 1 : at + 3] if isinstance(e, Fill | StrategyFill)]
            if len(fills) == 2:  # A stock leg that is crossed on Pearl fills no order there.
                yield at, event, fills
        elif isinstance(event, StockOrder) and isinstance(market := scene.after.market, Market):
            match = market.strategies.stock_matches[event.number]
            orders = [scene.after.order(_key(key)) for key in (match.buy, match.sell)]
            pair = [order for order in orders if isinstance(order, ComplexOrder)]
            terms = (pair[0].strategy.number, match.qty, match.price)
            yield (
                at - 2,
                ComplexTrade(*terms, "", "", match.rule),
                [StrategyFill(o.member, o.id, terms[0], o.home.side, *terms[1:]) for o in pair],
            )


def _key(text: str) -> Key:
    member, _, id = text.partition(" ")
    return member, id


def _arrival(scene: Scene, key: Key) -> int:
    order, request = scene.before.order(key), scene.turn.message
    is_replaced = isinstance(request, ReplaceOrder) and (request.member, request.id) == key
    return OUT_OF_REACH if order is None or is_replaced else order.stamp
