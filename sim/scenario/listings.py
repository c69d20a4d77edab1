"""The scenario commands that set a venue up, and the names that they define."""

import re
from collections.abc import Callable, Container
from datetime import date
from typing import NamedTuple, get_args

from strikebook.actors import roles
from strikebook.actors.directory import Directory
from strikebook.actors.messages import AddMaker, AddMember
from strikebook.engine.inputs import ListSeries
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


def sending(*letters: tuple[str, Message]) -> Action:
    def send(stage: Stage) -> None:
        for address, message in letters:
            stage.out.send(address, message)

    return send


class Listings:
    def __init__(self, venue: str) -> None:
        self.directory = Directory(venue, PORT, PORT, shared_ids=True, keeps_v1_rules=False)
        self.settings = VenueSettings()
        self.defaults = RULEBOOKS[venue].defaults()
        self.classes: dict[str, dict[str, str]] = {}
        """What each class's own line set."""
        self.names: dict[str, list[str]] = {}
        """Each class's series."""
        self.series: dict[str, Series] = {}
        self.members: dict[str, ArmSettings] = {}
        self._primaries: dict[str, str] = {}
        self._terms: dict[tuple[str, date, str, int], str] = {}

    def set(self, words: Words) -> Action:
        changeable = [name for name in CLASS_FIELDS if name not in FIXED_AT_LISTING]
        given = words.options([*VENUE_FIELDS, *changeable])
        if not given:
            raise ValueError(f"a setting is missing; expected: {words.usage}")
        settings = self.settings = values.override(self.settings, _only(given, VENUE_FIELDS))
        self.defaults = values.override(self.defaults, _only(given, CLASS_FIELDS))
        classes = {name: values.override(self.defaults, own) for name, own in self.classes.items()}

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
        self.classes[name] = words.options(CLASS_FIELDS)
        self.names[name] = []
        settings = values.override(self.defaults, self.classes[name])
        return lambda stage: roles.list_class(self.directory, name, settings, stage.out)

    def list_series(self, words: Words) -> Action:
        name = _new("series", words.name("series"), self.series)
        symbol = words.known("class", self.classes)
        expiry = _date(words.take("expiry"))
        kind = words.keyword("type", ("call", "put"))
        strike = values.price("strike", words.take("strike"))
        if not 0 < strike <= MAX_PRICE:
            raise ValueError("a strike must be above 0 and at most 100000")
        twin = self._terms.setdefault((symbol, expiry, kind, strike), name)
        if twin != name:
            raise ValueError(f"this series is already listed as {twin}")
        self.series[name] = Series(symbol, len(self.names[symbol]))
        self.names[symbol].append(name)
        listing = ListSeries(name, expiry.isoformat(), kind == "call", strike)
        return sending((self.directory.option_class(symbol), listing))

    def add_member(self, words: Words) -> Action:
        name = _new("member", words.name("member"), self.members)
        given = words.options(
            [*get_args(Role), *LIMIT_FIELDS, *ARM_FIELDS, "group", "watcher", "clearing"]
        )
        group, watcher = given.get("group", ""), given.get("watcher", "")
        for owner in filter(None, (group, watcher)):
            if owner not in self.members:
                raise values.unknown("group owner", owner, self.members)
        arm = self.members[name] = values.override(ArmSettings(), _only(given, ARM_FIELDS))
        limits = values.override(OrderLimits(), _only(given, LIMIT_FIELDS))
        appointments: dict[str, Role] = {}
        for role in get_args(Role):
            for symbol in filter(None, given.get(role, "").split(",")):
                if symbol not in self.classes:
                    raise values.unknown("class", symbol, self.classes)
                if symbol in appointments:
                    raise ValueError(f"{name} has two appointments in {symbol}")
                if role == "plmm" and self._primaries.setdefault(symbol, name) != name:
                    raise ValueError(f"{symbol} already has a plmm, {self._primaries[symbol]}")
                appointments[symbol] = role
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
