"""Rule 519(b)-(d): what one member has open, across all classes."""

from msgspec import Struct, field

from strikebook.actors.rates import RateMonitor, Window
from strikebook.engine import reasons
from strikebook.engine.events import OrderState
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import OrderLimits


class OpenOrder(Struct, array_like=True, gc=False):
    symbol: str
    size: int
    leaves: int
    filled: int = 0
    replaces: tuple[int, ...] = ()
    """The sizes that unanswered replaces ask for."""
    give_up: str = ""

    def contracts(self) -> int:
        """An increase counts from the moment that it is asked for."""
        if not self.replaces:
            return self.leaves
        return self.leaves + max(0, max(self.replaces) - self.size)


class Account(Struct):
    limits: OrderLimits
    monitors: list[RateMonitor]
    group: str
    watcher: str
    clearing: str
    orders: dict[str, OpenOrder] = {}
    contracts: int = 0
    messages: Window = field(default_factory=Window)
    is_engaged: bool = False
    """By one of its rate monitors, which blocks its group too."""
    is_blocked: bool = False
    """At its own request."""
    paused_at: int = 0

    def check_new(self, orders: int, qty: int) -> Reason | None:
        """Each side of a paired order counts as open, but the size limit is on one."""
        if qty <= 0:
            return reasons.BAD_SIZE
        if qty > self.limits.max_order_size:
            return reasons.ORDER_SIZE
        if len(self.orders) + orders > self.limits.max_open_orders:
            return reasons.OPEN_ORDERS
        if self.contracts + orders * qty > self.limits.max_open_contracts:
            return reasons.OPEN_CONTRACTS
        return None

    def open(self, id: str, symbol: str, qty: int, give_up: str) -> None:
        self.orders[id] = OpenOrder(symbol, qty, qty, give_up=give_up)
        self.contracts += qty

    def resize(self, id: str, qty: int | None) -> Reason | None:
        order = self.orders[id]
        size = order.size if qty is None else qty
        increase = max(0, order.leaves + size - order.size - order.contracts())
        if increase and size > self.limits.max_order_size:
            return reasons.ORDER_SIZE
        if increase and self.contracts + increase > self.limits.max_open_contracts:
            return reasons.OPEN_CONTRACTS
        order.replaces += (size,)
        self.contracts += increase
        return None

    def follow(self, news: OrderState) -> int:
        """Take the class's word on an order; return how many contracts it has newly traded."""
        order = self.orders[news.id]
        traded = news.filled - order.filled
        self.contracts -= order.contracts()
        if news.leaves == 0:
            del self.orders[news.id]
            return traded
        order.size, order.leaves, order.filled = news.size, news.leaves, news.filled
        order.replaces = order.replaces[news.replaces :]
        self.contracts += order.contracts()
        return traded
