"""A member of the user's own in a stress or chaos job, and the desk from which it trades."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from random import Random
from typing import Literal, get_args

from strikebook.cluster.errors import BadInput
from strikebook.engine.equities.messages import NewStockOrder
from strikebook.engine.inputs import (
    BulkQuote,
    CancelOrder,
    Mark,
    NewOrder,
    Origin,
    Reenter,
    ReplaceOrder,
)
from strikebook.engine.prices import BUY, SELL, slot_of
from strikebook.sim import values
from strikebook.sim.api import arguments
from strikebook.sim.api.arguments import Price, Sized, refusing
from strikebook.sim.api.books import Book, Level
from strikebook.sim.api.events import Event
from strikebook.sim.api.seat import Seat
from strikebook.sim.printing import in_eastern_time

MARKS: dict[str, Mark] = {"buy": "", "sell": "long", "short": "short"}
Tif = Literal["day", "gtc", "ioc", "aoc", "opg"]


@dataclass(frozen=True)
class Series:
    """An option series. A stock is the only series of its own, and has no terms."""

    name: str
    kind: Literal["call", "put", "stock"]
    expiry: date | None = None
    strike: Decimal | None = None


class Desk:
    """One participant's view of one class, and its way to the exchange.

    Requests leave when the participant's method returns, and their answers come as events.
    """

    def __init__(self, seat: Seat, member: str, series: Sequence[Series]) -> None:
        self.symbol = seat.symbol
        """The class's or the stock's."""
        self.series = tuple(series)
        self.random = Random(f"{seat.seed} {seat.symbol} {member}")
        """Seeded by the run."""
        self._seat = seat
        self._member = member
        self._numbers = {each.name: number for number, each in enumerate(series)}
        self._orders = 0

    @property
    def now(self) -> datetime:
        return in_eastern_time(self._seat.now)

    def nbbo(self, symbol: str) -> Book:
        """The national best bid and offer as last published: at most one level a side."""
        slots = (slot_of(self._number(symbol), side) for side in (BUY, SELL))
        sides = (self._seat.nbbo.get(slot, (0, 0)) for slot in slots)
        return Book(*((Level(qty, arguments.dollars(p)),) if p else () for p, qty in sides))

    def order(
        self,
        side: Literal["buy", "sell", "short"],
        qty: int,
        symbol: str,
        price: Price,
        *,
        origin: Origin = "firm",
        tif: Tif = "day",
        post_only: bool = False,
        dnr: bool = False,
    ) -> str:
        """Send an order, and return its ID. The price may be `"market"`."""
        seat, id = self._seat, f"{self.symbol}-{self._orders + 1}"
        is_stock = seat.directory.lists_stocks()
        with refusing():
            sides = MARKS if is_stock else ("buy", "sell")
            mark = MARKS[values.choice("side", arguments.word(side), sides)]
            limit = None if price == "market" else _price(price)
            terms = (self._number(symbol), SELL if mark else BUY, _size(qty), limit)
            order = (NewStockOrder if is_stock else NewOrder)(
                0, self._member, id, self.symbol, *terms
            )
            order.origin = values.choice("origin", arguments.word(origin), get_args(Origin))
            order.tif = values.choice("tif", arguments.word(tif), get_args(Tif))
        order.post_only, order.dnr = bool(post_only), bool(dnr)
        if isinstance(order, NewStockOrder):
            order.mark = mark
        self._orders += 1
        seat.send(seat.directory.monitor(self._member), order)
        return id

    def quote(
        self, symbol: str, *, bid: Sized | None, ask: Sized | None, post_only: bool = False
    ) -> None:
        """A maker's whole quote. A side is `(size, price)`, or None to withdraw it."""
        self._check_options("quote")
        sides: list[int] = []
        with refusing():
            for side, given in ((BUY, bid), (SELL, ask)):
                qty, _, price = ("0@0" if given is None else arguments.sized(given)).partition("@")
                sides += (slot_of(self._number(symbol), side), _price(price), _size(qty))
        quote = BulkQuote(0, self._member, sides, bool(post_only))
        self._seat.send(self._seat.directory.option_class(self.symbol), quote)

    def cancel(self, id: str) -> None:
        self._amend(CancelOrder(0, self._member, id))

    def replace(self, id: str, *, qty: int | None = None, price: Price | None = None) -> None:
        """The order keeps its ID. `qty` is the new total, fills included."""
        with refusing():
            terms = (None if qty is None else _size(qty), None if price is None else _price(price))
        self._amend(ReplaceOrder(0, self._member, id, *terms))

    def reenter(self) -> None:
        """A maker's notice that it will quote again, which is needed after a `purged` event."""
        self._check_options("re-entry")
        notice = Reenter(0, self._member, self.symbol)
        self._seat.send(self._seat.directory.arm(self._member), notice)

    def _amend(self, request: CancelOrder | ReplaceOrder) -> None:
        """Another class's order would be answered there, to a desk that never asked."""
        symbol, _, number = str(request.id).rpartition("-")
        if symbol != self.symbol or not number.isdecimal() or int(number) > self._orders:
            raise BadInput(f"{values.quoted(request.id)} is no ID that this desk's order() gave")
        self._seat.send(self._seat.directory.monitor(self._member), request)

    def _check_options(self, what: str) -> None:
        if self._seat.directory.lists_stocks():
            raise BadInput(f"a stock takes no {what}; send orders")

    def _number(self, symbol: str) -> int:
        if symbol not in self._numbers:
            raise BadInput(str(values.unknown("series", str(symbol), self._numbers)))
        return self._numbers[symbol]


class Participant:
    """Subclass this. A job makes a copy for each class, which runs beside the simulated members.

    After a crash, a fresh copy is told the same things again and must do the same. So take time
    from `desk.now` and chance from `desk.random`, and depend on nothing outside.
    """

    def __init__(self, name: str, *, maker: bool = False, venue: str | None = None) -> None:
        """A maker is a registered one in every class. The venue defaults to the job's first."""
        self.name = name
        self.maker = maker
        self.venue = venue

    def on_round(self, desk: Desk) -> None:
        """Called once a round, which by default is 100 ms of the exchange's time."""

    def on_event(self, desk: Desk, event: Event) -> None:
        """Called with each of this member's own events in the class, and each public one."""


def _price(price: Price) -> int:
    return values.price("price", arguments.word(price))


def _size(qty: int | str) -> int:
    return values.whole_number("size", arguments.word(qty))
