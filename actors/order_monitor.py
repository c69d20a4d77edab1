"""A member's limits across all classes: Rules 502, 507, 519(b)-(d), 519A and 519C.

Every order passes through here on its way to its class.
"""

from msgspec import Struct, field

from strikebook.actors.accounts import Account, weight_of
from strikebook.actors.count_log import CountLog
from strikebook.actors.directory import Directory
from strikebook.actors.give_ups import GiveUps
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import (
    AddClass,
    AddMember,
    ControlRates,
    MassCancel,
    RateExceeded,
    Reset,
    RestrictGiveUp,
)
from strikebook.actors.rates import Window, monitors_for
from strikebook.actors.used_ids import UsedIds, claim
from strikebook.engine import reasons
from strikebook.engine.events import Accepted, OrderState, Rejected
from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.inputs import (
    CancelAll,
    CancelOrder,
    CancelReplaced,
    NewOrder,
    PairedOrder,
    ReplaceOrder,
)
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.engine.reasons import Reason

MAX_ID_LENGTH = 64
LOGGED_REFUSALS = (
    reasons.MESSAGE_RATE,
    reasons.GIVE_UP,
    reasons.RATE_MONITOR,
    reasons.MEMBER_BLOCKED,
)

Request = NewOrder | PairedOrder | CancelOrder | ReplaceOrder


class State(Struct):
    classes: dict[str, str] = {}
    accounts: dict[str, Account] = {}
    used_ids: dict[str, UsedIds] = {}
    give_ups: GiveUps = field(default_factory=GiveUps)


