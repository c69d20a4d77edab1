"""The answer to a page's poll. It stays small however many classes there are."""

from collections import Counter
from typing import Annotated, Any

from msgspec import Meta, Struct

from strikebook.sim.console import controls
from strikebook.sim.console.detail import Choice
from strikebook.sim.console.station import Station
from strikebook.sim.console.survey import Actor, Listing, Survey

MOST_CLASSES = 100
MOST_COPIES = 40

Name = Annotated[str, Meta(max_length=256)]
Json = dict[str, Any]


class Query(Struct, frozen=True, forbid_unknown_fields=True):
    machine: Name = ""
    """The chosen class; the first, if there is no such class."""
    expiry: Name = ""
    series: int = -1
    find: Name = ""
    """Words that must all be in a class's venue, symbol or state."""
    actor: Name = ""
    """The actor whose copies are listed."""


def run_state(station: Station) -> Json:
    """What any thread may read, and all there is outside of trading."""
    return {
        "phase": station.phase,
        "share": station.share,
        "note": station.note,
        "pace": station.pace,
        "passed": station.has_passed,
    }


def full_state(station: Station, query: Query) -> Json:
    survey = station.survey()
    chosen = survey.classes.get(query.machine) or next(iter(survey.classes.values()), None)
    words = query.find.lower().split()
    found = [listing for listing in survey.classes.values() if _matches(listing, words)]
    found.sort(key=lambda listing: listing.symbol.lower() not in words)
    return run_state(station) | {
        "events": list(station.chronicle.entries),
        "cluster": {
            "runtime": survey.runtime_name,
            "taken": survey.taken,
            "rate": survey.rate,
            "failovers": survey.failovers,
            "problems": survey.problems,
            "states": Counter(listing.trading.state for listing in survey.classes.values()),
            "nodes": [_node(station, survey, n, query.actor) for n in range(survey.plan.nodes)],
        },
        "found": len(found),
        "classes": [_listing(survey, listing) for listing in found[:MOST_CLASSES]],
        "chosen": chosen and _chosen(station, survey, chosen, query),
    }


def _matches(listing: Listing, words: list[str]) -> bool:
    """A word may be any part of a symbol, or three letters or more of a venue or a state."""
    labels = (listing.venue, *listing.trading.state.split())
    return all(
        word in listing.symbol.lower()
        or (len(word) > 2 and any(label.startswith(word) for label in labels))
        for word in words
    )


def _listing(survey: Survey, listing: Listing) -> Json:
    return {
        "name": listing.name,
        "venue": listing.venue,
        "symbol": listing.symbol,
        "trading": listing.trading,
        "primary": survey.primaries.get(listing.name),
    }


def _chosen(station: Station, survey: Survey, listing: Listing, query: Query) -> Json:
    return _listing(survey, listing) | {
        "standby": survey.standbys.get(listing.name),
        "destinations": controls.destinations(survey.plan, listing.name),
        "detail": station.detail(survey, Choice(listing.name, query.expiry, query.series)),
    }


def _node(station: Station, survey: Survey, node: int, expanded: str) -> Json:
    actors = [actor for actor in survey.actors.values() if actor.node == node]
    actors.sort(key=lambda actor: (actor.role != "standby", actor.role != "class"))
    return {
        "number": node,
        "is_up": survey.is_node_up(node),
        "is_drained": node in survey.plan.drained,
        "why_not_kill": controls.why_not_kill_node(survey.plan, node, station.is_joined),
        "actors": [_actor(survey, actor, actor.name == expanded) for actor in actors],
    }


def _actor(survey: Survey, actor: Actor, is_expanded: bool) -> Json:
    copies = sorted(actor.copies, key=lambda c: (not c.load.is_primary, -c.rate))
    primaries = sum(copy.load.is_primary for copy in copies)
    return {
        "name": actor.name,
        "role": actor.role,
        "pid": actor.pid,
        "is_up": actor.is_up,
        "primaries": primaries,
        "standbys": len(copies) - primaries,
        "epoch": max((copy.load.epoch for copy in copies), default=None),
        "lag": max((copy.load.lag for copy in copies), default=None),
        "rate": sum(copy.rate for copy in copies),
        "why_not_kill": controls.why_not_kill(survey.plan, actor.name),
        "copies": copies[:MOST_COPIES] if is_expanded else [],
    }
