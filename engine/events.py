"""What a class tells its members, the market data feed and the other actors."""

from strikebook.engine.inputs import Iso
from strikebook.engine.message import Event, Message
from strikebook.engine.settings import Price


class Accepted(Event):
    """The answer to an order, eQuote, cancel, replace, re-entry or ARM setting."""

    ref: int
    member: str
    id: str
    request: str


class Pending(Event):
    """A replace waits for a route to finish. Its answer follows."""

    ref: int
    member: str
    id: str


class Rejected(Event):
    ref: int
    member: str
    id: str
    reason: str
    rule: str
    index: int | None = None
    """The side's position, when one side of a bulk quote is refused."""


class Quoted(Event):
    """The answer to `count` sides of a bulk quote, from position `first`."""

    ref: int
    member: str
    first: int
    count: int


class Booked(Event):
    """An order rests, or was repriced. `firm` is set for an attributable order."""

    member: str
    id: str
    series: int
    side: int
    qty: int
    price: Price
    shown: Price
    rule: str
    firm: str


class QuoteRepriced(Event):
    member: str
    series: int
    side: int
    price: Price
    shown: Price
    rule: str


class Trade(Event):
    number: int
    series: int
    qty: int
    price: Price
    buy: str
    sell: str
    rule: str


class Fill(Event):
    """One member's side of a trade. `id` is empty for a standard quote."""

    number: int
    member: str
    id: str
    series: int
    side: int
    qty: int
    price: Price
    resting: bool
    """Whether it stood on the book, and traded by its priority there."""


class Cancelled(Event):
    member: str
    id: str
    qty: int
    reason: str
    rule: str


class StrategyQuoteRemoved(Cancelled):
    """One side of a complex standard quote."""


class Routed(Event):
    member: str
    id: str
    market: str
    qty: int
    price: Price
    rule: str


class IsoReceived(Event):
    """From a sister venue, whose name is its ID. An answer with ref 0 follows."""

    member: str
    id: str
    series: int
    side: int
    qty: int
    price: Price


class AwayFill(Event):
    member: str
    id: str
    market: str
    qty: int
    price: Price


class Returned(Event):
    member: str
    id: str
    qty: int


class QuoteRemoved(Event):
    member: str
    series: int
    side: int
    reason: str
    rule: str


class Purged(Event):
    """All of a market maker's quotes in the class are gone until it re-enters."""

    member: str
    reason: str
    rule: str


class Tops(Event):
    """Rule 506: (slot, price, qty, Priority Customer qty, 1 if any Public Customer) repeated."""

    sides: list[int]


class Abbos(Event):
    """The away best prices that the class goes by from here on: (slot, price) repeated."""

    sides: list[int]


class Top(Event):
    series: int
    bid: Price | None
    bid_qty: int
    ask: Price | None
    ask_qty: int
    bid_customer_qty: int
    ask_customer_qty: int


class Statement(Event):
    """Each open order's member, ID and open size; each maker's quotes as (slot, qty) repeated."""

    orders: list[tuple[str, str, int]]
    quotes: dict[str, list[int]]


class Halted(Event):
    reason: str
    rule: str


class Resuming(Event):
    """Rule 504(d): the post-halt notification."""

    at: int


class OpeningStarted(Event):
    """From now on, each series of the class opens as soon as it can."""


class Opened(Event):
    """Its opening trades, if any, follow."""

    series: int


class OpeningRefused(Event):
    """The help desk tried to compel a series that may not open now."""

    series: int
    reason: str
    rule: str


class Imbalance(Event):
    """Rule 503(f)(2): the System Imbalance Message, and which timer it starts."""

    series: int
    side: int
    matched: int
    imbalance: int
    must_fill: int
    routable: int
    price: Price
    timer: str


class Closed(Event):
    expired: list[str]


class PreOpening(Event):
    pass


class LimitStateChanged(Event):
    is_on: bool


class AuctionStarted(Event):
    """Rule 515A: the request for responses."""

    series: int
    side: int
    qty: int
    price: Price
    kind: str


class AuctionEnded(Event):
    """Its trades follow."""

    series: int
    member: str
    id: str
    by_halt: bool


class SideBlocked(Event):
    """Rule 612.02(c)."""

    member: str
    series: int
    side: int


class Adjusted(Event):
    number: int
    series: int
    qty: int
    price: Price
    buy: str
    sell: str
    rule: str


class Nullified(Adjusted):
    """With the price that it had."""


class Correction(Event):
    """One member's side of an adjustment, or with no price, of a nullification."""

    number: int
    member: str
    id: str
    price: Price | None


class Ruling(Event):
    """A reviewed trade stands."""

    number: int
    member: str
    id: str
    reason: str
    rule: str


class Exposure(Message):
    """Rule 521(e)(1): the measures of a class's potentially erroneous trades."""

    penalty: Price
    contracts: int
    notional: Price
    trades: int


class QuoteCount(Message):
    """For the ARM actor, about a maker whose quote rate is limited."""

    member: str
    symbol: str
    sides: int


class Alarm(Message):
    """Asks the owner of the clock for a `Tick` at this time."""

    at: int


class OrderState(Message):
    """For the order monitor. `replaces` counts the replace requests answered since the last."""

    member: str
    id: str
    size: int
    leaves: int
    replaces: int
    filled: int = 0


class Sweep(Message):
    """For the router."""

    symbol: str
    member: str
    id: str
    series: int
    side: int
    isos: list[Iso]


class ArmTriggered(Message):
    """For the ARM actor."""

    member: str
    symbol: str
