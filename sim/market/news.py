"""The world outside the exchange: the clock, the stocks' own markets, the index, and outages."""

import math
from random import Random

from strikebook.actors.messages import IndexLevel, ManualHalt, OpenAll, StockNews, Underlying
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.message import Message
from strikebook.engine.prices import DOLLAR, SECOND
from strikebook.sim.clock import OPENING
from strikebook.sim.market.messages import AWAY_MARKETS, ConductorConfig, Happening, Round

MANUAL_SHARE = 0.1
INDEX_CLOSE = 5_000 * DOLLAR
LEAD_IN = 2 * SECOND
"""How much of a long wait is played out, before a close, an opening or a resumption."""
STOCKS_OPEN_WITHIN = 300_000_000


class News:
    def __init__(self, config: ConductorConfig) -> None:
        self.config = config
        self.market = config.market
        self.random = Random(f"{config.seed} news")
        self.now = OPENING - config.market.pre_opening
        self.for_halts: list[Message] = []
        self.planned: list[tuple[int, Message]] = []
        self.skips: list[tuple[int, int]] = []
        """From when to when nothing happens, so that the clock jumps."""
        self.quiet_until: dict[str, int] = {}
        self.outages: dict[str, int] = {}
        self.happening: list[tuple[int, Happening]] = []
        self.index = 1.0
        if self.market.pre_opening:
            self.plan_for_stocks(OPENING, "open")
        else:
            self.for_halts.append(OpenAll())

    def take(self) -> list[Message]:
        """What the halts actors are to be told."""
        taken, self.for_halts = self.for_halts, []
        return taken

    def skip(self, start: int, end: int) -> None:
        self.skips = sorted([*self.skips, (start, end - LEAD_IN)])

    def plan_for_stocks(self, at: int, news: StockNews) -> None:
        for symbol in self.config.classes:
            self.planned.append(
                (at + self.random.randrange(STOCKS_OPEN_WITHIN), Underlying(symbol, news))
            )

    def next_round(self, number: int) -> Round:
        self.now += self.market.round
        if self.skips and self.skips[0][0] <= self.now:
            self.now = max(self.now, self.skips.pop(0)[1])
        for event in self.config.events:
            if number == max(1, round(event.at * self.config.rounds)):
                self._begin(event)
        self._interrupt_stocks()
        self.for_halts += [message for at, message in self.planned if at <= self.now]
        self.planned = [(at, message) for at, message in self.planned if at > self.now]
        self.outages = {name: end for name, end in self.outages.items() if end > self.now}
        if self.market.away_markets and self._happens(self.market.outages):
            name = self.random.choice(AWAY_MARKETS[: self.market.away_markets])
            self.outages[name] = self.now + self.market.outage_length
        return Round(number, list(self.outages), self._shock())

    def _begin(self, event: Happening) -> None:
        if event.kind == "outage":
            self.outages[AWAY_MARKETS[0]] = self.now + event.lasts
        elif event.kind == "close":
            today = calendar.session_of(self.now)
            close = calendar.moment(today, calendar.CLOSE)
            for _ in range(event.days):
                today = calendar.next_trading_day(today)
            opening = calendar.moment(today, calendar.OPENING)
            self.skips = []
            self.skip(self.now, close + LEAD_IN // 2)
            self.skip(close + LEAD_IN // 4, opening + LEAD_IN // 2)
            self.plan_for_stocks(opening, "open")
            self.index = 1.0
        else:
            self.happening.append((max(1, event.lasts // self.market.round), event))

    def _shock(self) -> float:
        shock = 0.0
        for _, event in self.happening:
            if event.kind == "storm":
                shock += self.random.gauss(0, event.size)
            else:
                fall = math.log(1 - event.size) / max(1, event.lasts // self.market.round)
                shock += fall
                self.index *= math.exp(fall)
                self.for_halts.append(IndexLevel(round(INDEX_CLOSE * self.index), INDEX_CLOSE))
        self.happening = [(left - 1, event) for left, event in self.happening if left > 1]
        return shock

    def _interrupt_stocks(self) -> None:
        """A stock's halt is heard of a round late, so the trades in between are nullified."""
        for symbol in self.config.classes:
            if self.quiet_until.get(symbol, 0) > self.now:
                continue
            pair: tuple[Message, Message]
            if self._happens(self.market.limit_states):
                pair = Underlying(symbol, "limit-state"), Underlying(symbol, "normal")
            elif not self._happens(self.market.halts):
                continue
            elif self.random.random() < MANUAL_SHARE:
                pair = ManualHalt(symbol, True), ManualHalt(symbol, False)
            else:
                since = self.now - self.market.round - 1
                pair = Underlying(symbol, "halt", since), Underlying(symbol, "resume")
            end = self.quiet_until[symbol] = self.now + self.market.halt_length
            self.planned += [(self.now, pair[0]), (end, pair[1])]

    def _happens(self, per_hour: float) -> bool:
        return self.random.random() < per_hour * self.market.round / (3600 * SECOND)
