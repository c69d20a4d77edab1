"""The `explain` command."""

from pathlib import Path
from typing import Annotated

import msgspec
from typer import Argument, Option

from strikebook.cli import options
from strikebook.cli.console import watching
from strikebook.cluster.disk import FileDisk
from strikebook.sim import run_directory
from strikebook.sim.explain import biography
from strikebook.sim.explain.text import text_of

Order = Annotated[str, Argument(metavar="ORDER", help="Its ID, or MEMBER:ID.", show_default=False)]
Venue = Annotated[str | None, Option(metavar="NAME", help="Look only at this venue.")]
Class = Annotated[str | None, Option("--class", metavar="SYMBOL", help="Look only in this class.")]


def explain(
    directory: options.Directory,
    order: Order,
    venue: Venue = None,
    symbol: Class = None,
    as_json: options.Json = False,
    log_json: options.LogJson = False,
) -> None:
    """Replay the journals, and tell one order's life: each check, route, reprice and trade."""
    plan = run_directory.read_plan(directory)
    with watching(log_json) as watcher:
        disk = FileDisk(Path(directory))
        story = biography.explain(disk, plan, order, watcher, venue and venue.lower(), symbol)
    print(msgspec.json.encode(story).decode() if as_json else text_of(story))
