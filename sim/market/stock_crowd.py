"""The simulated market in one stock: members with every kind of order, away markets and bands."""

import math
from random import Random
from typing import Any

from strikebook.actors.machine import Outbox
from strikebook.engine.equities.increments import INCREMENTS
from strikebook.engine.equities.messages import (
    LastSale,
    ListStock,
    NewStockOrder,
    ReplaceStockOrder,
    SetRisk,
    StockReview,
)
from strikebook.engine.equities.settings import RiskSettings, StockSettings
from strikebook.engine.events import AwayFill, Cancelled, Closed, Fill, Rejected, Trade
from strikebook.engine.inputs import CancelOrder
from strikebook.engine.message import Message
from strikebook.engine.prices import BUY, DOLLAR, MAX_PRICE, SECOND, SELL, rank_of
from strikebook.engine.strategies.messages import StockLimits, StockTerms
from strikebook.routing.away_market import AwayMarket
from strikebook.routing.messages import AwayOrder, Echo
from strikebook.sim.market.floor import TRADING_SECONDS_A_YEAR
from strikebook.sim.market.messages import AWAY_MARKETS, BROKERS, FIRMS, CrowdConfig, Round, Spot
from strikebook.sim.market.pricing import implied_spot
from strikebook.sim.market.stock_members import StockMembers

MEMBERS = (*BROKERS, *FIRMS)
RISK = RiskSettings(max_order_size=50_000)
SIZES = (7, 25, 60, 100, 100, 100, 100, 150, 200, 200, 300, 500, 1_000)
MOST_WORKING = 150
BAND_PERCENT = 5
BAND_PERIOD = 30 * SECOND
"""The Plan's reference price holds at least this long."""
RESTRICTION_PERCENT = 10
"""Regulation SHO: the fall from the previous close that restricts short sales."""

STYLES: dict[str, tuple[int, int, int, dict[str, Any]]] = {
    "passive": (36, -12, -1, {}),
    "post-only": (14, -4, 1, {"post_only": True}),
    "attributable": (3, -8, -1, {"attributable": True, "cancel_on_halt": True}),
    "hidden": (8, -4, 1, {"hidden": True}),
    "peg": (5, -1, 6, {"midpoint": True}),
    "post-only peg": (1, 0, 6, {"midpoint": True, "post_only": True, "skips_locked": True}),
    "sliding": (4, 0, 5, {"dnr": True}),
    "sliding on": (3, 0, 5, {"dnr": True, "slide": "multiple"}),
    "never sliding": (1, 0, 4, {"dnr": True, "slide": "cancel"}),
    "routable": (4, 1, 4, {}),
    "routable once": (1, 1, 4, {"on_return": "post"}),
    "ioc": (10, 0, 4, {"tif": "ioc", "dnr": True}),
    "routable ioc": (2, 1, 4, {"tif": "ioc"}),
    "sweep": (3, 1, 5, {"tif": "ioc", "iso": True}),
    "resting sweep": (1, 0, 2, {"iso": True}),
    "market": (2, 0, 0, {"tif": "ioc", "price": None}),
}
"""Each kind of order: its share, its range in increments through the value, and its terms."""
KINDS = [name for name, style in STYLES.items() for _ in range(style[0])]


