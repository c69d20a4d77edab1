"""Rule 2618(a): an equity member's risk settings. Every order passes through here."""

from msgspec import Struct
from msgspec.structs import astuple

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import (
    AddClass,
    AddMember,
    ControlRates,
    MassCancel,
    Reset,
    RestrictGiveUp,
)
from strikebook.actors.order_monitor import MAX_ID_LENGTH
from strikebook.actors.used_ids import UsedIds, claim
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.equities import reasons
from strikebook.engine.equities.messages import NewStockOrder, ReplaceStockOrder, SetRisk
from strikebook.engine.equities.settings import RiskSettings
from strikebook.engine.events import Accepted, OrderState, Rejected
from strikebook.engine.inputs import CancelAll, CancelOrder, ReplaceOrder
from strikebook.engine.message import Message
from strikebook.engine.reasons import Reason

NO_LIMITS = RiskSettings()


class EquityMember(Struct):
    risk: RiskSettings | None = None
    stocks: dict[str, str] = {}
    """Of each open order."""
    blocked_until: int = 0
    last_terms: tuple[str, int, int, int | None] | None = None
    repeats: list[int] = []
    """When it sent the latest orders with those terms."""


class State(Struct):
    stocks: dict[str, str] = {}
    members: dict[str, EquityMember] = {}
    used_ids: dict[str, UsedIds] = {}


class StockMonitor(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        members = self.state.members
        if isinstance(message, OrderState):
            del members[message.member].stocks[message.id]
        elif isinstance(message, NewStockOrder):
            _refuse(source, message, message.id, self._open(message, out), out)
        elif isinstance(message, CancelOrder | ReplaceOrder):
            _refuse(source, message, message.id, self._amend(message, out), out)
        elif isinstance(message, MassCancel):
            _refuse(source, message, message.member, self._purge(source, message, out), out)
        elif isinstance(message, Reset):
            members.get(message.member, EquityMember()).blocked_until = 0
        elif isinstance(message, AddClass):
            self.state.stocks[message.symbol] = self.directory.option_class(message.symbol)
        elif isinstance(message, AddMember):
            members.setdefault(message.member, EquityMember())
        elif isinstance(message, SetRisk):
            risk = None if message.risk == NO_LIMITS else message.risk
            members.setdefault(message.member, EquityMember()).risk = risk
        elif not isinstance(message, ControlRates | RestrictGiveUp):  # They bear on options only.
            super().handle(source, message, out)

    def _open(self, order: NewStockOrder, out: Outbox) -> Reason | None:
        state = self.state
        member = state.members.get(order.member)
        if member is None:
            return reasons.UNKNOWN_MEMBER
        if not 0 < len(order.id) <= MAX_ID_LENGTH:
            return reasons.BAD_ID
        owner = "" if self.directory.shared_ids else order.member
        if not claim(state.used_ids.setdefault(owner, {}), order.id):
            return reasons.REUSED_ID
        if order.symbol not in state.stocks:
            return reasons.UNKNOWN_STOCK
        if out.now < member.blocked_until:
            return reasons.MEMBER_BLOCKED
        if (risk := member.risk) and (reason := _check_order(member, risk, order, out.now)):
            return reason
        order.risk = risk
        member.stocks[order.id] = order.symbol
        out.send(state.stocks[order.symbol], order)
        return None

    def _amend(self, request: CancelOrder | ReplaceOrder, out: Outbox) -> Reason | None:
        member = self.state.members.get(request.member)
        if member is None or request.id not in member.stocks:
            return reasons.UNKNOWN_ORDER
        is_blocked = out.now < member.blocked_until and self.directory.edition >= 3
        if is_blocked and isinstance(request, ReplaceOrder):
            return reasons.MEMBER_BLOCKED
        if type(request) is ReplaceOrder:
            request = ReplaceStockOrder(*astuple(request))
        if isinstance(request, ReplaceStockOrder) and (risk := member.risk):
            reason = _check_shares(risk, request.qty or 0, request.mark)
            if reason is not None:
                return reason
        out.send(self.state.stocks[member.stocks[request.id]], request)
        return None

    def _purge(self, source: str, request: MassCancel, out: Outbox) -> Reason | None:
        """(a)(2): a block lasts until it is lifted, or to the end of the trading day."""
        member = self.state.members.get(request.member)
        if member is None:
            return reasons.UNKNOWN_MEMBER
        if request.blocks:
            member.blocked_until = calendar.moment(calendar.session_of(out.now), calendar.CLOSE)
        out.send(source, Accepted(request.ref, request.member, request.member, "mass-cancel"))
        why = reasons.MASS_CANCEL
        for symbol in dict.fromkeys(member.stocks.values()):
            if request.symbol in (None, symbol):
                purge = CancelAll(request.member, False, why.text, why.rule)
                out.send(self.state.stocks[symbol], purge)
        return None


def _refuse(
    source: str,
    request: NewStockOrder | CancelOrder | ReplaceOrder | MassCancel,
    id: str,
    reason: Reason | None,
    out: Outbox,
) -> None:
    if reason is not None:
        out.send(source, Rejected(request.ref, request.member, id, reason.text, reason.rule))


def _check_shares(risk: RiskSettings, qty: int, mark: str) -> Reason | None:
    if 0 < risk.max_order_size < qty:
        return reasons.ORDER_SIZE
    return reasons.BARRED_TYPE if mark in ("short", "exempt") and not risk.short_sales else None


def _check_order(
    member: EquityMember, risk: RiskSettings, order: NewStockOrder, now: int
) -> Reason | None:
    if reason := _check_shares(risk, order.qty, order.mark):
        return reason
    if (order.iso and not risk.isos) or (order.price is None and not risk.market_orders):
        return reasons.BARRED_TYPE
    if not risk.duplicates.count:
        return None
    terms = (order.symbol, order.side, order.qty, order.price)
    repeats = member.repeats if terms == member.last_terms else []
    member.last_terms = terms
    member.repeats = [at for at in repeats if now - at < risk.duplicates.period]
    if len(member.repeats) >= risk.duplicates.count:
        return reasons.DUPLICATE
    member.repeats.append(now)
    return None
