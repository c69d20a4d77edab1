"""The parts of a page, and its HTML: one file, with no script and nothing to fetch."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import NamedTuple

import strikebook
from strikebook.sim.report.charts import Chart


class Number(str):
    """Text that is set to the right, like an int."""


class Bar(NamedTuple):
    """Parts of a cell's width, end to end."""

    shares: Sequence[float]
    title: str


class Link(NamedTuple):
    address: str


Cell = str | int | Bar | Link
Rows = list[Sequence[Cell]]
NOTHING = Number("\N{EN DASH}")


@dataclass
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    is_wide: bool = True
    is_folded: bool = False
    keys: Sequence[str] = ()
    """What the parts of its bars stand for."""

    def legend(self) -> list[tuple[str, str]]:
        return [(f"c{at}", key) for at, key in enumerate(self.keys)]


Block = Chart | Table | str


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


class Banner(NamedTuple):
    has_passed: bool
    headline: str
    text: str
    violations: Sequence[str]


class Tile(NamedTuple):
    label: str
    value: str
    note: str


@dataclass
class Page:
    kind: str
    title: str
    banners: list[Banner]
    sections: list[Section]
    subtitle: str = ""
    tiles: list[Tile] = field(default_factory=list)

    def html(self) -> bytes:
        import jinja2

        folder = files("strikebook.sim.report")
        environment = jinja2.Environment(
            autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
        )
        environment.tests.update(
            chart=lambda block: isinstance(block, Chart),
            bar=lambda cell: isinstance(cell, Bar),
            link=lambda cell: isinstance(cell, Link),
            numeric=lambda cell: isinstance(cell, int | Number),
        )
        template = environment.from_string((folder / "page.html").read_text("utf-8"))
        style = (folder / "page.css").read_text("utf-8")
        text = template.render(page=self, style=style, version=strikebook.__version__)
        return text.encode(errors="replace")


def percent(part: float, whole: float) -> Number:
    return Number(f"{part / whole:.1%}") if whole else NOTHING
