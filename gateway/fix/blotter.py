"""One member's orders at one venue, and the order in which it is told of them.

Classes answer at their own pace, and one that is failing over answers late. So each request has a
turn, and its answer waits for those of the turns before. News of an order waits with its answer.
"""

from msgspec import Struct

KEPT_CLOSED = 50_000
"""Closed orders whose ClOrdIDs are remembered, for status requests and to refuse repeats."""

Report = tuple[str, str]
"""A message type and a body."""


class Order(Struct, array_like=True, gc=False):
    id: str
    """The exchange's: the OrderID."""
    names: list[str]
    """Its ClOrdIDs, with those of its amendments."""
    name: str
    symbol: str
    side: str
    qty: int
    price: int | None
    tif: str
    instrument: str
    """Encoded fields that every report repeats; those of `terms` only for the order as a whole."""
    terms: str
    cancels_on_loss: bool = False
    legs: dict[int, str] | None = None
    """Each leg's LegRefID, by series."""
    status: str = "A"
    leaves: int = 0
    filled: int = 0
    cost: int = 0
    working: int = 0
    turn: int = 0
    """That of the latest answer about it."""
    cancel_name: str = ""
    cancel_cause: str = ""
    unanswered: tuple[int, ...] = ()
    """The turns of the requests about it that have had no answer."""
    is_replacing: bool = False

    def shown_status(self) -> str:
        """FIX ranks a pending cancel, then a pending replace, above a working order's status."""
        if self.status in ("0", "1") and (self.cancel_name or self.is_replacing):
            return "6" if self.cancel_name else "E"
        return self.status


class Turn(Struct, array_like=True, gc=False):
    is_answered: bool
    reports: list[Report]
    wants_status: bool = False


class Blotter(Struct):
    open: dict[str, Order] = {}
    closed: dict[str, Order] = {}
    ids: dict[str, str] = {}
    """By ClOrdID."""
    turns: dict[int, Turn] = {}
    first_turn: int = 1
    ready: list[Report] = []
    cancels_on_loss: bool = False
    is_held: bool = False

    def named(self, name: str) -> Order | None:
        return self.find(self.ids.get(name, ""))

    def find(self, id: str) -> Order | None:
        return self.open.get(id) or self.closed.get(id)

    def add(self, order: Order) -> None:
        self.open[order.id] = order
        self.ids[order.name] = order.id

    def close(self, order: Order, status: str) -> None:
        order.status, order.leaves = status, 0
        self.open.pop(order.id, None)
        self.closed[order.id] = order
        if len(self.closed) >= KEPT_CLOSED * 5 // 4:
            orders = list(self.closed.values())
            self.closed = {order.id: order for order in orders[-KEPT_CLOSED:]}
            for old in orders[:-KEPT_CLOSED]:
                if old.unanswered:
                    self.closed[old.id] = old
                    continue
                for name in old.names:
                    self.ids.pop(name, None)

    def take_turn(self, *orders: Order, wants_status: bool = False) -> int:
        number = self.first_turn + len(self.turns)
        self.turns[number] = Turn(False, [], wants_status)
        for order in orders:
            order.unanswered += (number,)
        return number

    def answer(self, turn: int, order: Order | None) -> None:
        """A refusal can overtake an earlier request's answer, which must not wait behind it."""
        if turn in self.turns:
            self.turns[turn].is_answered = True
            if order is not None:
                order.unanswered = tuple(other for other in order.unanswered if other != turn)
                if not order.unanswered or turn < order.unanswered[0]:
                    order.turn = max(order.turn, turn)

    def tell(self, turn: int, report: Report) -> None:
        held = self.turns.get(turn)
        (self.ready if held is None else held.reports).append(report)

    def answer_at_once(self, report: Report, *orders: Order) -> None:
        """Later news of these orders follows the report."""
        turn = self.take_turn()
        self.answer(turn, None)
        for order in orders:
            self.answer(turn, order)
        self.tell(turn, report)

    def release(self) -> list[Report]:
        turns, ready = self.turns, self.ready
        while turns and turns[self.first_turn].is_answered:
            ready += turns.pop(self.first_turn).reports
            self.first_turn += 1
        self.ready = []
        return ready
