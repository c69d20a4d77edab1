"""The machine that holds one class's participants, and keeps them in step with the conductor."""

from collections import deque
from datetime import timedelta
from typing import cast

from strikebook.actors.machine import DRIVER, Machine, Outbox
from strikebook.actors.messages import AddMaker
from strikebook.engine.inputs import Inquire, ListSeries, NewOrder, Show
from strikebook.engine.message import Message
from strikebook.engine.settings import Role
from strikebook.sim.clock import FIRST_DAY
from strikebook.sim.market.messages import (
    CONDUCTOR,
    Close,
    CrowdConfig,
    Prepare,
    Probe,
    Reconcile,
    Round,
    RoundDone,
)
from strikebook.sim.market.participants import Participants


class Crowd(Machine):
    def __init__(self, config: CrowdConfig) -> None:
        self.config = config
        self.participants = Participants(config)
        self.floor = self.participants.floor
        self.address = config.directory.option_class(config.symbol)
        self.rounds: deque[tuple[int, int]] = deque()
        """Each unfinished round, with its last ref."""
        self.probes: dict[int, int] = {}
        self.is_closed = False
        self.listings = listings_of(config)
        self.unlisted = range(len(self.floor.live), len(self.listings))

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        floor = self.floor
        floor.now = out.now
        if source in (CONDUCTOR, DRIVER):
            super().receive(source, messages, out)
        else:
            self.participants.hear(source, messages)
        if self.is_closed:
            self.participants.close()
        if floor.is_closed and self.unlisted:
            # Nobody quotes a series until the answer shows that the class has it.
            for series in self.unlisted:
                out.send_all(self.address, [self.listings[series], Show(series)])
            self.unlisted = range(0)
        letters, floor.letters = floor.letters, []
        if self.timed_ref not in floor.unanswered:
            self.timed_ref = next((m.ref for _, m in letters if type(m) is NewOrder), 0)
        for address, message in letters:
            out.send(address, message)
        self._report(out)

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        if isinstance(message, Round):
            self.participants.play(message.number, message.outages, message.shock)
            self.rounds.append((message.number, self.floor.ref))
        elif isinstance(message, Probe):
            if message.number not in self.probes:
                self.probes[message.number] = self.participants.takers.probe()
        elif isinstance(message, Prepare):
            self._list(out)
        elif isinstance(message, Close):
            self.is_closed = True
        elif isinstance(message, Reconcile):
            out.send(self.address, Inquire())
        else:
            super().handle(source, message, out)

    def _list(self, out: Outbox) -> None:
        config = self.config
        out.send_all(self.address, self.listings[: self.unlisted.start])
        for maker in self.participants.quoters.makers:
            appointment = AddMaker(maker.name, config.symbol, cast(Role, maker.role), config.arm)
            out.send(config.directory.arm(maker.name), appointment)

    def _report(self, out: Outbox) -> None:
        unanswered = self.floor.unanswered
        oldest = next(iter(unanswered), self.floor.ref + 1)
        while self.rounds and self.rounds[0][1] < oldest:
            number, _ = self.rounds.popleft()
            out.send(CONDUCTOR, RoundDone(number, self.floor.sent, self.participants.trades))
        for number in [number for number, ref in self.probes.items() if ref not in unanswered]:
            del self.probes[number]
            out.send(DRIVER, Probe(number))


def listings_of(config: CrowdConfig) -> list[ListSeries]:
    """A chain was saved on some other day, so its expiries move by whole weeks."""
    first = min(series.expiry for series in config.series)
    shift = timedelta(weeks=max(0, -((first - FIRST_DAY).days // 7)))
    return [
        ListSeries(s.symbol, (s.expiry + shift).isoformat(), s.is_call, s.strike)
        for s in config.series
    ]
