"""Follows a venue's orders from its requests and events, to tell what is displayed of each."""

from math import gcd

from msgspec import Struct

from strikebook.engine.events import (
    Accepted,
    AwayFill,
    Booked,
    Cancelled,
    Fill,
    Rejected,
    Returned,
    Routed,
)
from strikebook.engine.inputs import NewOrder, ReplaceOrder
from strikebook.engine.message import Message
from strikebook.engine.strategies.messages import StrategyBooked, StrategyFill

MOST_UNANSWERED = 100_000
TIMES_IN_FORCE = {"day": "D", "gtc": "G", "opg": "O"}
"""Orders of any other kind are never displayed."""
ORIGINS = {"customer": "0", "firm": "1", "mm": "4", "professional": "8"}

News = (
    Accepted
    | Booked
    | StrategyBooked
    | Fill
    | StrategyFill
    | Cancelled
    | Routed
    | Returned
    | AwayFill
)


class Order(Struct, array_like=True):
    limit: int | None
    size: int
    leaves: int
    factor: int
    """A strategy's units in one of the order's own; 0 for a simple order."""
    time_in_force: str
    origin: str
    open_close: str
    route_instruction: str
    routed: int = 0
    number: int = 0
    """Its ID on the feed. It has none until it is displayed, so IDs betray no hidden order."""
    product: int = 0
    side: int = 0
    price: int = 0
    shown: int = 0
    """How much of it is displayed."""
    firm: str = ""


class Orders(Struct):
    entering: dict[str, Order] = {}
    replacing: dict[str, tuple[int | None, int | None]] = {}
    """Size and price. Like `entering`, it is by member and ref until the answer comes."""
    open: dict[str, dict[str, Order]] = {}
    """By symbol, then member and ID."""
    last_number: int = 0

    def ask(self, request: Message) -> None:
        if isinstance(request, NewOrder) and request.tif in TIMES_IN_FORCE:
            self.entering[f"{request.member} {request.ref}"] = _order_of(request)
        elif isinstance(request, ReplaceOrder):
            self.replacing[f"{request.member} {request.ref}"] = (request.qty, request.price)
        for requests in (self.entering, self.replacing):
            if len(requests) > MOST_UNANSWERED:
                del requests[next(iter(requests))]

    def refuse(self, answer: Rejected) -> None:
        self.entering.pop(f"{answer.member} {answer.ref}", None)
        self.replacing.pop(f"{answer.member} {answer.ref}", None)

    def follow(self, symbol: str, event: News, is_stock: bool) -> tuple[Order, int] | None:
        """The order and how much of it was displayed before, if there may be news of it."""
        orders = self.open.get(symbol) or self.open.setdefault(symbol, {})
        key, change = f"{event.member} {event.id}", None
        if type(event) is Accepted:
            asked = f"{event.member} {event.ref}"
            if asked in self.entering:
                orders[key] = self.entering.pop(asked)
                return None
            change = self.replacing.pop(asked, None)
        order = orders.get(key)
        if order is None or (order.factor and isinstance(event, (Fill, Booked))):
            return None
        before = order.shown
        if change is not None:
            _replace(order, *change, is_stock)
            if is_stock:
                return None  # A stock's next event tells what became of the order.
        else:
            _count(order, event, is_stock)
        if order.shown > order.leaves - order.routed:
            order.shown = max(order.leaves - order.routed, 0)
        if order.shown and not order.number:
            order.number = self.last_number = self.last_number + 1
        if order.leaves <= 0:
            del orders[key]
        return order, before


def _order_of(request: NewOrder) -> Order:
    factor = gcd(*(ratio for _, ratio in request.complex.legs)) if request.complex else 0
    size = request.qty * (factor or 1)
    is_routable = request.origin in ("customer", "professional") and not request.dnr
    return Order(
        request.price,
        size,
        size,
        factor,
        TIMES_IN_FORCE[request.tif],
        ORIGINS[request.origin],
        "C" if request.is_closing else "O",
        "P" if request.post_only else "R" if is_routable else "D",
    )


def _replace(order: Order, qty: int | None, price: int | None, is_stock: bool) -> None:
    """An options order that loses its place is off the book until it is booked again."""
    size = order.size if qty is None else qty * (order.factor or 1)
    limit = order.limit if price is None else price
    if not is_stock and (size >= order.size or limit != order.limit):
        order.shown = 0
    order.leaves += size - order.size
    order.size, order.limit = size, limit


def _count(order: Order, event: News, is_stock: bool) -> None:
    if type(event) is Fill:
        order.leaves -= event.qty
    elif isinstance(event, Booked):
        order.side, order.firm = event.side, event.firm
        order.price, order.shown = event.shown, event.qty if event.shown else 0
    elif isinstance(event, StrategyBooked):
        order.side, order.firm = event.side, event.firm
        order.price, order.shown = event.price, event.qty
    elif isinstance(event, Routed):
        order.routed += event.qty
    elif isinstance(event, Returned):
        order.routed = max(order.routed - event.qty, 0)
    elif not isinstance(event, Accepted):
        order.leaves -= event.qty
        if isinstance(event, AwayFill):
            order.routed -= event.qty
        elif is_stock and isinstance(event, Cancelled):
            order.size -= event.qty
