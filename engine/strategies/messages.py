"""What a class is told and tells about its strategies, beyond the orders themselves.

`strategy` is the class's own number for one. Its sides, sizes and prices in events are those of the
legs as `StrategyListed` gives them: in lowest terms, and the way round of their first use.
"""

from strikebook.engine.events import Trade
from strikebook.engine.inputs import Legs, Mark
from strikebook.engine.message import Event, Message
from strikebook.engine.prices import MAX_PRICE
from strikebook.engine.settings import Price


class ComplexQuote(Message):
    """Rule 518.02(a)(1): (side, price, qty) for one side or both. Size 0 withdraws a side."""

    ref: int
    member: str
    legs: Legs
    sides: list[tuple[int, Price, int]]
    mark: Mark = ""
    post_only: bool = False
    """Always refused."""


class ShowStrategy(Message):
    name: str
    legs: Legs


class StockQuote(Message):
    """The underlying's NBBO."""

    bid: Price
    ask: Price


class StockLimits(Message):
    """Whether the short sale price test is on, and the stock's price bands."""

    is_restricted: bool = False
    low: Price = 0
    high: Price = MAX_PRICE


class StockTerms(Message):
    """What a stock's own venue tells those that list its options, when any of it changes."""

    bid: Price
    ask: Price
    limits: StockLimits


class StockOrder(Message):
    """Rule 518.01(b): both sides of a stock leg, for the broker. `mark` is the seller's."""

    number: int
    shares: int
    price: Price
    mark: str
    buyer: str = ""
    seller: str = ""


class StockReport(Message):
    """The broker's answer: all or nothing. `refusal` is empty for a fill."""

    number: int
    refusal: str
    is_short_sale: bool = False
    """Whether it was refused for the seller's mark alone."""


class StrategyListed(Event):
    strategy: int
    legs: Legs


class StrategyBooked(Event):
    """An order or quote rests, or was repriced. `firm` is set for an attributable order."""

    member: str
    id: str
    strategy: int
    side: int
    qty: int
    price: Price
    rule: str
    firm: str


class ComplexTrade(Event):
    """Between two complex orders. Both `StrategyFill`s and the legs follow."""

    strategy: int
    qty: int
    price: Price
    buy: str
    sell: str
    rule: str


class StrategyFill(Event):
    """One complex order's execution. Its fills in the legs follow, and add up to this."""

    member: str
    id: str
    strategy: int
    side: int
    qty: int
    price: Price


class Leg(Trade):
    """One series of a trade between two complex orders."""


class StockPending(Event):
    """This much of an order is matched, and waits for the broker."""

    member: str
    id: str
    qty: int


class StockFill(Event):
    member: str
    id: str
    side: int
    shares: int
    price: Price


class StockRefused(Event):
    strategy: int
    reason: str
    rule: str


class StrategyAuctionStarted(Event):
    """The request for responses. `kind` is `complex`, `clep` or `cprime`."""

    strategy: int
    side: int
    price: Price
    matched: int
    imbalance: int
    kind: str


class StrategyAuctionEnded(Event):
    """Its trades follow."""

    strategy: int
    kind: str


class StrategyExposed(Event):
    """The liquidity exposure message, where cLEP is no auction."""

    strategy: int
    side: int
    price: Price
    imbalance: int


class StrategySideBlocked(Event):
    """Rule 532(b)(8)."""

    member: str
    strategy: int
    side: int


class StrategyPublished(Event):
    """One side of the Strategy Book's top, for the feed."""

    strategy: int
    side: int
    price: Price | None
    qty: int
    customer_qty: int


class StrategyTop(Event):
    """The answer to `ShowStrategy`, in the terms of the legs as it wrote them."""

    symbol: str
    bid: Price | None = None
    bid_qty: int = 0
    ask: Price | None = None
    ask_qty: int = 0
    icebb: Price | None = None
    icebo: Price | None = None
    dcebb: Price | None = None
    dcebo: Price | None = None
    cnbb: Price | None = None
    cnbo: Price | None = None
    ixabb: Price | None = None
    ixabo: Price | None = None
