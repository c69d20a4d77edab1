"""The members' own totals of all that the firm-wide limits count, across classes."""

from typing import Final

from strikebook.engine.inputs import NewOrder, PairedOrder, ReplaceOrder
from strikebook.engine.message import Message

MONITOR_RULES: Final = ("502", "507(c)", "519A(a)", "519C(b)")


class Tally:
    def __init__(self) -> None:
        self.totals: dict[tuple[str, str, str], int] = {}
        """By member, what is counted, and the class, rule or clearing number that it is about."""

    def add(self, member: str, what: str, about: str, amount: int) -> None:
        key = (member, what, about)
        self.totals[key] = self.totals.get(key, 0) + amount

    def passed(self, request: Message) -> None:
        """A class answered this, so the order monitor had let it by."""
        if isinstance(request, (NewOrder, PairedOrder)):
            self.add(request.member, "orders", "", 1 if isinstance(request, NewOrder) else 2)
            self.add(request.member, "messages", "", 1)
            if request.give_up:
                self.add(request.member, "give-ups", request.give_up, 1)

    def refused(self, request: Message, rule: str) -> None:
        if isinstance(request, (NewOrder, PairedOrder, ReplaceOrder)) and rule in MONITOR_RULES:
            self.add(request.member, "refusals", rule, 1)
