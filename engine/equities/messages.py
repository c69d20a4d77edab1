"""What a stock is told and tells, beyond what it shares with an option class."""

from typing import Literal

from strikebook.engine.equities.settings import RiskSettings, StockSettings
from strikebook.engine.inputs import Mark, NewOrder, ReplaceOrder, Review
from strikebook.engine.message import Event, Message
from strikebook.engine.settings import Price

SelfTrade = Literal["", "newest", "oldest", "decrement", "both"]
Slide = Literal["once", "multiple", "lock-only", "cancel"]
OnReturn = Literal["reroute", "post", "cancel"]


class ListStock(Message):
    settings: StockSettings
    close: Price = 0
    """The previous official closing price; 0 leaves it as it is."""


class LastSale(Message):
    """Rule 2613(c): a trade elsewhere, from the consolidated tape."""

    price: Price


class SetRisk(Message):
    member: str
    risk: RiskSettings


class NewStockOrder(NewOrder):
    """`tif` is `day` for Regular Hours Only, or `ioc`."""

    mark: Mark = ""
    hidden: bool = False
    midpoint: bool = False
    skips_locked: bool = False
    """Rule 2614(a)(3)(C): a peg that does not trade while the PBBO is locked."""
    stp: SelfTrade = ""
    slide: Slide = "once"
    on_return: OnReturn = "reroute"
    """Rule 2617(b)(4)(B)."""
    needs_away: bool = False
    """Rule 2614(a)(2)(D): cancel this market order if no away market quotes against it."""
    collar: Price | None = None
    """Rule 2618(b)(1)(E): a market order's own, narrower collar."""
    cancel_on_halt: bool = False
    risk: RiskSettings | None = None
    """The order monitor fills this in, for the checks that need the market's prices."""


class ReplaceStockOrder(ReplaceOrder):
    mark: Mark = ""
    """Empty leaves it as it is."""


class StockReview(Review):
    """Rule 2621. `price` is an official's own reference price."""

    stocks: int = 1
    """How many securities the same five minutes' filings involve."""


class PegSuspended(Event):
    """A midpoint peg cannot trade until it is booked again."""

    member: str
    id: str
    rule: str
