"""Every command, and where its code is. A module is imported only when its command is chosen.

To add a command, write a Typer function of that name and add a row. The function's docstring heads
its help.
"""

from importlib import import_module
from typing import Any, NamedTuple

import typer
from typer.core import TyperCommand, TyperGroup


class Command(NamedTuple):
    module: str
    """Under `strikebook.cli`."""
    summary: str
    examples: dict[str, str]
    """What follows the command's name, and what that does."""


COMMANDS = {
    "stress": Command(
        "jobs",
        "Trade a simulated market, and audit it.",
        {
            "": "Eight made-up classes on an embedded Ray cluster",
            "--runtime local --messages 50000": "A short run in one process",
            "--chain calls.csv --chain puts.csv --out run1": "Trade a real chain, and keep the run",
            "watch --console --pace 1": "Watch a market in a browser, and break it with buttons",
            "three-venues --json": "A ready-made configuration, summed up as JSON",
        },
    ),
    "chaos": Command(
        "jobs",
        "The same, while actors and nodes fail.",
        {
            "": "One fault of each kind, on Ray",
            "--faults kill,freeze --out run1": "Only these kinds, and keep the run",
            "--runtime local --seeds 100": "A repeatable search for a fault that loses something",
        },
    ),
    "init": Command(
        "init",
        "Write a commented configuration to edit.",
        {
            "": "Write strikebook.toml, with the demo's values",
            "crash.toml --from flash-crash": "Start from another ready-made configuration",
        },
    ),
    "run": Command(
        "scenarios",
        "Play scenario files, and check what they expect.",
        {
            "sweep.scn": "Print what happens, with the rules that decided it",
            "a.scn b.scn --runtime ray --json": "Every event, from real actors",
        },
    ),
    "listing": Command(
        "listing",
        "Print the series in option chain files.",
        {"calls.csv puts.csv": "See what `stress --chain` would trade"},
    ),
    "serve": Command(
        "live",
        "Run a live exchange for FIX, MEI and feed clients.",
        {
            "--data run1": "A simulated market that the member CLIENT may join",
            "exchange.scn --data run2 --fix-port 0": "A scenario's books, on any free port",
        },
    ),
    "status": Command(
        "operating",
        "Show a live exchange's ports and actors.",
        {"--data run1": "The exchange that `serve --data run1` runs"},
    ),
    "operate": Command(
        "operating",
        "Halt, move, drain or break a live exchange.",
        {
            "--data run1 halt XYZ": "Halt one class",
            "--data run1 fault kill XYZ": "Kill its actor, so that the standby takes over",
        },
    ),
    "feed": Command(
        "feed",
        "Print a live market data feed, or a capture.",
        {
            "emerald-tom --data run1": "Follow a live exchange's best prices",
            "capture.pcap --json --count 100": "The start of a capture",
        },
    ),
    "audit": Command(
        "stored",
        "Audit a stored run.",
        {"run1": "The run that `stress --out run1` kept"},
    ),
    "replay": Command(
        "stored",
        "Reproduce a stored run from its journals.",
        {
            "run1": "Check that the journals give what the members heard",
            "run1 --json": "Print every event",
        },
    ),
    "explain": Command(
        "explain",
        "Tell one order's life, from a stored run's journals.",
        {
            "run1 BRK1:XAAA-12": "Its checks, routes and trades, with the rules that decided them",
            "run1 MM1:E7 --class XAAA --json": "One member's, where several used the ID",
        },
    ),
    "records": Command(
        "stored",
        "Write a stored run's clearing and other records.",
        {"run1": "Write CSV files under run1/records"},
    ),
    "report": Command(
        "run_reports",
        "Write a stored run's HTML report again.",
        {
            "run1": "Write run1/report.html, and the trades and events under run1/exports",
            "run1 --no-exports": "Only the page",
        },
    ),
    "compare": Command(
        "run_reports",
        "Set two stored runs side by side.",
        {
            "run1 run2": "Their verdicts, figures and differing settings",
            "run1 run2 --html both.html": "Also a page, with charts",
        },
    ),
    "resume": Command(
        "jobs",
        "Finish a stored run that was cut short.",
        {"run1": "Carry on from the journals in run1"},
    ),
}


class LazyGroup(TyperGroup):
    """Lists the commands from the table, and builds only the one that is chosen."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for name, command in COMMANDS.items():
            self.add_command(TyperCommand(name, short_help=command.summary))

    def resolve_command(self, ctx: Any, args: list[str]) -> tuple[str | None, Any, list[str]]:
        name, _, rest = super().resolve_command(ctx, args)
        return name, name and build(name), rest


def build(name: str) -> Any:
    command = COMMANDS[name]
    function = getattr(import_module(f"strikebook.cli.{command.module}"), name)
    alone = typer.Typer(add_completion=False, rich_markup_mode=None)
    examples = {f"{name} {words}".strip(): text for words, text in command.examples.items()}
    alone.command(name, epilog=format_examples(examples))(function)
    return typer.main.get_command(alone)


def format_examples(examples: dict[str, str]) -> str:
    """A paragraph that starts with a backspace is printed as it is."""
    lines = (f"  # {text}\n  strikebook {words}" for words, text in examples.items())
    return "\n".join(["\b", "Examples:", *lines])