class StockCrowd(StockMembers):
    def __init__(self, config: CrowdConfig) -> None:
        super().__init__(config)
        self.settings = config.market
        self.random = Random(f"{config.seed} {config.symbol} stock")
        self.spot = implied_spot(config.series)
        self.value = self.close = self._rounded()
        self.limits = StockLimits()
        self.bands_due = 0
        self.midpoint = self.last_trade = 0
        self.away = [AwayMarket(n, self.symbol) for n in AWAY_MARKETS[: config.market.away_markets]]
        self.working: dict[tuple[str, str], list[int]] = {}
        """By member and ID, oldest first: the ref, side and open size of each order."""
        self.filled: tuple[str, str] | None = None
        self.orders = 0

    def prepare(self, out: Outbox) -> None:
        out.send(self.address, ListStock(StockSettings(), self.close))
        for member in MEMBERS:
            out.send(self.directory.monitor(member), SetRisk(member, RISK))

    def play(self, round: Round, out: Outbox) -> None:
        """It ends with this stock's share of the run's messages sent so far."""
        for market in self.away:
            market.is_down = market.name in round.outages
        self._answer_routes(out)
        self._move(round.shock)
        self._follow_plan(out)
        goal = self.config.messages * round.number // self.config.rounds
        for market in self.random.sample(self.away, len(self.away)):
            if self.sent + 2 <= goal:
                self._quote(market, out)
        while self.sent < goal:
            self._act(out)
        out.send(self.directory.nbbo(self.symbol), Echo(self.next_ref()))
        for venue in self.directory.option_venues():
            price = self.last_trade or self.midpoint or self.value
            out.send(venue.outside_of(self.symbol), Spot(price))
        self.last_trade = 0

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        super().receive(source, messages, out)
        if self.is_closed:
            for market in self.away:
                market.is_down = False
                market.waiting = [(0, *iso[1:]) for iso in market.waiting]
            self._answer_routes(out)

    def hear(self, source: str, news: Message, out: Outbox) -> None:
        if isinstance(news, Fill | Cancelled | AwayFill):
            key = (news.member, news.id)
            self.filled = key if isinstance(news, Fill) else self.filled
            if order := self.working.get(key):
                order[2] -= news.qty
                if order[2] <= 0:
                    del self.working[key]
        elif isinstance(news, Rejected):
            if self.working.get((news.member, news.id), [0])[0] == news.ref:
                del self.working[news.member, news.id]
        elif isinstance(news, Trade):
            self.last_trade = news.price
        elif isinstance(news, StockTerms):
            self.midpoint = (news.bid + news.ask) // 2 if news.bid and news.ask else 0
        elif isinstance(news, AwayOrder):
            (market,) = (market for market in self.away if market.name == news.market)
            market.latency = self.settings.away_latency
            market.receive(out.now, source, news)
        elif isinstance(news, Closed):
            self.close, self.bands_due = self.value, 0

    def _move(self, shock: float) -> None:
        settings, random = self.settings, self.random
        seconds = settings.round / SECOND
        deviation = settings.volatility * math.sqrt(seconds / TRADING_SECONDS_A_YEAR)
        jumps = random.random() < settings.jumps * seconds / 3600
        self.spot *= math.exp(
            shock + random.gauss(0, math.hypot(deviation, jumps * settings.jump_size))
        )
        self.spot = min(max(self.spot, 0.01), MAX_PRICE / DOLLAR / 2)
        self.value = self._rounded()

    def _rounded(self) -> int:
        return INCREMENTS.floor(min(max(round(self.spot * DOLLAR), DOLLAR // 100), MAX_PRICE // 2))

    def _follow_plan(self, out: Outbox) -> None:
        """What the consolidated tape would carry: sales, bands and the short sale restriction."""
        value, before = self.value, self.limits
        has_fallen = 100 * value <= (100 - RESTRICTION_PERCENT) * self.close
        self.limits = StockLimits(has_fallen, before.low, before.high)
        if out.now >= self.bands_due:
            self.bands_due = out.now + BAND_PERIOD
            width = INCREMENTS.floor(value * BAND_PERCENT // 100)
            self.limits.low, self.limits.high = value - width, value + width
        if self.limits != before:
            out.send(self.address, self.limits)
        if self.away:
            out.send(self.address, LastSale(min(max(value, self.limits.low), self.limits.high)))

    def _quote(self, market: AwayMarket, out: Outbox) -> None:
        random, settings = self.random, self.settings
        for side in (BUY, SELL):
            qty = firm = 100 * random.randint(1, 10)
            if random.random() < settings.away_fade:
                firm = 0
            elif random.random() < settings.away_partial:
                firm = qty // 2
            steps = -1 if random.random() < settings.away_lead else -random.randint(2, 4)
            market.quote(side, self._price(side, steps), qty, firm)
        self._publish(market, out)

    def _answer_routes(self, out: Outbox) -> None:
        for market in self.away:
            for router, report in market.answer(out.now):
                out.send(router, report)
            self._publish(market, out)

    def _publish(self, market: AwayMarket, out: Outbox) -> None:
        """A quote that an ISO changed is a message too, so none is sent once the run is full."""
        quotes = market.publish()
        if quotes is not None and self.sent + len(quotes.sides) // 3 <= self.config.messages:
            self.sent += len(quotes.sides) // 3
            out.send(self.directory.nbbo(self.symbol), quotes)

    def _act(self, out: Outbox) -> None:
        draw = self.random.random()
        if self.filled is not None and draw < self.settings.error_share:
            self.sent += 1
            out.send(self.address, StockReview(self.next_ref(), *self.filled))
        elif self.working and draw < 0.05:
            key = next(reversed(self.working))
            self.send(self._replace(key, self.working[key]), out)
        elif draw < 0.05 + 0.6 * len(self.working) / MOST_WORKING and self.working:
            key = next(iter(self.working))
            del self.working[key]
            self.send(CancelOrder(self.next_ref(), *key), out)
        else:
            self.send(self._new_order(), out)

    def _replace(self, key: tuple[str, str], order: list[int]) -> ReplaceStockOrder:
        request = ReplaceStockOrder(self.next_ref(), *key, None, None)
        if self.random.random() < 0.5:
            request.qty = order[2] = self.random.choice(SIZES)
        else:
            request.price = self._price(order[1], self.random.randint(-5, 1))
        return request

    def _new_order(self) -> NewStockOrder:
        random = self.random
        _, lowest, highest, terms = STYLES[random.choice(KINDS)]
        side, member = random.choice((BUY, SELL)), random.choice(MEMBERS)
        price = self._price(side, random.randint(lowest, highest))
        self.orders += 1
        order = self.order(
            member, f"{self.symbol}-{self.orders}", side, random.choice(SIZES), price
        )
        for name, value in terms.items():
            setattr(order, name, value)
        if side == SELL:
            order.mark = random.choice(("long", "long", "long", "short", "short", "exempt"))
        if member in FIRMS:
            order.stp = random.choice(("newest", "oldest", "decrement", "both"))
        if order.tif == "day":
            self.working[member, order.id] = [order.ref, side, order.qty]
        return order

    def _price(self, side: int, steps: int) -> int:
        rank = rank_of(side, self.value) + steps * INCREMENTS.step_at(self.value)
        return abs(INCREMENTS.within(rank))
