"""The exchange's staff: they reset members that are locked out, and now and then step in."""

from random import Random

from strikebook.actors.machine import Outbox
from strikebook.actors.messages import (
    ControlRates,
    MassCancel,
    MassPull,
    Reset,
    SurveyErrors,
    Underlying,
)
from strikebook.engine.events import Exposure
from strikebook.engine.inputs import Deviate
from strikebook.engine.message import Message
from strikebook.engine.prices import DOLLAR, SECOND
from strikebook.sim.market.messages import BROKERS, FIRMS, MAKERS, ConductorConfig

SIGNIFICANT = Exposure(30_000_000 * DOLLAR, 0, 0, 0)
"""Enough at other exchanges, by itself, for a significant market event."""


class HelpDesk:
    def __init__(self, config: ConductorConfig) -> None:
        self.venues = [venue for venue in config.directory.everywhere() if not venue.lists_stocks()]
        self.market = config.market
        self.symbols = list(config.classes)
        self.random = Random(f"{config.seed} help desk")
        self.planned: list[tuple[int, str, Message]] = []

    def later(self, now: int, address: str, message: Message) -> None:
        self.planned.append((now + self.market.help_desk_delay, address, message))

    def act(self, out: Outbox) -> None:
        """Once a round."""
        for due, address, message in self.planned:
            if due <= out.now:
                out.send(address, message)
        self.planned = [plan for plan in self.planned if plan[0] > out.now]
        chance = self.market.interventions * self.market.round / (3600 * SECOND)
        if self.venues and self.random.random() < chance:
            address, first, undoing = self.random.choice(self._interventions(out.now))
            out.send(address, first)
            if undoing is not None:
                self.later(out.now, address, undoing)

    def _interventions(self, now: int) -> list[tuple[str, Message, Message | None]]:
        choice = self.random.choice
        directory = choice(self.venues)
        primary = choice(directory.primary_markets()).halts()
        symbol, member = choice(self.symbols), choice((*BROKERS, *FIRMS))
        maker = choice(MAKERS[: self.market.makers])
        monitor, halts = directory.monitor(member), directory.halts()
        elsewhere = choice((SIGNIFICANT, Exposure(0, 0, 0, 0)))
        return [
            (monitor, MassCancel(0, member, choice((symbol, None)), True), Reset(member)),
            (monitor, ControlRates(member, "pause"), ControlRates(member, "restart")),
            (monitor, ControlRates(member, "clear"), None),
            (directory.arm(maker), MassPull(0, maker, None, choice((True, False))), None),
            (halts, SurveyErrors(now - 10 * SECOND, now, elsewhere), None),
            (primary, Underlying(symbol, "straddle"), Underlying(symbol, "normal")),
            (primary, Underlying(symbol, "pause"), Underlying(symbol, "resume")),
            (directory.option_class(symbol), Deviate(0, "delay"), Deviate(0, "compel")),
        ]
