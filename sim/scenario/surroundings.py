"""All that is outside one venue of a scenario: away markets, brokers and sister venues."""

from collections import defaultdict
from typing import NamedTuple

from msgspec import Struct

from strikebook.actors import sisters
from strikebook.actors.alarms import Alarms
from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.actors.messages import Underlying
from strikebook.engine.events import Alarm, Tops
from strikebook.engine.message import Message
from strikebook.engine.strategies.messages import StockLimits, StockOrder, StockReport
from strikebook.routing.away_market import AwayMarket
from strikebook.routing.messages import AwayOrder, AwayReport
from strikebook.routing.stock_broker import StockBroker
from strikebook.sim.scenario.port import PORT

Letter = tuple[str, Message]
Terms = tuple[str, bool, int]


class Outside:
    """What all venues' surroundings share. An alarm for `PORT` is their own."""

    def __init__(self, now: int) -> None:
        self.out = Outbox(now)
        self.alarms = Alarms()
        self.surroundings: list[Surroundings] = []


class Errand(NamedTuple):
    """An order on its way to another venue, and who awaits the answer."""

    due: int
    sender: str
    symbol: str
    order: AwayOrder | StockOrder


class StoredAway(NamedTuple):
    name: str
    symbol: str
    prices: list[int]
    sizes: list[int]
    firm: list[int]
    waiting: list[tuple[int, str, AwayOrder]]


class Stored(Struct):
    """Between two commands, when nothing is in flight."""

    directory: Directory
    away: list[StoredAway]
    latencies: dict[str, int]
    outages: dict[str, bool]
    brokers: dict[str, tuple[int, StockLimits, bool]]
    waiting_brokers: dict[str, bool]
    listed: dict[str, list[Terms]]
    errands: list[Errand]


