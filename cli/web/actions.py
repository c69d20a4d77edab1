"""The requests that the page's buttons send."""

from typing import Literal

from msgspec import Struct

from strikebook.cli.web.state import Name
from strikebook.sim.console.station import Station


class Action(Struct, frozen=True, forbid_unknown_fields=True):
    verb: Literal["halt", "resume", "kill", "kill-node", "move", "hurry"]
    target: Name = ""
    node: int = -1


def perform(station: Station, action: Action) -> str:
    controls = station.controls
    match action.verb:
        case "halt" | "resume":
            done = controls.halt(action.target, action.verb == "halt")
        case "kill":
            done = controls.kill(action.target)
        case "kill-node":
            done = controls.kill_node(action.node)
        case "move":
            done = controls.move(action.target, action.node)
        case "hurry":
            done = station.hurry()
    station.chronicle.note("action", done)
    return done
