"""The audit of a live exchange, from the gateway's journal. Requests may be unanswered at its end;
what shows a loss is each class's statement, which is asked for at every start and stop."""

from collections import Counter

from strikebook.engine.events import Accepted, Rejected
from strikebook.engine.inputs import CancelOrder, ReplaceOrder
from strikebook.engine.message import Message
from strikebook.sim.audit.class_audit import ClassAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.tally import Tally
from strikebook.sim.audit.venues import audit_for


class LiveAudit:
    def __init__(self, findings: Findings, edition: int) -> None:
        self.edition = edition
        self.findings = findings
        self.tally = Tally()
        self.classes: dict[tuple[str, str], ClassAudit] = {}
        self.amendments: dict[tuple[str, int], Message] = {}
        """By venue and ref. They name no class, so each waits for a class to answer it."""
        self.asked: dict[tuple[str, int], ClassAudit] = {}

    def sent(self, address: str, messages: list[Message]) -> None:
        venue, role, name = address.split(".", 2)
        for message in messages:
            ref = getattr(message, "ref", 0)
            symbol = name if role == "class" else getattr(message, "symbol", None)
            if role == "class" and (venue, name) not in self.classes:
                self.classes[venue, name] = audit_for(venue, self.findings, self.tally, name)
                self.classes[venue, name].market.edition = self.edition
            if check := self.classes.get((venue, symbol or "")):
                check.sent([message])
                if ref and role != "class":
                    self.asked[venue, ref] = check
            elif isinstance(message, CancelOrder | ReplaceOrder):
                self.amendments[venue, ref] = message

    def heard(self, source: str, messages: list[Message]) -> None:
        venue, role, name = source.split(".", 2)
        for answer in messages:
            if isinstance(answer, Accepted | Rejected):
                check = self.asked.pop((venue, answer.ref), None)
                amendment = self.amendments.pop((venue, answer.ref), None)
                if role == "class" and amendment is not None:
                    self.classes[venue, name].sent([amendment])
                elif role != "class" and check is not None:
                    check.answers.stopped([answer])
        if role == "class":
            self.classes[venue, name].received(messages)

    def totals(self) -> Counter[str]:
        totals = Counter(classes=len(self.classes))
        for check in self.classes.values():
            totals.update(
                series=len(check.market.listings),
                messages=check.messages,
                trades=check.trades,
                routed=check.routed,
            )
        return totals