class Surroundings:
    def __init__(self, outside: Outside, directory: Directory) -> None:
        self.outside = outside
        self.directory = directory
        self.away: dict[tuple[str, str], AwayMarket] = {}
        self.latencies: dict[str, int] = {}
        self.outages: dict[str, bool] = {}
        self.brokers: defaultdict[str, StockBroker] = defaultdict(StockBroker)
        self.waiting_brokers: dict[str, bool] = {}
        self.listed: defaultdict[str, list[Terms]] = defaultdict(list)
        self.tops: defaultdict[str, dict[int, list[int]]] = defaultdict(dict)
        self.awaiting: defaultdict[str, list[str]] = defaultdict(list)
        """By class: the senders of the other venues' orders that it has yet to answer."""
        self.stock_news: defaultdict[str, dict[str, Underlying]] = defaultdict(dict)
        """Each stock's latest news of its quote, of its limit state, and of whether it trades."""
        self._errands: list[Errand] = []
        self._letters: list[Letter] = []
        outside.surroundings.append(self)

    @property
    def out(self) -> Outbox:
        return self.outside.out

    def away_market(self, name: str, symbol: str) -> AwayMarket:
        return self.away.setdefault((name, symbol), AwayMarket(name, symbol))

    def answer(self) -> list[Letter]:
        """Send the new away quotes; return the other answers, which are to land after them."""
        letters, self._letters = self._letters, []
        for market in self.away.values():
            market.is_down = self.outages.get(market.name, False)
            letters += market.answer(self.out.now)
            if quotes := market.publish():
                self.out.send(self.directory.nbbo(market.symbol), quotes)
        errands, self._errands = self._errands, []
        for errand in errands:
            letter = self._deliver(errand)
            if letter is None:
                self._errands.append(errand)
            else:
                letters.append(letter)
        return letters

    def list_class(self, symbol: str) -> None:
        """It hears how its stock stands, if that is listed already."""
        if symbol not in self.listed:
            self.listed[symbol] = []
            for other in self._others():
                told = other.stock_news[symbol].values()
                self._letters += [(self.directory.halts(), n) for n in told if n.news != "open"]

    def list_series(self, symbol: str, terms: Terms) -> None:
        self.listed[symbol].append(terms)
        for sister in self._sisters():
            sister.share_tops(symbol, self, list(sister.tops[symbol]))

    def store(self) -> Stored:
        return Stored(
            self.directory,
            [
                StoredAway(*key, market.prices, market.sizes, market.firm, market.waiting)
                for key, market in self.away.items()
            ],
            self.latencies,
            self.outages,
            {name: (b.bid, b.limits, b.is_refusing) for name, b in self.brokers.items()},
            self.waiting_brokers,
            dict(self.listed),
            self._errands,
        )

    def restore(self, stored: Stored) -> None:
        for name, symbol, prices, sizes, firm, waiting in stored.away:
            market = self.away_market(name, symbol)
            market.prices, market.sizes, market.firm, market.waiting = prices, sizes, firm, waiting
        for symbol, conduct in stored.brokers.items():
            broker = self.brokers[symbol]
            broker.bid, broker.limits, broker.is_refusing = conduct
        self.latencies, self.outages = stored.latencies, stored.outages
        self.waiting_brokers, self._errands = stored.waiting_brokers, stored.errands
        self.listed.update(stored.listed)
        dues = [iso[0] for away in stored.away for iso in away.waiting]
        for due in dues + [errand.due for errand in stored.errands]:
            self.outside.alarms.add(due, PORT)

    def share_tops(self, symbol: str, sister: "Surroundings", slots: list[int]) -> None:
        sides = []
        for slot in slots:
            if (theirs := self._slot_at(sister, symbol, slot)) is not None:
                sides += [theirs, *self.tops[symbol][slot]]
        if sides:
            quotes = sisters.quotes_of(self.directory.venue, symbol, Tops(sides))
            self._letters.append((sister.directory.nbbo(symbol), quotes))

    def pass_on(self, source: str, symbol: str, message: Message) -> None:
        now = self.out.now
        if isinstance(message, Alarm):
            self.outside.alarms.add(message.at, source)
        elif isinstance(message, AwayOrder):
            latency = self.latencies.get(message.market, 0)
            self.outside.alarms.add(now + latency, PORT)
            if (message.market, message.symbol) in self.away:
                market = self.away[message.market, message.symbol]
                market.latency = latency
                market.receive(now, source, message)
            else:
                self._errands.append(Errand(now + latency, source, message.symbol, message))
        elif isinstance(message, StockOrder):
            self._errands.append(Errand(now, source, symbol, message))
        elif isinstance(message, AwayReport | StockReport):
            self._letters.append((self.awaiting[symbol].pop(0), message))
        elif isinstance(message, Tops):
            slots = message.sides[::5]
            for at, slot in enumerate(slots):
                self.tops[symbol][slot] = message.sides[5 * at + 1 : 5 * at + 5]
            for sister in self._sisters():
                self.share_tops(symbol, sister, slots)
        if self.directory.lists_stocks() and (news := sisters.news_of(symbol, message)):
            self._tell_options(news)

    def _tell_options(self, news: Underlying) -> None:
        topic = {"normal": "limit-state", "open": "halt"}.get(news.news, news.news)
        self.stock_news[news.symbol][topic] = news
        for other in self._others():
            if news.symbol in other.listed:
                self._letters.append((other.directory.halts(), news))

    def _deliver(self, errand: Errand) -> Letter | None:
        """None while it has to wait."""
        _, sender, symbol, order = errand
        if isinstance(order, StockOrder):
            markets = [
                o for o in self._others() if o.directory.lists_stocks() and symbol in o.listed
            ]
            broker = self.brokers[symbol]
            if self.waiting_brokers.get(symbol):
                return None
            if broker.is_refusing or not markets:
                return sender, broker.answer(order)
            other = markets[0]
        else:
            if errand.due > self.out.now or self.outages.get(order.market):
                return None
            (other,) = (o for o in self._sisters() if o.directory.venue == order.market)
            slot = self._slot_at(other, symbol, order.slot)
            assert slot is not None
            order = sisters.routed_in(order, self.directory.venue, slot)
        other.awaiting[symbol].append(sender)
        return other.directory.option_class(symbol), order

    def _others(self) -> list["Surroundings"]:
        return [venue for venue in self.outside.surroundings if venue is not self]

    def _sisters(self) -> list["Surroundings"]:
        venues = [] if self.directory.lists_stocks() else self._others()
        return [venue for venue in venues if not venue.directory.lists_stocks()]

    def _slot_at(self, sister: "Surroundings", symbol: str, slot: int) -> int | None:
        """Series are the same instrument if their terms are, whatever their names and numbers."""
        terms, theirs = self.listed[symbol][slot >> 1], sister.listed.get(symbol, [])
        return 2 * theirs.index(terms) + (slot & 1) if terms in theirs else None
