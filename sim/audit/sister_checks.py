"""The audit of ISOs between venues: what one class routed, the other executed, once."""

from collections import Counter

from strikebook.engine.events import AwayFill, Fill, IsoReceived, Routed
from strikebook.engine.message import Message
from strikebook.sim.audit.ledger import Findings

Route = tuple[str, str, str, str]
"""What is counted, the class, and the venues that it went from and to."""


class SisterChecks:
    def __init__(self, venues: tuple[str, ...]) -> None:
        self.venues = venues
        self.sent: Counter[Route] = Counter()
        self.executed: Counter[Route] = Counter()
        self.senders: dict[str, str] = {}

    def received(self, venue: str, symbol: str, messages: list[Message]) -> None:
        for news in messages:
            if isinstance(news, Fill):
                if sender := self.senders.get(news.member):
                    self._count_fill(self.executed, (symbol, sender, venue), news.qty, news.price)
            elif isinstance(news, IsoReceived):
                self.senders[news.member] = news.id
                self.executed["ISOs", symbol, news.id, venue] += 1
            elif isinstance(news, Routed) and news.market in self.venues:
                self.sent["ISOs", symbol, venue, news.market] += 1
            elif isinstance(news, AwayFill) and news.market in self.venues:
                self._count_fill(self.sent, (symbol, venue, news.market), news.qty, news.price)

    def routed_from(self, venue: str, symbol: str) -> int:
        return sum(self.sent["ISOs", symbol, venue, other] for other in self.venues)

    def finish(self, findings: Findings) -> None:
        for route in sorted(self.sent.keys() | self.executed.keys()):
            what, symbol, sender, receiver = route
            ours, theirs = self.sent[route], self.executed[route]
            if ours != theirs:
                add = findings.add_lost if theirs < ours else findings.add_duplicated
                add("routes", f"{symbol}: {sender} has {ours} {what} at {receiver}, not {theirs}")

    def _count_fill(
        self, totals: Counter[Route], route: tuple[str, str, str], qty: int, price: int
    ) -> None:
        totals["contracts", *route] += qty
        totals["price units", *route] += qty * price
