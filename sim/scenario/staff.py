"""The scenario commands of the stock markets, and of the exchange's own staff."""

from typing import get_args

from strikebook.actors.messages import (
    ControlRates,
    IndexLevel,
    ManualHalt,
    MassCancel,
    MassPull,
    OpenAll,
    Reset,
    RestrictGiveUp,
    StockNews,
    SurveyErrors,
    Underlying,
)
from strikebook.engine.events import Exposure
from strikebook.engine.inputs import Deviate
from strikebook.engine.prices import MAX_PRICE
from strikebook.engine.strategies.messages import StockLimits
from strikebook.sim import values
from strikebook.sim.records.recorder import COLUMNS
from strikebook.sim.scenario.listings import Action, sending
from strikebook.sim.scenario.stage import Stage
from strikebook.sim.scenario.trading import Trading
from strikebook.sim.scenario.words import Words


class Staff:
    def __init__(self, trading: Trading) -> None:
        self.refs = trading.refs
        self.listings = trading.listings
        self.directory = trading.directory

    def underlying(self, words: Words) -> Action:
        symbol = words.known("class", self.listings.classes)
        news = words.keyword("news", get_args(StockNews))
        given = words.options(("bid", "ask", "ago", "low", "high"))
        ago = values.duration("ago", given.pop("ago", "0s"))
        prices = {name: values.price(name, text) for name, text in given.items()}
        quote = None
        if news == "quote" or prices.keys() & {"bid", "ask"}:
            quote = (prices.get("bid", 0), prices.get("ask", 0))
            quote = (0, 0) if max(quote) > MAX_PRICE else quote

        def tell(stage: Stage) -> None:
            since = stage.out.now - ago if ago else 0
            broker = stage.brokers[symbol]
            broker.bid = broker.bid if quote is None else quote[0]
            before = broker.limits
            low, high = before.low, before.high
            if news == "normal" or prices.keys() & {"low", "high"}:
                low, high = prices.get("low", 0), prices.get("high", MAX_PRICE)
            broker.limits = StockLimits(before.is_restricted or news == "ssr", low, high)
            limits = None if broker.limits == before else broker.limits
            stage.out.send(self.directory.halts(), Underlying(symbol, news, since, quote, limits))

        return tell

    def broker(self, words: Words) -> Action:
        symbol = words.known("class", self.listings.classes)
        conduct = words.keyword("conduct", ("fills", "refuses", "waits"))

        def change(stage: Stage) -> None:
            stage.brokers[symbol].is_refusing = conduct == "refuses"
            stage.waiting_brokers[symbol] = conduct == "waits"

        return change

    def index(self, words: Words) -> Action:
        value = values.price("value", words.take("value"))
        close = values.price("close", words.options(("close",)).get("close", "0"))
        if value <= 0 or close <= 0:
            raise ValueError(f"both values must be above 0; expected: {words.usage}")
        return sending((self.directory.halts(), IndexLevel(value, close)))

    def open(self, words: Words) -> Action:
        def start(stage: Stage) -> None:
            stage.world.wait_for_the_opening()
            stage.out.send(self.directory.halts(), OpenAll())

        return start

    def halt(self, words: Words) -> Action:
        return sending((self.directory.halts(), ManualHalt(self._class_or_all(words), True)))

    def resume(self, words: Words) -> Action:
        return sending((self.directory.halts(), ManualHalt(self._class_or_all(words), False)))

    def opening(self, words: Words) -> Action:
        series = self.listings.option(words)
        action = words.keyword("action", ("delay", "release", "compel"))
        return sending((self.directory.option_class(series.symbol), Deviate(series.number, action)))

    def mass_cancel(self, words: Words) -> Action:
        member, symbol, blocks = self._scope(words, "block")
        request = MassCancel(next(self.refs), member, symbol, blocks)
        return sending((self.directory.monitor(member), request))

    def pull_quotes(self, words: Words) -> Action:
        member, symbol, with_equotes = self._scope(words, "equotes")
        request = MassPull(next(self.refs), member, symbol, with_equotes)
        return sending((self.directory.arm(member), request))

    def reset(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        addresses = (self.directory.monitor(member), self.directory.arm(member))
        return sending(*((address, Reset(member)) for address in addresses))

    def rates(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        action = words.keyword("action", ("pause", "restart", "clear"))
        return sending((self.directory.monitor(member), ControlRates(member, action)))

    def clearing(self, words: Words) -> Action:
        number = words.name("clearing number")
        given = words.options(("authorized",), ("now",))
        authorized = None
        if "authorized" in given:
            names = [] if given["authorized"].lower() == "none" else given["authorized"].split(",")
            listed = Words(names, words.usage)
            authorized = [listed.known("member", self.listings.members) for _ in names]
        restriction = RestrictGiveUp(number, authorized, "now" in given)
        return sending(*((shard, restriction) for shard in self.directory.shards("order-monitor")))

    def survey(self, words: Words) -> Action:
        length = values.duration("survey", words.take("duration"))
        given = words.options(Exposure.__struct_fields__)
        readers = (values.price, values.whole_number) * 2
        figures = [
            read(name, given.get(name, "0"))
            for name, read in zip(Exposure.__struct_fields__, readers, strict=True)
        ]

        def ask(stage: Stage) -> None:
            now = stage.out.now
            stage.out.send(
                self.directory.halts(), SurveyErrors(now - length, now, Exposure(*figures))
            )

        return ask

    def report(self, words: Words) -> Action:
        name = words.keyword("report", COLUMNS)
        return lambda stage: stage.report(name)

    def kill(self, words: Words) -> Action:
        roles = self.directory.shard_counts()
        name = words.known("class or role", [*self.listings.classes, *roles])
        is_class = name in self.listings.classes
        machine = self.directory.option_class(name) if is_class else self.directory.shards(name)[0]
        return lambda stage: stage.world.kill(machine)

    def _class_or_all(self, words: Words) -> str | None:
        return words.known("class", self.listings.classes) if words.left else None

    def _scope(self, words: Words, flag: str) -> tuple[str, str | None, bool]:
        member = words.known("member", self.listings.members)
        has_flag = bool(words.left) and words.left[-1].lower() == flag
        if has_flag:
            words.left.pop()
        return member, self._class_or_all(words), has_flag