class OrderMonitor(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()
        self.log = CountLog(directory)

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        accounts = self.state.accounts
        if isinstance(message, OrderState):
            if traded := accounts[message.member].follow(message):
                self._count(message.member, "contracts", traded, out)
        elif isinstance(message, Request):
            if reason := self._pass_on(message, out):
                if reason in LOGGED_REFUSALS:
                    self.log.add(out, message.member, "refusals", about=reason.rule)
                out.send(
                    source,
                    Rejected(message.ref, message.member, message.id, reason.text, reason.rule),
                )
        elif isinstance(message, FloorTrade):
            if reason := self._check_broker(message):
                refusal = (message.ref, message.member, message.id, reason.text, reason.rule)
                out.send(source, Rejected(*refusal))
            else:
                out.send(self.state.classes[message.symbol], message)  # behind its orders
        elif isinstance(message, MassCancel):
            self._mass_cancel(source, message, out)
        elif isinstance(message, Reset):
            account = accounts[message.member]
            account.is_engaged = account.is_blocked = False
            self._control(account, "clear", out.now)
            self.log.mark(out, message.member, "reset")
        elif isinstance(message, ControlRates):
            self._control(accounts[message.member], message.action, out.now)
            self.log.mark(out, message.member, message.action)
        elif isinstance(message, RestrictGiveUp):
            notices = self.state.give_ups.restrict(out.now, message)
            notices = [notice for notice in notices if notice.member in accounts]
            if self.directory.edition >= 3:  # Rule 507(d)
                notices = [n for n in notices if accounts[n.member].clearing != n.number]
            out.send_all(self.directory.control, notices)
        elif isinstance(message, AddClass):
            self.state.classes[message.symbol] = self.directory.option_class(message.symbol)
        elif isinstance(message, AddMember):
            monitors = monitors_for(message.limits)
            accounts[message.member] = Account(
                message.limits, monitors, message.group, message.watcher, message.clearing
            )
        else:
            super().handle(source, message, out)

    def _pass_on(self, request: Request, out: Outbox) -> Reason | None:
        account = self.state.accounts.get(request.member)
        if account is None:
            return reasons.UNKNOWN_MEMBER
        if isinstance(request, (NewOrder, PairedOrder)):
            return self._open(account, request, out)
        if request.id not in account.orders:
            return reasons.UNKNOWN_ORDER
        if isinstance(request, ReplaceOrder):
            order = account.orders[request.id]
            size = order.size if request.qty is None else request.qty * (order.weight or 1)
            is_reduction = request.price is None and size < order.size
            reason = (
                self._check_replace_in_block(account, request, size, out)
                or self._check_give_up(request.member, "" if is_reduction else order.give_up, out)
                or self._check_message_rate(request.member, out)
                or account.resize(request.id, request.qty)
            )
            if reason is not None:
                return reason
        out.send(self.state.classes[account.orders[request.id].symbol], request)
        return None

    def _open(self, account: Account, order: NewOrder | PairedOrder, out: Outbox) -> Reason | None:
        ids = [order.id] if isinstance(order, NewOrder) else [order.id, order.contra]
        weight = weight_of(order.complex)
        reason = (
            self._claim(order.member, ids)
            or self._check_standing(account, order.symbol)
            or self._check_give_up(order.member, order.give_up, out)
            or account.check_new(len(ids), order.qty, weight)
            or self._check_message_rate(order.member, out)
        )
        if reason is not None:
            return reason
        for id in ids:
            account.open(id, order.symbol, order.qty, order.give_up, weight)
        if order.give_up:
            self.log.add(out, order.member, "give-ups", about=order.give_up)
        if isinstance(order, NewOrder):
            order.sell_threshold = account.limits.sell_threshold
            order.protection_override = account.limits.protection_override
        out.send(self.state.classes[order.symbol], order)
        self._count(order.member, "orders", len(ids), out)
        return None

    def _claim(self, member: str, ids: list[str]) -> Reason | None:
        used = self.state.used_ids.setdefault("" if self.directory.shared_ids else member, {})
        for id in ids:
            if not 0 < len(id) <= MAX_ID_LENGTH:
                return reasons.BAD_ID
            if not claim(used, id):
                return reasons.REUSED_ID
        return None

    def _check_standing(self, account: Account, symbol: str) -> Reason | None:
        state = self.state
        if symbol not in state.classes:
            return reasons.UNKNOWN_SERIES
        if account.is_blocked:
            return reasons.MEMBER_BLOCKED
        if account.is_engaged or (account.group and state.accounts[account.group].is_engaged):
            return reasons.RATE_MONITOR
        return None

    def _check_replace_in_block(
        self, account: Account, request: ReplaceOrder, size: int, out: Outbox
    ) -> Reason | None:
        """A blocked member may lower a size. Of any other replace, only the cancel acts."""
        order = account.orders[request.id]
        only_lowers = request.price is None and size < min((order.size, *order.replaces))
        if only_lowers or self.directory.edition < 3:
            return None
        if block := self._check_standing(account, order.symbol):
            cancel = CancelReplaced(request.member, request.id, block.text, block.rule)
            out.send(self.state.classes[order.symbol], cancel)
        return block

    def _check_broker(self, trade: FloorTrade) -> Reason | None:
        if trade.member not in self.state.accounts:
            return reasons.UNKNOWN_MEMBER
        return None if trade.symbol in self.state.classes else reasons.UNKNOWN_SERIES

    def _check_give_up(self, member: str, number: str, out: Outbox) -> Reason | None:
        is_guaranteed = number in ("", self.state.accounts[member].clearing)
        if is_guaranteed or self.state.give_ups.allows(out.now, member, number):
            return None
        self.log.add(out, member, "refused give-ups", about=number)
        return reasons.GIVE_UP

    def _check_message_rate(self, member: str, out: Outbox) -> Reason | None:
        account = self.state.accounts[member]
        most = account.limits.max_orders
        if not most:
            return None
        if account.messages.add(out.now, SECOND, 0) >= most:
            return reasons.MESSAGE_RATE
        account.messages.add(out.now, SECOND, 1)
        self.log.add(out, member, "messages")
        return None

    def _count(self, member: str, counting: str, amount: int, out: Outbox) -> None:
        """Rule 519A, for the member, its group and its clearing firm."""
        account = self.state.accounts[member]
        self.log.add(out, member, counting, amount)
        is_alone = not (account.group or account.watcher)
        names = (member, account.group, account.watcher)
        for name in (member,) if is_alone else filter(None, dict.fromkeys(names)):
            owner = self.state.accounts[name]
            for monitor in () if owner.paused_at else owner.monitors:
                if monitor.counting != counting:
                    continue
                if name not in (member, account.group) and monitor.action != "notify":
                    continue
                if news := monitor.count(out.now, name, amount):
                    self.log.tell(out, news)
                    if isinstance(news, RateExceeded) and news.action != "notify":
                        self._engage(name, news.action == "block-cancel", out)

    def _engage(self, owner: str, cancels: bool, out: Outbox) -> None:
        self.state.accounts[owner].is_engaged = True
        for name, account in self.state.accounts.items():
            if cancels and owner in (name, account.group):
                self._cancel_all(name, None, True, reasons.RATE_MONITOR, out)

    def _mass_cancel(self, source: str, request: MassCancel, out: Outbox) -> None:
        member = request.member
        if member not in self.state.accounts:
            reason = reasons.UNKNOWN_MEMBER
            out.send(source, Rejected(request.ref, member, member, reason.text, reason.rule))
            return
        if request.blocks:
            self.state.accounts[member].is_blocked = True
            self.log.mark(out, member, "block")
        out.send(source, Accepted(request.ref, member, member, "mass-cancel"))
        self._cancel_all(member, request.symbol, False, reasons.MASS_CANCEL, out)

    def _cancel_all(
        self, member: str, only: str | None, only_day: bool, reason: Reason, out: Outbox
    ) -> None:
        symbols = dict.fromkeys(
            order.symbol for order in self.state.accounts[member].orders.values()
        )
        for symbol in symbols:
            if only in (None, symbol):
                out.send(
                    self.state.classes[symbol],
                    CancelAll(member, only_day, reason.text, reason.rule),
                )

    def _control(self, account: Account, action: str, now: int) -> None:
        """Rule 519A.04. While the period is paused nothing counts, and nothing ages."""
        for monitor in account.monitors:
            if action == "clear":
                monitor.window = Window()
            elif action == "restart" and account.paused_at:
                monitor.window.times = [t + now - account.paused_at for t in monitor.window.times]
        if action != "clear":
            account.paused_at = (account.paused_at or now) if action == "pause" else 0
