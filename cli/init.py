"""The `init` command: start a configuration."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from strikebook.cli import options
from strikebook.cluster.errors import BadInput
from strikebook.sim.config import load
from strikebook.sim.config_template import render


def init(
    file: Annotated[
        str, Argument(metavar="FILE", help="A new file, or - for standard output.")
    ] = "strikebook.toml",
    base: Annotated[
        str,
        Option(
            "--from",
            metavar="CONFIG",
            help="The ready-made configuration, or file, whose values to take.",
            autocompletion=options.complete_config,
        ),
    ] = "demo",
) -> None:
    """Write a configuration that lists every setting, with its meaning, default and range."""
    text = render(load(base))
    if file == "-":
        print(text, end="")
        return
    try:
        with Path(file).open("x", encoding="utf-8") as new:
            new.write(text)
    except FileExistsError:
        raise BadInput(f"{file} exists, and is left as it is; give another name") from None
    print(f"Wrote {file}. Edit it, then run: strikebook stress {shlex.quote(file)}")
