"""The auditor's check that each request, and each side of a bulk quote, is answered just once."""

from typing import Final, get_args

from strikebook.actors.messages import MassCancel, MassPull
from strikebook.engine.events import Accepted, Rejected
from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.inputs import (
    BulkQuote,
    CancelOrder,
    Equote,
    NewOrder,
    PairedOrder,
    Reenter,
    ReplaceOrder,
    ResetSides,
    Review,
    SetArm,
)
from strikebook.engine.message import Message, name_of
from strikebook.engine.strategies.messages import ComplexQuote
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.tally import Tally

Request = (
    BulkQuote
    | NewOrder
    | CancelOrder
    | ReplaceOrder
    | Equote
    | FloorTrade
    | ComplexQuote
    | PairedOrder
    | Reenter
    | SetArm
    | ResetSides
    | Review
    | MassCancel
    | MassPull
)
REQUESTS: Final[frozenset[type[Message]]] = frozenset(get_args(Request))


class Answers:
    def __init__(self, findings: Findings, tally: Tally) -> None:
        self.findings = findings
        self.tally = tally
        self.awaited: dict[int, Request] = {}
        """By ref."""
        self.sides_answered: dict[int, int] = {}
        """Of each bulk quote that is answered in part."""

    def take(self, ref: int) -> Request | None:
        request = self.awaited.pop(ref, None)
        if request is None:
            self.findings.add_duplicated("answers", f"request {ref} was answered again, or unasked")
        return request

    def passed(self, ref: int) -> Request | None:
        """The class answered, so the order monitor had let the request by."""
        request = self.take(ref)
        if request is not None and ref:
            self.tally.passed(request)
        return request

    def stopped(self, answers: list[Message]) -> None:
        """What the order monitor or ARM answered, so that the class never saw the request."""
        for answer in answers:
            if isinstance(answer, (Accepted, Rejected)):
                request = self.take(answer.ref)
                if request is not None and isinstance(answer, Rejected):
                    self.tally.refused(request, answer.rule)

    def take_sides(self, bulk: BulkQuote, first: int, count: int) -> int:
        """Say where the sides that this answers end."""
        ref: int = bulk.ref
        sides = bulk.sides
        expected = self.sides_answered.pop(ref, 0)
        end = min(first + count, len(sides) // 3)
        if first > expected:
            self.findings.add_lost("answers", f"side {expected} of bulk quote {ref} got none")
        elif first < expected or end < first + count:
            self.findings.add_duplicated(
                "answers", f"a side of bulk quote {ref} was answered again"
            )
        if 3 * end == len(sides):
            del self.awaited[ref]
        else:
            self.sides_answered[ref] = end
        return end

    def finish(self) -> None:
        for ref, request in self.awaited.items():
            self.findings.add_lost(
                "answers", f"{name_of(request)} {ref} of {request.member} got none"
            )
