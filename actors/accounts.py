"""Rules 519(b)-(d) and 518.06(b)-(d): what one member has open, across all classes."""

from msgspec import Struct, field

from strikebook.actors.rates import RateMonitor, Window
from strikebook.engine import reasons
from strikebook.engine.events import OrderState
from strikebook.engine.inputs import STOCK, ComplexTerms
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
    weight: int = 0
    """The contracts in one strategy, for a complex order. Its sizes here count contracts."""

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
    complex_orders: int = 0
    complex_contracts: int = 0

    def check_new(self, orders: int, qty: int, weight: int) -> Reason | None:
        """Each side of a paired order counts as open, but the size limit is on one."""
        most_size, most_orders, most_contracts = self.limits_for(weight)
        open_orders = self.complex_orders if weight else len(self.orders) - self.complex_orders
        if qty <= 0:
            return reasons.BAD_SIZE
        if qty > most_size:
            return reasons.COMPLEX_SIZE if weight else reasons.ORDER_SIZE
        if open_orders + orders > most_orders:
            return reasons.COMPLEX_ORDERS if weight else reasons.OPEN_ORDERS
        return self._check_contracts(orders * qty * (weight or 1), weight, most_contracts)

    def open(self, id: str, symbol: str, qty: int, give_up: str, weight: int) -> None:
        size = qty * (weight or 1)
        order = self.orders[id] = OpenOrder(symbol, size, size, give_up=give_up, weight=weight)
        self.complex_orders += weight > 0
        self._add(order, size)

    def resize(self, id: str, qty: int | None) -> Reason | None:
        order = self.orders[id]
        weight = order.weight
        most_size, _, most_contracts = self.limits_for(weight)
        size = order.size if qty is None else qty * (weight or 1)
        increase = max(0, order.leaves + size - order.size - order.contracts())
        if increase and size > most_size * (weight or 1):
            return reasons.COMPLEX_SIZE if weight else reasons.ORDER_SIZE
        if increase and (reason := self._check_contracts(increase, weight, most_contracts)):
            return reason
        order.replaces += (size,)
        self._add(order, increase)
        return None

    def follow(self, news: OrderState) -> int:
        """Take the class's word on an order; return how many contracts it has newly traded."""
        order = self.orders[news.id]
        traded = news.filled - order.filled
        self._add(order, -order.contracts())
        if news.leaves == 0:
            del self.orders[news.id]
            self.complex_orders -= order.weight > 0
            return traded
        order.size, order.leaves, order.filled = news.size, news.leaves, news.filled
        order.replaces = order.replaces[news.replaces :]
        self._add(order, order.contracts())
        return traded

    def limits_for(self, weight: int) -> tuple[int, int, int]:
        limits = self.limits
        size, orders = limits.max_order_size, limits.max_open_orders
        if not weight:
            return size, orders, limits.max_open_contracts
        contracts = limits.max_complex_contracts or limits.max_open_contracts
        return limits.max_complex_size or size, limits.max_complex_orders or orders, contracts

    def _check_contracts(self, more: int, weight: int, most: int) -> Reason | None:
        if (self.complex_contracts if weight else self.contracts) + more <= most:
            return None
        return reasons.COMPLEX_CONTRACTS if weight else reasons.OPEN_CONTRACTS

    def _add(self, order: OpenOrder, contracts: int) -> None:
        if order.weight:
            self.complex_contracts += contracts
        else:
            self.contracts += contracts


def weight_of(terms: ComplexTerms | None) -> int:
    if terms is None:
        return 0
    return max(1, sum(abs(ratio) for series, ratio in terms.legs if series != STOCK))
