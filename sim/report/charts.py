"""Charts as inline SVG. The page's style sheet colours them, and the browser shows their titles."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, NamedTuple

from markupsafe import Markup

WIDE, NARROW, HEIGHT = 1080, 520, 220
LEFT, RIGHT, BOTTOM = 52, 14, 38
COLOURS = 8
LINEAR_RANGE = 20


class Point(NamedTuple):
    """A value that holds for a stretch of the x axis. None leaves a gap."""

    start: float
    end: float
    value: float | None


class Line(NamedTuple):
    name: str
    points: Sequence[Point]


class Mark(NamedTuple):
    """A band from `at` to `until`, or for a takeover, a pointer under the axis."""

    kind: Literal["fault", "move", "pause", "promotion", "handover"]
    at: float
    until: float
    label: str
    title: str


MARK_NAMES = {
    "fault": "fault, outage",
    "move": "planned move",
    "pause": "held back for restarts",
    "promotion": "promotion",
    "handover": "planned handover",
}


class Axis(NamedTuple):
    title: str
    end: float
    ticks: list[tuple[float, str]]
    describe: Callable[[float], str]


@dataclass
class Chart:
    title: str
    unit: str
    axis: Axis
    lines: list[Line]
    marks: list[Mark] = field(default_factory=list)
    note: str = ""
    style: Literal["lines", "area", "bars"] = "lines"
    is_wide: bool = True
    is_logarithmic: bool = False
    """Where its values lie far apart."""

    def legend(self) -> list[tuple[str, str]]:
        """Each entry's style and name."""
        kinds = {mark.kind for mark in self.marks}
        lines = [(f"c{at % COLOURS}", line.name) for at, line in enumerate(self.lines)]
        return lines + [(kind, name) for kind, name in MARK_NAMES.items() if kind in kinds]

    def svg(self) -> Markup:
        return Drawing(self).svg()


def round_steps(low: float, high: float, most: int, least_step: float = 0) -> list[float]:
    """Multiples of 1, 2 or 5 that enclose a range."""
    rough = max((high - low) / most, least_step) or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step)
    return [round(n * step, 9) for n in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def short(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"


def figure(value: float) -> str:
    """To three digits or the unit, whichever is finer."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4):.3g}"


class Drawing:
    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.width = WIDE if chart.is_wide else NARROW
        self.top = 24 if chart.marks else 10
        self.floor = HEIGHT - BOTTOM
        self.columns: dict[tuple[float, float], list[tuple[int, float]]] = {}
        """For each stretch, the lines that have a value there."""
        for at, line in enumerate(chart.lines):
            for start, end, value in line.points:
                if value is not None:
                    self.columns.setdefault((start, end), []).append((at, value))
        self.values = [value for column in self.columns.values() for _, value in column]
        self.positive = [value for value in self.values if value > 0] or [1]
        is_spread = max(self.positive) > LINEAR_RANGE * min(self.positive)
        self.is_logarithmic = chart.is_logarithmic and is_spread
        self.ticks = self._value_ticks()

    def svg(self) -> Markup:
        chart = self.chart
        shapes = self._bars() if chart.style == "bars" else self._lines()
        parts = (*self._axes(), *shapes, *self._hover_titles(), *self._marks())
        return Markup('<svg viewBox="0 0 {} {}" role="img" aria-label="{}, in {}">{}</svg>').format(
            self.width, HEIGHT, chart.title, chart.unit, Markup().join(parts)
        )

    def _value_ticks(self) -> list[float]:
        if self.chart.style == "bars":
            stacks = (sum(value for _, value in column) for column in self.columns.values())
            return round_steps(0, max(stacks, default=1), 4, least_step=1)
        if not self.is_logarithmic:
            return round_steps(min([0, *self.values]), max([0, *self.values]), 5)
        low, high = math.log10(min(self.positive)), math.log10(max(self.positive))
        return [10.0**power for power in range(math.floor(low), math.ceil(high) + 1)]

    def _x(self, at: float) -> float:
        share = min(1, max(0, at / (self.chart.axis.end or 1)))
        return round(LEFT + share * (self.width - LEFT - RIGHT), 1)

    def _y(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        if self.is_logarithmic:
            low, high, value = (math.log10(max(low, each)) for each in (low, high, value))
        return round(self.floor - (value - low) / (high - low) * (self.floor - self.top), 1)

    def _axes(self) -> Iterator[Markup]:
        right, axis = self.width - RIGHT, self.chart.axis
        for tick in self.ticks:
            y = self._y(tick)
            yield _path("grid" if tick else "rule", f"M{LEFT} {y}H{right}")
            yield _text("end", LEFT - 8, y + 4, short(tick))
        for at, label in axis.ticks:
            x = self._x(at)
            yield _path("rule", f"M{x} {self.floor}v4")
            yield _text("end" if x > right - 12 else "middle", x, self.floor + 20, label)
        yield _text("middle", (LEFT + right) / 2, HEIGHT - 3, axis.title)

    def _lines(self) -> Iterator[Markup]:
        for at, line in reversed(list(enumerate(self.chart.lines))):
            colour = f"c{at % COLOURS}"
            for is_gap, run in groupby(line.points, lambda point: point.value is None):
                if is_gap:
                    continue
                points = list(run)
                steps = "".join(f"V{self._y(p.value or 0)}H{self._x(p.end)}" for p in points)
                start = self._x(points[0].start)
                if self.chart.style == "area":
                    yield _path(f"area {colour}", f"M{start} {self.floor}{steps}V{self.floor}z")
                yield _path(f"line {colour}", f"M{start} {self._y(points[0].value or 0)}{steps}")

    def _bars(self) -> Iterator[Markup]:
        for (start, end), column in self.columns.items():
            left, right, below = self._x(start) + 1, self._x(end) - 1, 0.0
            for at, value in column:
                box = f"M{left} {self._y(below)}V{self._y(below + value)}H{right}V{self._y(below)}z"
                yield _path(f"solid c{at % COLOURS}", box)
                below += value

    def _hover_titles(self) -> Iterator[Markup]:
        chart = self.chart
        for (start, end), column in self.columns.items():
            values = [f"{chart.lines[at].name}: {figure(v)} {chart.unit}" for at, v in column]
            title = "\n".join([chart.axis.describe(start), *values])
            yield _path("hover", self._band(start, end), title)

    def _marks(self) -> Iterator[Markup]:
        free_from = 0.0
        for mark in self.chart.marks:
            x = self._x(mark.at)
            if mark.kind in ("promotion", "handover"):
                yield _path(mark.kind, f"M{x} {self.floor - 1}l4.5 8h-9z", mark.title)
                continue
            yield _path(f"band {mark.kind}", self._band(mark.at, mark.until), mark.title)
            if mark.kind == "pause":
                continue
            yield _path(f"onset {mark.kind}", f"M{x} {self.top - 6}V{self.floor}", mark.title)
            half = 3.2 * len(mark.label)
            if x - half > free_from:
                free_from = x + half + 4
                yield _text(f"middle {mark.kind}", x, self.top - 11, mark.label)

    def _band(self, start: float, end: float) -> str:
        return f"M{self._x(start)} {self.top}H{self._x(end)}V{self.floor}H{self._x(start)}z"


def _path(style: str, shape: str, title: str = "") -> Markup:
    inside = Markup("<title>{}</title>").format(title) if title else ""
    return Markup('<path class="{}" d="{}">{}</path>').format(style, shape, inside)


def _text(style: str, x: float, y: float, text: str) -> Markup:
    return Markup('<text class="{}" x="{:g}" y="{:g}">{}</text>').format(style, x, y, text)
