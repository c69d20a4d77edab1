"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option


def complete_config(incomplete: str) -> list[str]:
    """With no match, the shell falls back to the names of files."""
    from strikebook.sim.config import shipped

    names = [*shipped(), *(path.name for path in Path().glob("*.toml"))]
    return [name for name in names if name.startswith(incomplete)]


Files = Annotated[list[str], Argument(metavar="FILE...", show_default=False)]
Directory = Annotated[str, Argument(metavar="DIR", help="What --out wrote.", show_default=False)]
ConfigName = Annotated[
    str | None,
    Argument(
        metavar="CONFIG",
        help="A TOML file, or the name of a ready-made configuration.",
        autocompletion=complete_config,
    ),
]
Runtime = Annotated[
    Literal["local", "ray"], Option(help="Ray actors, or one process on virtual time.")
]
Json = Annotated[bool, Option("--json", help="Print JSON on standard output.")]
LogJson = Annotated[bool, Option("--log-json", help="Write logs as JSON lines.")]
Chains = Annotated[
    list[str] | None, Option("--chain", metavar="FILE", help="An option chain to list; repeatable.")
]
Classes = Annotated[
    int | None, Option(min=1, metavar="N", help="How many classes; generated beyond the chains.")
]
Messages = Annotated[
    int | None, Option(min=1, metavar="N", help="How many inputs; a quote side is one.")
]
Nodes = Annotated[
    int | None, Option(min=1, metavar="N", help="How many nodes to start, or to use.")
]
Seed = Annotated[
    int | None, Option(min=0, metavar="N", help="The seed of the market and of the faults.")
]
Address = Annotated[
    str | None, Option(metavar="HOST:PORT", help="Join this Ray cluster, and start none.")
]
Out = Annotated[str | None, Option(metavar="DIR", help="Keep the journals and records here.")]
Data = Annotated[str, Option(metavar="DIR", help="The exchange's journals.", show_default=False)]
