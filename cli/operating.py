"""The commands that talk to a live exchange: `status` and `operate`."""

import json
from typing import Annotated

from typer import Argument, Option

from strikebook.cli import options
from strikebook.sim.live import control


def status(data: options.Data, as_json: options.Json = False) -> None:
    """Show a running exchange's ports and actors."""
    state = control.ask(data, ["status"]).status
    if as_json:
        print(json.dumps(state))
        return
    print("Venues   ", ", ".join(state["venues"]))
    print("Ports    ", state["host"], *(f"{name}={port}" for name, port in state["ports"].items()))
    standbys = "all in step" if state["converged"] else "some are catching up"
    print("Standbys ", f"{standbys}; {state['failovers']} failovers", *state["troubles"], sep=" ")
    for actor in state["actors"]:
        print(f"node {actor['node']:<4} pid {actor['pid']:<8} {actor['role']:<14} {actor['name']}")


def operate(
    data: options.Data,
    words: Annotated[list[str], Argument(metavar="COMMAND...", show_default=False)],
    venue: Annotated[str, Option(help="Only this one; by default all that it can apply to.")] = "",
) -> None:
    """Command a running exchange: halt, resume, underlying, reset, mass-cancel, review, move,
    drain or fault."""
    print(control.ask(data, words, venue).text)
