"""The audit of what spans classes. It redoes each count from the risk actors' logs, and holds the
logs' totals against what the members sent and heard."""

from collections import Counter

from strikebook.actors.messages import (
    AddMaker,
    AddMember,
    ArmLocked,
    Counted,
    RateWarning,
    RestrictGiveUp,
)
from strikebook.engine.inputs import SetArm
from strikebook.engine.message import Message
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.maker_limits import MakerLimitChecks
from strikebook.sim.audit.order_limits import Member, OrderLimitChecks
from strikebook.sim.audit.tally import Tally

EXACT = ("orders", "contracts", "give-ups", "refusals", "triggers", "reentries", "locks")


class FirmAudit:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.tally = Tally()
        self.logged: Counter[tuple[str, str, str]] = Counter()
        self.unlimited: set[tuple[str, str, str]] = set()
        """The totals of message rates that were not limited all along, and so not counted."""
        self.orders = OrderLimitChecks(findings)
        self.makers = MakerLimitChecks(findings)

    def sent(self, now: int, message: Message) -> None:
        if isinstance(message, AddMember):
            self.orders.members[message.member] = Member(message)
            if not message.limits.max_orders:
                self.unlimited.add((message.member, "messages", ""))
        elif isinstance(message, RestrictGiveUp):
            self.orders.restrict(now, message)
        elif isinstance(message, AddMaker | SetArm):
            settings = self.makers.makers[message.member].settings
            if isinstance(message, AddMaker) or message.symbol in settings:
                settings[message.symbol] = message.arm
            if not message.arm.max_quotes:
                self.unlimited.add((message.member, "quotes", message.symbol))

    def received(self, role: str, messages: list[Message]) -> None:
        """One packet of the order monitor or of ARM. A notice comes with the count behind it."""
        checks = self.makers if role == "arm" else self.orders
        for message in messages:
            if isinstance(message, Counted):
                self.logged[message.member, message.what, message.about] += message.amount
                checks.count(message)
            elif isinstance(message, RateWarning):
                self.orders.notice(message)
            elif isinstance(message, ArmLocked):
                self.logged.update((message.member, "locks", name) for name in message.classes)
                self.makers.notice(message)
        checks.settle()

    def finish(self) -> None:
        for key in sorted(self.tally.totals.keys() | self.logged.keys()):
            member, what, about = key
            ours, theirs = self.tally.totals.get(key, 0), self.logged[key]
            # A message rate also counts some requests that are refused afterwards.
            is_short = what in ("messages", "quotes") and key not in self.unlimited
            if (what in EXACT and ours != theirs) or (is_short and ours > theirs):
                counted = f"{what} ({about})" if about else what
                self.findings.add(
                    "counts", f"{member} has {ours} {counted}, and the exchange counted {theirs}"
                )
