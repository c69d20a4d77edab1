"""A run's summary, on standard output."""

from collections import Counter
from pathlib import Path
from statistics import median

import msgspec

from strikebook.sim.printing import plural
from strikebook.sim.run_directory import REPORT
from strikebook.sim.summary import Outage, Summary

MOST_ROWS = 20


def print_summary(
    summary: Summary, as_json: bool, out: str | None = None, is_resumed: bool = False
) -> None:
    print(msgspec.json.encode(summary).decode() if as_json else _describe(summary, out, is_resumed))


def _describe(summary: Summary, out: str | None, is_resumed: bool) -> str:
    rows = [
        ("Audit", "passed" if summary.audit.passed else "FAILED"),
        *(("", violation) for violation in summary.audit.violations[:MOST_ROWS]),
        ("Market", f"{plural(summary.classes, 'class', 'classes')}, {summary.series:,} series"),
        ("Messages", f"{summary.messages:,}{_speed(summary, is_resumed)}"),
        ("Trades", f"{summary.trades:,}, and {summary.routed:,} ISOs routed away"),
    ]
    if replayed := summary.lobster:
        rows += [
            (
                "LOBSTER",
                f"{replayed.agreed:,} of {replayed.executions:,} visible executions hit the same "
                f"resting order; the file has {replayed.out_of_turn:,} out of turn",
            ),
            (
                "",
                f"of {replayed.events:,} rows, skipped {replayed.older_than_file:,} of orders "
                f"older than the file, {replayed.hidden_or_cross:,} hidden or cross trades and "
                f"{replayed.halts:,} halt markers",
            ),
        ]
    if summary.actors:
        roles = Counter(actor.role for actor in summary.actors)
        build = "compiled" if summary.compiled else "interpreted, which is several times slower"
        rows += [
            ("Runtime", f"{summary.runtime}, {plural(summary.nodes, 'node')}, {build}"),
            ("Actors", ", ".join(f"{count} {role}" for role, count in roles.items())),
            (
                "Standbys",
                f"{summary.standby}; {plural(summary.failovers, 'failover')}",
            ),
        ]
    if isinstance(summary.seeds, int) and summary.seeds > 1:
        rows.append(("Seeds", f"{summary.seeds:,}"))
    if isinstance(summary.faults, list):
        rows += [("Lost", f"{summary.lost:,}"), ("Duplicated", f"{summary.duplicated:,}")]
        lines = _outages([*summary.faults, *(summary.moves or [])])
        rows += [("" if at else "Outages", line) for at, line in enumerate(lines)]
    rows.append(("Digest", summary.digest))
    if out is not None and Path(out, REPORT).exists():
        rows.append(("Report", str(Path(out, REPORT))))
    if summary.repeat:
        rows.append(("Repeat with", summary.repeat))
    return "\n".join(f"{label:<12}{text}" for label, text in rows)


def _speed(summary: Summary, is_resumed: bool) -> str:
    """Chaos paces its trading, and a resumed run is timed only in part, so neither has a rate."""
    if not summary.seconds:
        return ""
    if is_resumed:
        return f", finished in {summary.seconds:,.1f} s after resuming"
    rate = "" if summary.faults else f", {summary.messages / summary.seconds:,.0f} a second"
    return f" in {summary.seconds:,.1f} s{rate}"


def _outages(outages: list[Outage]) -> list[str]:
    if len(outages) <= MOST_ROWS:
        return [
            f"{o.outage_ms:>7,.0f} ms  {o.kind:<11}{o.target}" + f" ({o.detail})" * bool(o.detail)
            for o in outages
        ]
    kinds: dict[str, list[float]] = {}
    for outage in outages:
        kinds.setdefault(outage.kind, []).append(outage.outage_ms)
    return [
        f"{kind:<11}{len(ms):>6,} times, median {median(ms):,.0f} ms, longest {max(ms):,.0f} ms"
        for kind, ms in sorted(kinds.items())
    ]
