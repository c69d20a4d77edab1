"""The scenario commands that set a venue up, and the names that they define."""

import re
from collections.abc import Callable, Container
from datetime import date
from typing import NamedTuple, get_args

from strikebook.actors import roles
from strikebook.actors.directory import Directory
from strikebook.actors.messages import AddMaker, AddMember
from strikebook.engine.edition import EDITION
from strikebook.engine.inputs import STOCK, Legs, ListSeries
from strikebook.engine.message import Message
from strikebook.engine.prices import MAX_PRICE
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.settings import (
    ArmSettings,
    ClassSettings,
    OrderLimits,
    Role,
    VenueSettings,
)
from strikebook.sim import values
from strikebook.sim.scenario.port import PORT
from strikebook.sim.scenario.stage import Stage
from strikebook.sim.scenario.words import Words

Action = Callable[[Stage], None]

MOST_CLASSES = 1_000
CLASS_FIELDS = ClassSettings.__struct_fields__
VENUE_FIELDS = VenueSettings.__struct_fields__
ARM_FIELDS = ArmSettings.__struct_fields__
LIMIT_FIELDS = OrderLimits.__struct_fields__
FIXED_AT_LISTING = ("ticks", "allocation")


class Series(NamedTuple):
    symbol: str
    number: int
    name: str
    legs: Legs | None = None
    """Set for a strategy."""


def sending(*letters: tuple[str, Message]) -> Action:
    def send(stage: Stage) -> None:
        for address, message in letters:
            stage.out.send(address, message)

    return send


class Listings:
    def __init__(self, venue: str) -> None:
        self.directory = Directory(venue, PORT, PORT, shared_ids=True, edition=EDITION)
        self.settings = VenueSettings()
        self.defaults = RULEBOOKS[venue].defaults()
        self.classes: dict[str, dict[str, str]] = {}
        """What each class's own line set."""
        self.names: dict[str, list[str]] = {}
        """Each class's series."""
        self.series: dict[str, Series] = {}
        """Strategies too."""
        self.members: dict[str, ArmSettings] = {}
        self._primaries: dict[str, str] = {}
        self._terms: dict[tuple[str, date, str, int], str] = {}

    def set(self, words: Words) -> Action:
        changeable = [name for name in CLASS_FIELDS if name not in FIXED_AT_LISTING]
        given = words.options([*VENUE_FIELDS, *changeable])
        if not given:
            raise ValueError(f"a setting is missing; expected: {words.usage}")
        settings = values.override(self.settings, _only(given, VENUE_FIELDS))
        defaults = values.override(self.defaults, _only(given, CLASS_FIELDS))
        classes = {name: values.override(defaults, own) for name, own in self.classes.items()}
        self.settings, self.defaults = settings, defaults

        def apply(stage: Stage) -> None:
            roles.configure(self.directory, settings, stage.out)
            for name, rules in classes.items():
                roles.list_class(self.directory, name, rules, stage.out)

        return apply

    def list_class(self, words: Words) -> Action:
        name = _new("class", words.name("class"), self.classes)
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,31}", name):
            raise ValueError("a class's name has up to 32 letters, digits, '.', '_' or '-'")
        if len(self.classes) == MOST_CLASSES:
            raise ValueError(f"a scenario lists at most {MOST_CLASSES:,} classes")
        given = words.options(CLASS_FIELDS)
        settings = values.override(self.defaults, given)
        self.classes[name], self.names[name] = given, []
        return lambda stage: roles.list_class(self.directory, name, settings, stage.out)

    def list_series(self, words: Words) -> Action:
        name = _new("series", words.name("series"), self.series)
        symbol = words.known("class", self.classes)
        expiry = _date(words.take("expiry"))
        kind = words.keyword("type", ("call", "put"))
        strike = values.price("strike", words.take("strike"))
        if not 0 < strike <= MAX_PRICE:
            raise ValueError("a strike must be above 0 and at most 100000")
        words.end()
        twin = self._terms.setdefault((symbol, expiry, kind, strike), name)
        if twin != name:
            raise ValueError(f"this series is already listed as {twin}")
        self.series[name] = Series(symbol, len(self.names[symbol]), name)
        self.names[symbol].append(name)
        listing = ListSeries(name, expiry.isoformat(), kind == "call", strike)
        return sending((self.directory.option_class(symbol), listing))

    def define_strategy(self, words: Words) -> Action:
        """A class's name stands for its stock. A leg in another class is left for it to refuse."""
        name = _new("strategy", words.name("strategy"), self.series)
        options = [other for other, series in self.series.items() if series.legs is None]
        found: list[tuple[Series, int]] = []
        while words.left or not found:
            sign = 1 if words.keyword("side of a leg", ("buy", "sell")) == "buy" else -1
            ratio = values.whole_number("ratio", words.take("ratio"))
            if ratio < 0:
                raise ValueError(f"a ratio cannot be negative; expected: {words.usage}")
            leg = words.known("series", [*options, *self.classes])
            found.append(
                (self.series[leg] if leg in options else Series(leg, STOCK, leg), sign * ratio)
            )
        symbol = found[0][0].symbol
        legs = [(leg.number if leg.symbol == symbol else STOCK - 1, ratio) for leg, ratio in found]
        self.series[name] = Series(symbol, 0, name, legs)

        def define(stage: Stage) -> None:
            stage.names_in(symbol).defined[name] = legs

        return define

    def option(self, words: Words) -> Series:
        """The next word, which names a series and no strategy."""
        series = self.series[words.known("series", self.series)]
        if series.legs is not None:
            raise ValueError(f"{series.name} is a strategy; expected: {words.usage}")
        return series

    def add_member(self, words: Words) -> Action:
        name = _new("member", words.name("member"), self.members)
        given = words.options(
            [*get_args(Role), *LIMIT_FIELDS, *ARM_FIELDS, "group", "watcher", "clearing"]
        )
        group, watcher = given.get("group", ""), given.get("watcher", "")
        for owner in filter(None, (group, watcher)):
            if owner not in self.members:
                raise values.unknown("group owner", owner, self.members)
        arm = values.override(ArmSettings(), _only(given, ARM_FIELDS))
        limits = values.override(OrderLimits(), _only(given, LIMIT_FIELDS))
        appointments: dict[str, Role] = {}
        for role in get_args(Role):
            for symbol in filter(None, given.get(role, "").split(",")):
                if symbol not in self.classes:
                    raise values.unknown("class", symbol, self.classes)
                if symbol in appointments:
                    raise ValueError(f"{name} has two appointments in {symbol}")
                if role == "plmm" and symbol in self._primaries:
                    raise ValueError(f"{symbol} already has a plmm, {self._primaries[symbol]}")
                appointments[symbol] = role
        self.members[name] = arm
        self._primaries |= {symbol: name for symbol, role in appointments.items() if role == "plmm"}
        return sending(
            (
                self.directory.monitor(name),
                AddMember(name, limits, group, given.get("clearing", ""), watcher),
            ),
            *(
                (self.directory.arm(name), AddMaker(name, symbol, role, arm))
                for symbol, role in appointments.items()
            ),
        )


def _only(given: dict[str, str], fields: tuple[str, ...]) -> dict[str, str]:
    return {name: value for name, value in given.items() if name in fields}


def _new(what: str, name: str, taken: Container[str]) -> str:
    if name in taken:
        raise ValueError(f"{what} {name} is already defined")
    return name


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"expiry {values.quoted(text)} is not a date such as 2027-01-15") from None
