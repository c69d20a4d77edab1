"""Two stored runs side by side."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

from msgspec import Struct

from strikebook.engine.settings import Settings
from strikebook.sim.config_template import spell
from strikebook.sim.report import cluster_sections
from strikebook.sim.report.activity import Venue
from strikebook.sim.report.charts import Chart, Line, figure
from strikebook.sim.report.measures import LABELS, describe, measure
from strikebook.sim.report.page import (
    NOTHING,
    Block,
    Cell,
    Number,
    Page,
    Rows,
    Section,
    Table,
    percent,
)
from strikebook.sim.report.run_report import banner_of
from strikebook.sim.report.stored_run import StoredRun, open_run, survey
from strikebook.sim.watcher import Watcher

VERSION = 1
MOST_MEMBERS = 40
DIGEST_SHOWN = 12
SPEEDS = ("seconds", "messages_per_second")
DELAYS = ("latency_p50_ms", "latency_p99_ms", "outage_median_ms", "outage_longest_ms")


class Pair(Struct):
    a: Any
    b: Any


class Change(Pair):
    percent: float | None
    """From a to b. None where either is missing, a is 0, or they are on different clocks."""


class Result(Struct, kw_only=True):
    """As `compare --json` prints it."""

    version: int = VERSION
    runs: dict[str, Pair]
    same_digest: bool
    measures: dict[str, Change]
    settings: dict[str, Pair]
    """Those that differ."""
    cautions: list[str]


class Comparison:
    def __init__(self, first: str, second: str, watcher: Watcher) -> None:
        a, b = self.runs = open_run(first), open_run(second)
        for run in self.runs:
            survey(run, watcher)
        facts = [
            {"directory": name, "passed": run.summary.audit.passed, **describe(run)}
            for name, run in ((first, a), (second, b))
        ]
        before, after = measure(a), measure(b)
        unlike = DELAYS * (a.is_local != b.is_local) + SPEEDS * (a.is_chaos != b.is_chaos)
        ours, theirs = _settings(a), _settings(b)
        self.result = Result(
            runs={key: Pair(facts[0][key], facts[1][key]) for key in facts[0]},
            same_digest=bool(a.summary.digest) and a.summary.digest == b.summary.digest,
            measures={key: _change(before[key], after[key], key not in unlike) for key in LABELS},
            settings={
                key: Pair(ours[key], theirs[key]) for key in ours if ours[key] != theirs[key]
            },
            cautions=list(_cautions(a, b)),
        )

    def tables(self) -> list[Table]:
        """Those that suit a terminal as well."""
        result = self.result
        facts: Rows = [_fact_row(key, pair) for key, pair in result.runs.items()]
        figures: Rows = [
            (LABELS[key], *_cells(change))
            for key, change in result.measures.items()
            if change.a or change.b or key in ("lost", "duplicated")
        ]
        settings: Rows = [(key, p.a, p.b) for key, p in result.settings.items()]
        same = "The digests match: members heard the same in both." * result.same_digest
        tables = [
            Table("Runs", ("", "A", "B"), facts, same, is_wide=False),
            Table("Figures", ("", "A", "B", "Change"), figures, " ".join(result.cautions), False),
        ]
        return tables + [Table("Settings that differ", ("", "A", "B"), settings)] * bool(settings)

    def html(self) -> bytes:
        a, b = self.runs
        runs, figures, *settings = self.tables()
        sections = [
            Section("Summary", [runs, figures]),
            Section("Throughput and latency", self._charts()),
            Section("Outages", self._outages()),
            Section("Allocation", [self._allocation()]),
            Section("Settings", settings or ["Both have the same market, rules and limits."]),
        ]
        banners = [banner_of(a, "A: "), banner_of(b, "B: ")]
        return Page("comparison", f"{a.name} and {b.name}", banners, sections).html()

    def _charts(self) -> list[Block]:
        timed = [
            (f"{letter}: {run.name}", run, run.timeline)
            for letter, run in zip("AB", self.runs, strict=True)
            if run.timeline and run.timeline.slices
        ]
        if not timed:
            return ["Neither run has a timeline."]
        axis = cluster_sections.time_axis(*(timeline for _, _, timeline in timed))
        rates = [
            Line(
                name + " (virtual)" * (line.clock == "virtual"),
                cluster_sections.message_rates(line),
            )
            for name, _, line in timed
        ]
        blocks: list[Block] = [Chart("Throughput", "messages a second", axis, rates)]
        for title, rank in (("Median latency", 50), ("Latency at the 99th percentile", 99)):
            lines = [
                Line(
                    name + " (virtual)" * run.is_local,
                    cluster_sections.latency_percentiles(t, rank),
                )
                for name, run, t in timed
            ]
            blocks.append(Chart(title, "ms", axis, lines, is_wide=False, is_logarithmic=True))
        return blocks + ["Only one of the runs has a timeline."] * (len(timed) == 1)

    def _outages(self) -> list[Block]:
        a, b = (cluster_sections.outages_by_kind(run.disruptions()) for run in self.runs)
        is_alike = self.runs[0].is_local == self.runs[1].is_local
        rows: Rows = []
        for kind in sorted(a | b):
            ours, theirs = (median(each[kind]) if kind in each else None for each in (a, b))
            counts = (len(a.get(kind, ())), len(b.get(kind, ())))
            rows.append((kind, *counts, *_cells(_change(ours, theirs, is_alike))))
        columns = ("Kind", "Times in A", "Times in B", "Median in A (ms)", "In B (ms)", "Change")
        return [Table("By kind", columns, rows) if rows else "Neither run had a fault."]

    def _allocation(self) -> Table:
        rows: Rows = []
        for venue in self.runs[0].activity.venues | self.runs[1].activity.venues:
            books = (run.activity.venues.get(venue, Venue()) for run in self.runs)
            a, b = ({name: s.volume for name, s in book.members.items()} for book in books)
            for member in sorted(a | b, key=lambda name: -a.get(name, 0))[:MOST_MEMBERS]:
                shares = [percent(each.get(member, 0), sum(each.values())) for each in (a, b)]
                change = _change(a.get(member, 0), b.get(member, 0), True)
                rows.append((venue.title(), member, *_cells(change), *shares))
        columns = ("Venue", "Member", "Volume in A", "In B", "Change", "Share in A", "In B")
        return Table("By participant", columns, rows)


def _fact_row(key: str, pair: Pair) -> Sequence[Cell]:
    if key == "passed":
        return "Audit", *("passed" if passed else "FAILED" for passed in (pair.a, pair.b))
    width = DIGEST_SHOWN if key == "digest" else None
    return key.title(), str(pair.a)[:width], str(pair.b)[:width]


def _change(a: float | None, b: float | None, is_alike: bool) -> Change:
    return Change(a, b, round(100 * (b / a - 1), 1) if a and b is not None and is_alike else None)


def _cells(change: Change) -> list[Number]:
    values = [NOTHING if value is None else Number(figure(value)) for value in (change.a, change.b)]
    is_shown = change.percent is not None and change.a != change.b
    return [*values, Number(f"{change.percent:+,.1f}%" if is_shown else "")]


def _cautions(a: StoredRun, b: StoredRun) -> Iterator[str]:
    if a.is_local or b.is_local:
        whose = "Both runs'" if a.is_local and b.is_local else "A's" if a.is_local else "B's"
        yield f"{whose} latencies and outages are in virtual time."
    if a.is_chaos or b.is_chaos:
        yield "Chaos paces its trading, so it has no rate."
    if a.summary.actors and b.summary.actors and a.summary.compiled != b.summary.compiled:
        yield "One build is interpreted, which is several times slower."


def _settings(run: StoredRun) -> dict[str, str]:
    """By their names in a configuration. The rules are those of the first class."""
    config = run.config
    tables: dict[str, Settings] = {
        "market": config.market,
        "venue": config.venue,
        "limits": config.limits,
        "rules": next(iter(config.classes.values())),
        "failover": run.plan.failover,
    }
    return {
        f"{table}.{key}": value.strip('"')
        for table, settings in tables.items()
        for key, value in spell(settings).items()
    }
