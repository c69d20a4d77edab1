"""The scenario commands of Pearl Equities."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from strikebook.actors import roles
from strikebook.actors.messages import Reset, StockNews, Underlying
from strikebook.engine.equities.messages import (
    LastSale,
    ListStock,
    NewStockOrder,
    OnReturn,
    ReplaceStockOrder,
    SetRisk,
    Slide,
    StockReview,
)
from strikebook.engine.equities.settings import RiskSettings, StockSettings
from strikebook.engine.inputs import Origin
from strikebook.engine.prices import BUY, MAX_PRICE, SELL
from strikebook.engine.settings import ArmSettings, ClassSettings
from strikebook.engine.strategies.messages import StockLimits
from strikebook.sim import values
from strikebook.sim.scenario.listings import MOST_CLASSES, Action, Series, sending
from strikebook.sim.scenario.stage import Stage
from strikebook.sim.scenario.trading import Owner, Trading
from strikebook.sim.scenario.words import Words

USAGE = {"stock": "stock NAME close=PRICE [SETTING=VALUE...]"}
STOCK_USAGE = {
    "member": "member NAME [SETTING=VALUE...]",
    "order": "order ID MEMBER buy|sell|short|exempt QTY STOCK PRICE|market [OPTION...]",
    "replace": "replace ID [qty=N] [price=P] [mark=long|short|exempt]",
    "review": "review ID [official|malfunction|agreed|bust] [reference=PRICE] [stocks=N]",
}
AS_FOR_OPTIONS = ("away", "market", "show", "cancel")
BY_STAFF = ("open", "halt", "resume", "index", "mass-cancel", "report")

STOCK_FIELDS = StockSettings.__struct_fields__
MARKS = {"buy": "", "sell": "long", "short": "short", "exempt": "exempt"}
REVIEWS = ("official", "malfunction", "agreed", "bust")
FLAGS = (
    *("dnr", "iso", "post-only", "attributable", "hidden", "midpoint"),
    *("skips-locked", "needs-away", "cancel-on-halt"),
)
CHOICES = {
    "origin": get_args(Origin),
    "tif": ("day", "gtc", "ioc", "aoc", "opg"),
    "stp": ("newest", "oldest", "decrement", "both"),
    "slide": get_args(Slide),
    "on-return": get_args(OnReturn),
}


class Equities(Trading):
    def __init__(self, venue: str) -> None:
        # Listings start from an options rulebook's class settings, which no stock ever uses.
        super().__init__("emerald")
        self.directory = self.listings.directory = self.directory.at(venue)
        self.defaults = StockSettings()
        self.limits: dict[str, StockLimits] = {}

    def command(self, verb: str, staff: object) -> Callable[[Words], Action] | None:
        own: dict[str, Callable[[Words], Action]] = {
            "set": self.configure,
            "stock": self.list_stock,
            "member": self.add_member,
            "order": self.order,
            "replace": self.replace,
            "review": self.review,
            "underlying": self.underlying,
            "reset": self.reset,
            "kill": self.kill,
        }
        if verb in own:
            return partial(_with_usage, own[verb], STOCK_USAGE.get(verb))
        return super().command(verb, staff) if verb in (*AS_FOR_OPTIONS, *BY_STAFF) else None

    def configure(self, words: Words) -> Action:
        listings = self.listings
        given = words.options((*STOCK_FIELDS, "self_help_after"))
        if not given:
            raise ValueError(f"a setting is missing; expected: {words.usage}")
        shared = {name: given.pop(name) for name in list(given) if name not in STOCK_FIELDS}
        settings = listings.settings = values.override(listings.settings, shared)
        self.defaults = values.override(self.defaults, given)
        send = sending(*(self._listing(name, 0) for name in listings.classes))

        def apply(stage: Stage) -> None:
            roles.configure(self.directory, settings, stage.out)
            send(stage)

        return apply

    def list_stock(self, words: Words) -> Action:
        listings = self.listings
        name = words.name("stock")
        if name in listings.classes:
            raise ValueError(f"stock {name} is already defined")
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,31}", name):
            raise ValueError("a stock's name has up to 32 letters, digits, '.', '_' or '-'")
        if len(listings.classes) == MOST_CLASSES:
            raise ValueError(f"a scenario lists at most {MOST_CLASSES:,} stocks")
        given = words.options(("close", *STOCK_FIELDS))
        if "close" not in given:
            raise ValueError(f"close is missing; expected: {words.usage}")
        text = given.pop("close")
        close = 0 if text.lower() == "none" else _market_price("close", text)
        values.override(self.defaults, given)  # A line that is refused leaves no name behind.
        listings.classes[name] = given
        listings.names[name] = [name]
        listings.series[name] = Series(name, 0, name)
        self.limits[name] = StockLimits()
        send = sending(self._listing(name, close))

        def apply(stage: Stage) -> None:
            roles.list_class(self.directory, name, ClassSettings(), stage.out)
            send(stage)

        return apply

    def add_member(self, words: Words) -> Action:
        name = words.name("member")
        if name in self.listings.members:
            raise ValueError(f"member {name} is already defined")
        risk = values.override(RiskSettings(), words.options(RiskSettings.__struct_fields__))
        self.listings.members[name] = ArmSettings()
        return sending((self.directory.monitor(name), SetRisk(name, risk)))

    def order(self, words: Words) -> Action:
        id = words.name("order ID")
        member = words.known("member", self.listings.members)
        mark: Any = MARKS[words.keyword("side", MARKS)]
        qty = values.whole_number("size", words.take("size"))
        symbol = words.known("stock", self.listings.classes)
        limit = words.take("price")
        price = None if limit.lower() == "market" else values.price("price", limit)
        given = words.options((*CHOICES, "collar", "protect", "directed"), FLAGS)
        terms: dict[str, Any] = {
            name.replace("-", "_"): _read_option(name, text) for name, text in given.items()
        }
        side = SELL if mark else BUY
        ref = next(self.refs)
        order = NewStockOrder(ref, member, id, symbol, 0, side, qty, price, mark=mark, **terms)
        self.owners.setdefault(id, Owner(member, symbol))
        return sending((self.directory.monitor(member), order))

    def replace(self, words: Words) -> Action:
        id = words.name("order ID")
        given = words.options(("qty", "price", "mark"))
        request = ReplaceStockOrder(next(self.refs), self._owner(id).member, id, None, None)
        for name, text in given.items():
            setattr(request, name, _read_option(name, text))
        return self._amending(request)

    def review(self, words: Words) -> Action:
        id = words.known("order", self.owners)
        given = words.options(("reference", "stocks"), REVIEWS)
        kinds: list[Any] = [name for name in given if name in REVIEWS]
        if len(kinds) > 1:
            raise ValueError(f"expected: {words.usage}")
        owner = self.owners[id]
        request = StockReview(next(self.refs), owner.member, id, *kinds)
        request.stocks = values.whole_number("stocks", given.get("stocks", "1"))
        if "reference" in given:
            request.price = _market_price("reference", given["reference"])
        return sending((self.directory.option_class(owner.symbol), request))

    def underlying(self, words: Words) -> Action:
        symbol = words.known("stock", self.listings.classes)
        news = words.keyword("news", (*get_args(StockNews), "ssr-ends", "trade"))
        given = words.options(("bid", "ask", "low", "high", "last", "ago"))
        ago = values.duration("ago", given.pop("ago", "0s"))
        prices = {name: _market_price(name, text) for name, text in given.items()}
        if news == "trade" and "last" not in prices:
            raise ValueError("last is missing; expected: underlying STOCK trade last=PRICE")
        limits = self._new_limits(symbol, news, prices)
        has_quote = prices.keys() & {"bid", "ask"}
        quote = (prices.get("bid", 0), prices.get("ask", 0)) if has_quote else None
        heard: Any = news if news in get_args(StockNews) else "quote"

        def tell(stage: Stage) -> None:
            since = stage.out.now - ago if ago else 0
            if "last" in prices:
                stage.out.send(self.directory.option_class(symbol), LastSale(prices["last"]))
            stage.out.send(self.directory.halts(), Underlying(symbol, heard, since, quote, limits))

        return tell

    def reset(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        return sending((self.directory.monitor(member), Reset(member)))

    def kill(self, words: Words) -> Action:
        directory = self.directory
        machines = {role: directory.shards(role)[0] for role in roles.STOCK_ROLES}
        machines |= {name: directory.option_class(name) for name in self.listings.classes}
        machine = machines[words.known("stock or role", machines)]
        return lambda stage: stage.world.kill(machine)

    def _listing(self, name: str, close: int) -> tuple[str, ListStock]:
        settings = values.override(self.defaults, self.listings.classes[name])
        return self.directory.option_class(name), ListStock(settings, close)

    def _new_limits(self, symbol: str, news: str, prices: dict[str, int]) -> StockLimits | None:
        """Bands hold until others are given, or the news is `normal`. None if nothing changes."""
        before = self.limits[symbol]
        limits = StockLimits(news == "ssr" or (before.is_restricted and news != "ssr-ends"))
        if news == "normal" or prices.keys() & {"low", "high"}:
            limits.low, limits.high = prices.get("low", 0), prices.get("high", MAX_PRICE)
        else:
            limits.low, limits.high = before.low, before.high
        if limits.low >= limits.high:
            raise ValueError("the low price band must be below the high one")
        self.limits[symbol] = limits
        return None if limits == before else limits


def _with_usage(command: Callable[[Words], Action], usage: str | None, words: Words) -> Action:
    words.usage = usage or words.usage
    return command(words)


def _market_price(name: str, text: str) -> int:
    price = values.price(name, text)
    if not 100 <= price <= MAX_PRICE:
        raise ValueError(f"{name} must be 0.0001 to 100000, not {text}")
    return price


def _read_option(name: str, text: str) -> object:
    if name in CHOICES:
        return values.choice(name, text, CHOICES[name])
    if name == "mark":
        return values.choice(name, text, ("long", "short", "exempt"))
    if name in ("price", "collar"):
        return values.price(name, text)
    return values.whole_number(name, text) if name in ("qty", "protect") else text or True
