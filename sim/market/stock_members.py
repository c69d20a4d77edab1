"""What any crowd in one stock does: it numbers its requests, and keeps step with the conductor."""

from collections import deque

from strikebook.actors.machine import DRIVER, Machine, Outbox
from strikebook.engine.equities.messages import NewStockOrder
from strikebook.engine.events import Accepted, Pending, Rejected, Trade
from strikebook.engine.inputs import CancelOrder, Inquire, ReplaceOrder
from strikebook.engine.message import Message
from strikebook.engine.prices import BUY, CENT
from strikebook.routing.messages import Echo
from strikebook.sim.market.messages import (
    CONDUCTOR,
    FIRMS,
    Close,
    CrowdConfig,
    Prepare,
    Probe,
    Reconcile,
    Round,
    RoundDone,
)


class StockMembers(Machine):
    def __init__(self, config: CrowdConfig) -> None:
        self.config = config
        self.directory = config.directory
        self.symbol = config.symbol
        self.address = config.directory.option_class(config.symbol)
        self.ref = 0
        self.sent = 0
        self.trades = 0
        self.is_closed = False
        self.unanswered: dict[int, None] = {}
        """Refs, oldest first."""
        self.rounds: deque[tuple[int, int]] = deque()
        """Each unfinished round, with its last ref."""
        self.probes: dict[int, int] = {}

    def prepare(self, out: Outbox) -> None:
        raise NotImplementedError

    def play(self, round: Round, out: Outbox) -> None:
        raise NotImplementedError

    def hear(self, source: str, news: Message, out: Outbox) -> None:
        raise NotImplementedError

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        if source in (CONDUCTOR, DRIVER):
            super().receive(source, messages, out)
        else:
            for news in messages:
                if isinstance(news, Accepted | Rejected | Pending | Echo):
                    self.unanswered.pop(news.ref, None)
                self.trades += type(news) is Trade
                self.hear(source, news, out)
        if self.timed_ref not in self.unanswered:
            self.timed_ref = 0
        while self.rounds and self.rounds[0][1] < next(iter(self.unanswered), self.ref + 1):
            out.send(CONDUCTOR, RoundDone(self.rounds.popleft()[0], self.sent, self.trades))
        for number, ref in list(self.probes.items()):
            if ref not in self.unanswered:
                del self.probes[number]
                out.send(DRIVER, Probe(number))

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        if isinstance(message, Round):
            self.play(message, out)
            self.rounds.append((message.number, self.ref))
        elif isinstance(message, Prepare):
            self.prepare(out)
        elif isinstance(message, Reconcile):
            out.send(self.address, Inquire())
        elif isinstance(message, Close):
            self.is_closed = True
        elif not isinstance(message, Probe):
            super().handle(source, message, out)
        elif message.number not in self.probes:
            probe = self.order(FIRMS[0], f"{self.symbol}-p{self.ref}", BUY, 1, CENT // 100)
            probe.tif, probe.dnr = "ioc", True
            self.probes[message.number] = probe.ref
            self.send(probe, out)

    def next_ref(self) -> int:
        self.ref += 1
        self.unanswered[self.ref] = None
        return self.ref

    def order(self, member: str, id: str, side: int, qty: int, price: int | None) -> NewStockOrder:
        return NewStockOrder(self.next_ref(), member, id, self.symbol, 0, side, qty, price)

    def send(self, request: NewStockOrder | CancelOrder | ReplaceOrder, out: Outbox) -> None:
        self.sent += 1
        self.timed_ref = self.timed_ref or request.ref
        out.send(self.directory.monitor(request.member), request)
