"""All participants in one class: each round they act, and they react to what they are told."""

from strikebook.engine.events import (
    Accepted,
    AuctionStarted,
    AwayFill,
    Cancelled,
    Closed,
    Fill,
    Halted,
    Imbalance,
    Opened,
    Pending,
    PreOpening,
    Purged,
    Quoted,
    Rejected,
    Resuming,
    SideBlocked,
    Top,
    Trade,
)
from strikebook.engine.message import Message
from strikebook.engine.prices import DOLLAR
from strikebook.engine.quotes import MAX_BULK
from strikebook.engine.strategies.messages import (
    Leg,
    StockOrder,
    StrategyAuctionStarted,
    StrategyFill,
    StrategyListed,
    StrategySideBlocked,
)
from strikebook.routing.messages import AwayOrder, Echo, Nbbos
from strikebook.sim.market.floor import Floor
from strikebook.sim.market.messages import CrowdConfig, Spot
from strikebook.sim.market.quoters import Quoters
from strikebook.sim.market.spreaders import Spreaders
from strikebook.sim.market.takers import Takers


class Participants:
    def __init__(self, config: CrowdConfig) -> None:
        self.floor = Floor(config)
        self.quoters = Quoters(self.floor, config.rank, config.rules.min_quote_size)
        self.takers = Takers(self.floor, [maker.name for maker in self.quoters.makers[:2]])
        self.spreaders = Spreaders(self.floor, config.series, list(self.quoters.by_name))
        self.nbbo: str = config.directory.nbbo(config.symbol)
        self.rounds: int = config.rounds
        self.orders_due = 0.0
        self.trades = 0

    def play(self, number: int, outages: list[str], shock: float) -> None:
        """One round. It ends with this class's share of the run's messages sent so far."""
        floor = self.floor
        for market in self.quoters.away:
            market.is_down = market.name in outages
        self.answer_routes()
        floor.move(shock)
        self.quoters.reenter()
        goal = floor.quota * number // self.rounds
        self.orders_due += max(0, goal - floor.sent) * floor.settings.order_share
        self.spreaders.quote_stock()
        while self.orders_due >= 1 and self._send_order():
            self.orders_due -= 1
        self.quoters.requote_until(goal)
        if number == self.rounds:
            while self.takers.act():
                pass
        self._publish_away(is_paid=True)
        floor.send(self.nbbo, Echo(floor.next_ref(1)))

    def hear(self, source: str, messages: list[Message]) -> None:
        floor = self.floor
        for message in messages:
            kind = type(message)
            if kind is Quoted:
                assert isinstance(message, Quoted)
                floor.answered(message.ref, message.count)
            elif kind in REACTED_TO:
                self._react(source, message)

    def answer_routes(self) -> None:
        for market in self.quoters.away:
            for router, report in market.answer(self.floor.now):
                self.floor.send(router, report)
        self._publish_away(is_paid=False)

    def close(self) -> None:
        for market in self.quoters.away:
            market.is_down = False
            market.latency = 0
            market.waiting = [(0, router, order) for _, router, order in market.waiting]
        self.answer_routes()

    def _send_order(self) -> bool:
        """Say whether the run had room for it."""
        floor = self.floor
        share: float = floor.settings.complex_share
        if share and floor.chance(share) and floor.spend(1):
            self.spreaders.act()
            return True
        return self.takers.act()

    def _react(self, source: str, message: Message) -> None:
        floor = self.floor
        if isinstance(message, Accepted):
            floor.answered(message.ref, 1)
            self.quoters.accepted(message.member, message.ref)
        elif isinstance(message, Fill):
            if message.member in self.quoters.by_name:
                self.quoters.filled(message)
            else:
                self.takers.filled(message.member, message.id, message.qty, message.price)
        elif isinstance(message, Trade):
            self.trades += 1
        elif isinstance(message, Cancelled):
            self.takers.ended(message.member, message.id, message.qty)
            self.spreaders.ended(message.member, message.id, message.qty)
        elif isinstance(message, Rejected):
            floor.answered(message.ref, MAX_BULK if message.index is None else 1)
            self.quoters.refused(message.member, message.ref)
            self.takers.rejected(message.member, message.id, message.ref)
            self.spreaders.rejected(message.member, message.id, message.ref)
        elif isinstance(message, Nbbos):
            floor.follow_nbbo(message.sides)
        elif isinstance(message, AwayFill):
            self.takers.filled(message.member, message.id, message.qty, message.price)
        elif isinstance(message, AwayOrder):
            for market in self.quoters.away:
                if market.name == message.market:
                    market.receive(floor.now, source, message)
        elif isinstance(message, (Pending, Echo)):
            floor.answered(message.ref, 1)
        elif isinstance(message, Purged):
            self.quoters.purged(message.member)
        else:
            self._follow_state(message)

    def _follow_state(self, news: Message) -> None:
        floor = self.floor
        if isinstance(news, Opened):
            floor.is_open[news.series] = True
        elif isinstance(news, AuctionStarted):
            self.quoters.respond(news.series, news.side, news.qty, news.price, True)
            self.takers.respond(news.series, news.side, news.qty, news.price)
        elif isinstance(news, Imbalance):
            self.quoters.respond(news.series, news.side, news.imbalance, news.price, False)
        elif isinstance(news, StrategyListed):
            self.spreaders.listed[news.strategy] = news.legs
        elif isinstance(news, StrategyFill):
            self.spreaders.ended(news.member, news.id, news.qty)
        elif isinstance(news, StrategyAuctionStarted):
            self.spreaders.respond(news.strategy, news.side, news.imbalance, news.price)
        elif isinstance(news, StockOrder):
            self.spreaders.cross_stock(news)
        elif isinstance(news, Spot):
            floor.spot = news.price / DOLLAR
        elif isinstance(news, Top):
            floor.live.append(news.series)
        elif isinstance(news, (SideBlocked, StrategySideBlocked)):
            self.quoters.blocked(news.member)
        else:
            floor.is_halted = isinstance(news, (Halted, Closed))
            floor.is_closed = isinstance(news, Closed)
            if isinstance(news, Closed):
                floor.expire(news.expired)
            if floor.is_halted:
                floor.is_open = [False] * len(floor.is_open)

    def _publish_away(self, is_paid: bool) -> None:
        """A quote that an ISO changed is a message too, so none is sent once the run is full."""
        for market in self.quoters.away:
            quotes = market.publish()
            if quotes is not None and (is_paid or self.floor.spend(len(quotes.sides) // 3)):
                self.floor.send(self.nbbo, quotes)


REACTED_TO: frozenset[type[Message]] = frozenset(
    (
        Accepted,
        AuctionStarted,
        Closed,
        Imbalance,
        Opened,
        PreOpening,
        SideBlocked,
        AwayFill,
        AwayOrder,
        Cancelled,
        Echo,
        Fill,
        Halted,
        Nbbos,
        Pending,
        Purged,
        Rejected,
        Resuming,
        Spot,
        Top,
        Trade,
        Leg,
        StockOrder,
        StrategyAuctionStarted,
        StrategyFill,
        StrategyListed,
        StrategySideBlocked,
    )
)
