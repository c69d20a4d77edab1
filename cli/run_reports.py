"""The commands that tell of stored runs: `report` and `compare`."""

from pathlib import Path
from typing import Annotated

import msgspec
import typer

from strikebook.cli import options
from strikebook.cli.console import watching
from strikebook.cluster.errors import BadInput
from strikebook.sim.report.comparison import Comparison
from strikebook.sim.report.page import Number, Table
from strikebook.sim.report.run_report import write_report
from strikebook.sim.run_directory import REPORT

Exports = Annotated[bool, typer.Option(help="Write the trades and events too.")]
First = Annotated[str, typer.Argument(metavar="A", help="A stored run.", show_default=False)]
Second = Annotated[str, typer.Argument(metavar="B", help="Another.", show_default=False)]
Html = Annotated[str | None, typer.Option(metavar="FILE", help="Write a page with charts too.")]


def report(
    directory: options.Directory, exports: Exports = True, log_json: options.LogJson = False
) -> None:
    """Write a stored run's report.html again, with its trades and events as CSV and JSON Lines."""
    with watching(log_json) as watcher:
        summary = write_report(directory, watcher, exports)
    print(Path(directory, REPORT))
    if not summary.audit.passed:
        typer.echo("The audit FAILED; the report lists why.", err=True)
        raise typer.Exit(1)


def compare(
    first: First,
    second: Second,
    html: Html = None,
    as_json: options.Json = False,
    log_json: options.LogJson = False,
) -> None:
    """Set two stored runs side by side: their verdicts, figures and differing settings."""
    if html is not None and (Path(html).is_dir() or not Path(html).parent.is_dir()):
        raise BadInput(f"--html: {html} must be a file in a directory that exists")
    with watching(log_json) as watcher:
        comparison = Comparison(first, second, watcher)
    if html is not None:
        Path(html).write_bytes(comparison.html())
    if as_json:
        print(msgspec.json.encode(comparison.result).decode())
    else:
        print("\n\n".join(map(_as_text, comparison.tables())))
    raise typer.Exit(not all(run.summary.audit.passed for run in comparison.runs))


def _as_text(table: Table) -> str:
    rows = [[table.title, *table.columns[1:]], *([str(cell) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = [">" if isinstance(cell, Number) else "<" for cell in table.rows[0]]
    lines = [
        "  ".join(
            f"{text:{side}{width}}" for text, side, width in zip(row, sides, widths, strict=True)
        )
        for row in rows
    ]
    lines.insert(1, "-" * (sum(widths) + 2 * len(widths) - 2))
    return "\n".join(line.rstrip() for line in [*lines, table.note] if line)
