"""Plays a machine's journal through a blank copy, one message at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from strikebook.actors.class_actor import ClassActor
from strikebook.actors.machine import Outbox
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import Disk
from strikebook.cluster.history import History
from strikebook.cluster.plan import Plan
from strikebook.engine.message import Message
from strikebook.sim import catalog


class Turn(NamedTuple):
    number: int
    now: int
    epoch: int
    source: str
    message: Message | None
    """None for the timers that a class fires before the input that brought the time."""


class Player:
    def __init__(self, disk: Disk, plan: Plan, name: str) -> None:
        self.name = name
        self.machine = catalog.build(plan.machines[name])
        self.turns = self._read(History(disk, plan, name))
        """Each must be played before the next is taken."""

    def play(self, turn: Turn) -> Outbox:
        out, machine = Outbox(turn.now), self.machine
        if turn.message is None:
            assert isinstance(machine, ClassActor)
            machine.engine.market.now = turn.now
            machine.engine.fire_timers()
        machine.receive(turn.source, [] if turn.message is None else [turn.message], out)
        return out

    def _read(self, history: History) -> Iterator[Turn]:
        decode, machine = packet_decoder().decode, self.machine
        market = machine.engine.market if isinstance(machine, ClassActor) else None
        number = now = 0
        for entry in history:
            for source, packet in entry.inputs:
                time, messages = decode(packet)
                now = max(now, time)
                for message in messages:
                    if market is not None and market.alarms and market.alarms[0] <= now:
                        yield Turn(number := number + 1, now, entry.epoch, source, None)
                    yield Turn(number := number + 1, now, entry.epoch, source, message)


class Follower(Player):
    """A second copy that lags, and so can show the state just before a turn that mattered."""

    def __init__(self, disk: Disk, plan: Plan, name: str) -> None:
        super().__init__(disk, plan, name)
        self.played = 0

    def come_up_to(self, turn: Turn) -> None:
        while self.played < turn.number - 1:
            self.play(next(self.turns))
            self.played += 1
