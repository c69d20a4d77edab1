"""Reads what spans a venue's classes: halts and firm-wide risk. It runs in their own processes."""

from msgspec import Struct

from strikebook.actors.arm_actor import ArmActor
from strikebook.actors.halts import CAUSES, Halts, Status
from strikebook.actors.order_monitor import OrderMonitor
from strikebook.actors.stock_monitor import StockMonitor

MOST_MEMBERS = 50


class Trading(Struct):
    state: str
    why: str = ""
    is_manual: bool = False
    reopens_at: int = 0


class Member(Struct):
    name: str
    orders: int
    contracts: int | None
    block: str


class Triggers(Struct):
    """A maker's standing with ARM in one class."""

    count: int
    lock: str


def read_halts(halts: Halts) -> dict[str, Trading]:
    """By symbol. The classes that simply trade are left out."""
    return {
        symbol: _trading(status)
        for symbol, status in halts.state.classes.items()
        if status.phase != "open" or status.in_limit_state
    }


def _trading(status: Status) -> Trading:
    is_manual = "manual" in status.causes
    if status.phase == "closed":
        return Trading("closed", is_manual=is_manual)
    if status.causes:
        return Trading("halted", "; ".join(CAUSES[cause][0] for cause in status.causes), is_manual)
    if status.phase == "open":
        return Trading("limit state")
    if status.notice and status.stock_opened_at:
        return Trading("reopening", reopens_at=status.notice_ends_at)
    return Trading("pre-opening")


def read_members(now: int, monitor: OrderMonitor | StockMonitor) -> list[Member]:
    if isinstance(monitor, StockMonitor):
        members = [
            Member(name, len(member.stocks), None, "blocked" * (member.blocked_until > now))
            for name, member in monitor.state.members.items()
        ]
    else:
        members = [
            Member(
                name,
                len(account.orders),
                account.contracts,
                "rate monitor" if account.is_engaged else "blocked" * account.is_blocked,
            )
            for name, account in monitor.state.accounts.items()
        ]
    return foremost(members)


def foremost(members: list[Member]) -> list[Member]:
    """Those that are blocked come first."""
    return sorted(members, key=lambda member: (not member.block, member.name))[:MOST_MEMBERS]


def read_triggers(symbol: str, arm: ArmActor) -> dict[str, Triggers]:
    return {
        name: Triggers(standing.triggers, standing.lock[1] if standing.lock else "")
        for name, firm in arm.state.makers.items()
        if (standing := firm.classes.get(symbol))
    }
