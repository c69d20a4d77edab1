"""All that the console shows of the class that a page has chosen."""

from functools import partial
from typing import NamedTuple

from msgspec import Struct

from strikebook.cluster.runtime import Runtime
from strikebook.sim.console.class_view import ClassView, read_class
from strikebook.sim.console.survey import Survey, directory_of
from strikebook.sim.console.venue_view import (
    Member,
    Triggers,
    foremost,
    read_members,
    read_triggers,
)


class Choice(NamedTuple):
    machine: str
    expiry: str
    series: int


class Detail(Struct):
    view: ClassView
    members: list[Member]
    triggers: dict[str, Triggers]


def read_detail(runtime: Runtime, survey: Survey, choice: Choice) -> Detail | None:
    """None while the class has no primary."""
    look = partial(survey.look, runtime)
    view = look(choice.machine, partial(read_class, choice.expiry, choice.series))
    if view is None:
        return None
    venue = directory_of(survey.plan.machines[choice.machine])
    members: list[Member] = []
    for monitor in venue.shards("order-monitor"):
        members += look(monitor, partial(read_members, view.now)) or []
    triggers: dict[str, Triggers] = {}
    for arm in venue.shards("arm"):
        triggers |= look(arm, partial(read_triggers, venue.symbol_of(choice.machine))) or {}
    return Detail(view, foremost(members), triggers)
