"""Rule 519(b)-(d): a member's limits across all classes. Every order passes through here."""

from msgspec import Struct

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import AddClass, AddMember
from strikebook.actors.used_ids import UsedIds, claim
from strikebook.engine import reasons
from strikebook.engine.events import OrderState, Rejected
from strikebook.engine.inputs import CancelOrder, NewOrder, ReplaceOrder
from strikebook.engine.message import Message
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import OrderLimits

MAX_ID_LENGTH = 64


class OpenOrder(Struct, array_like=True, gc=False):
    symbol: str
    size: int
    leaves: int
    replaces: tuple[int, ...] = ()
    """The sizes that unanswered replaces ask for."""

    def contracts(self) -> int:
        """An increase counts from the moment that it is asked for."""
        if not self.replaces:
            return self.leaves
        return self.leaves + max(0, max(self.replaces) - self.size)


class Account(Struct):
    limits: OrderLimits
    orders: dict[str, OpenOrder] = {}
    contracts: int = 0


class State(Struct):
    classes: dict[str, str] = {}
    accounts: dict[str, Account] = {}
    used_ids: dict[str, UsedIds] = {}


class OrderMonitor(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        if isinstance(message, OrderState):
            self._follow(message)
        elif isinstance(message, NewOrder | CancelOrder | ReplaceOrder):
            reason = self._pass_on(message, out)
            if reason is not None:
                refusal = Rejected(
                    message.ref, message.member, message.id, reason.text, reason.rule
                )
                out.send(source, refusal)
        elif isinstance(message, AddClass):
            self.state.classes[message.symbol] = self.directory.option_class(message.symbol)
        elif isinstance(message, AddMember):
            account = self.state.accounts.setdefault(message.member, Account(message.limits))
            account.limits = message.limits
        else:
            super().handle(source, message, out)

    def _pass_on(
        self, request: NewOrder | CancelOrder | ReplaceOrder, out: Outbox
    ) -> Reason | None:
        account = self.state.accounts.get(request.member)
        if account is None:
            return reasons.UNKNOWN_MEMBER
        reason = None
        if isinstance(request, NewOrder):
            reason = self._open(account, request)
        elif request.id not in account.orders:
            reason = reasons.UNKNOWN_ORDER
        elif isinstance(request, ReplaceOrder):
            reason = self._resize(account, account.orders[request.id], request.qty)
        if reason is None:
            out.send(self.state.classes[account.orders[request.id].symbol], request)
        return reason

    def _open(self, account: Account, order: NewOrder) -> Reason | None:
        limits = account.limits
        scope = "" if self.directory.shared_ids else order.member
        if not 0 < len(order.id) <= MAX_ID_LENGTH:
            return reasons.BAD_ID
        if not claim(self.state.used_ids.setdefault(scope, {}), order.id):
            return reasons.REUSED_ID
        if order.symbol not in self.state.classes:
            return reasons.UNKNOWN_SERIES
        if order.qty <= 0:
            return reasons.BAD_SIZE
        if order.qty > limits.max_order_size:
            return reasons.ORDER_SIZE
        if len(account.orders) >= limits.max_open_orders:
            return reasons.OPEN_ORDERS
        if account.contracts + order.qty > limits.max_open_contracts:
            return reasons.OPEN_CONTRACTS
        account.orders[order.id] = OpenOrder(order.symbol, order.qty, order.qty)
        account.contracts += order.qty
        order.sell_threshold = limits.sell_threshold
        return None

    def _resize(self, account: Account, order: OpenOrder, qty: int | None) -> Reason | None:
        size = order.size if qty is None else qty
        increase = max(0, order.leaves + size - order.size - order.contracts())
        if increase and size > account.limits.max_order_size:
            return reasons.ORDER_SIZE
        if increase and account.contracts + increase > account.limits.max_open_contracts:
            return reasons.OPEN_CONTRACTS
        order.replaces += (size,)
        account.contracts += increase
        return None

    def _follow(self, news: OrderState) -> None:
        account = self.state.accounts[news.member]
        order = account.orders[news.id]
        account.contracts -= order.contracts()
        if news.leaves == 0:
            del account.orders[news.id]
            return
        order.size = news.size
        order.leaves = news.leaves
        order.replaces = order.replaces[news.replaces :]
        account.contracts += order.contracts()
