"""What all participants in one class share: the underlying, the NBBO, chance, and the outbox."""

import math
from bisect import bisect
from random import Random
from typing import Final

from strikebook.actors.directory import STOCK_VENUE
from strikebook.engine.inputs import NewOrder
from strikebook.engine.message import Message
from strikebook.engine.prices import MAX_PRICE, SECOND
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.ticks import TICKS
from strikebook.sim.market.messages import CrowdConfig
from strikebook.sim.market.pricing import fit, implied_spot, popularity

TRADING_SECONDS_A_YEAR: Final = 252 * 23_400
HIGHEST_VALUE: Final = MAX_PRICE // 10 * 9


class Floor:
    def __init__(self, config: CrowdConfig) -> None:
        self.symbol: str = config.symbol
        self.directory = config.directory
        self.settings = config.market
        self.ticks = TICKS[config.rules.ticks]
        self.rulebook = RULEBOOKS[config.directory.venue]
        self.random = self.walk = Random(f"{config.seed} {config.symbol}")
        if config.directory.venues:  # They share the underlying's walk, and no other luck.
            self.random = Random(f"{config.seed} {config.symbol} {config.directory.venue}")
        self.has_stock_venue = STOCK_VENUE in config.directory.venues
        self.spot: float = implied_spot(config.series)
        self.models = fit(config.series, self.spot)
        self.popularity = popularity(config.series, self.spot)
        self.nbbo: list[int] = [0] * (2 * len(self.models))
        """By slot; 0 for none."""
        self.now = 0
        self.is_halted = False
        self.is_closed = False
        self.is_open = [False] * len(self.models)
        self.names = [series.symbol for series in config.series]
        self.live = list(range(max(1, len(self.models) - config.market.added_series)))
        """The series in which participants act. The rest of the chain is added after a close."""
        self.quota: int = config.messages
        self.sent = 0
        self.ref = 0
        self.unanswered: dict[int, int] = {}
        """Answers still due, by ref, oldest first."""
        self.letters: list[tuple[str, Message]] = []

    def move(self, shock: float) -> None:
        """One round of the underlying: a random walk, with jumps, unless the stock is traded."""
        if self.has_stock_venue:
            return
        settings = self.settings
        seconds = settings.round / SECOND
        change = self.walk.gauss(
            0, settings.volatility * math.sqrt(seconds / TRADING_SECONDS_A_YEAR)
        )
        if self.walk.random() < settings.jumps * seconds / 3600:
            change += self.walk.gauss(0, settings.jump_size)
        self.spot = min(max(self.spot * math.exp(change + shock), 0.01), 1e6)

    def value(self, series: int) -> int:
        return min(self.models[series].value(self.spot), HIGHEST_VALUE)

    def follow_nbbo(self, sides: list[int]) -> None:
        for at in range(0, len(sides), 3):
            self.nbbo[sides[at]] = sides[at + 1]

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def below(self, end: int) -> int:
        return int(self.random.random() * end)

    def popular_series(self) -> int:
        totals = self.popularity
        at = min(bisect(totals, self.random.random() * totals[-1]), len(totals) - 1)
        return self.live[at % len(self.live)]

    def expire(self, names: list[str]) -> None:
        expired = set() if self.directory.edition < 2 else set(names)
        self.live = [s for s in self.live if self.names[s] not in expired] or self.live

    def fit_to_venue(self, order: NewOrder) -> None:
        """Drop the instructions that it does not offer."""
        rulebook = self.rulebook
        if order.tif not in rulebook.times_in_force:
            order.tif = "day"
        order.post_only = order.post_only and rulebook.has_post_only
        order.attributable = order.attributable and rulebook.has_attribution
        if order.complex is not None and not rulebook.has_auctions:
            order.complex.auction = ""

    def spend(self, messages: int) -> bool:
        """Count messages, unless they would pass the number that the run asked for."""
        if self.sent + messages > self.quota:
            return False
        self.sent += messages
        return True

    def next_ref(self, answers: int) -> int:
        self.ref += 1
        self.unanswered[self.ref] = answers
        return self.ref

    def answered(self, ref: int, answers: int) -> None:
        left = self.unanswered.get(ref, 0) - answers
        if left > 0:
            self.unanswered[ref] = left
        else:
            self.unanswered.pop(ref, None)

    def send(self, address: str, message: Message) -> None:
        self.letters.append((address, message))
