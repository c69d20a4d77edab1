"""A run's headline figures. A report shows some, and a comparison sets all side by side."""

from statistics import median

from strikebook.sim.report.activity import HALT, MEMBER_LIMIT, PURGE
from strikebook.sim.report.stored_run import StoredRun
from strikebook.sim.report.timeline import percentile_ms

LABELS = {
    "classes": "Classes",
    "series": "Series",
    "messages": "Messages",
    "seconds": "Seconds of trading",
    "messages_per_second": "Messages a second",
    "latency_p50_ms": "Latency, median (ms)",
    "latency_p99_ms": "Latency, 99th percentile (ms)",
    "trades": "Trades",
    "contracts": "Contracts traded",
    "shares": "Shares traded",
    "routed": "ISOs routed away",
    "rejections": "Rejections",
    "halts": "Halts",
    "risk_triggers": "Risk triggers",
    "faults": "Faults and moves",
    "failovers": "Failovers",
    "outage_median_ms": "Outage, median (ms)",
    "outage_longest_ms": "Outage, longest (ms)",
    "lost": "Lost",
    "duplicated": "Duplicated",
}

Measures = dict[str, float | None]
"""None where a run has no such figure."""


def measure(run: StoredRun) -> Measures:
    summary, activity, timeline = run.summary, run.activity, run.timeline
    latencies = timeline.latencies() if timeline else {}
    disruptions = run.disruptions()
    outages = [each.outage_ms for each in disruptions if each.outage_ms is not None]
    # Chaos paces its trading, and a resumed run's seconds cover only its last part.
    messages = summary.messages - (timeline.earlier_messages if timeline else 0)
    has_rate = summary.seconds and not run.is_chaos
    return {
        "classes": len(activity.listings),
        "series": sum(listing.series for listing in activity.listings),
        "messages": sum(listing.messages for listing in activity.listings),
        "seconds": summary.seconds or None,
        "messages_per_second": round(messages / summary.seconds) if has_rate else None,
        "latency_p50_ms": percentile_ms(latencies, 50),
        "latency_p99_ms": percentile_ms(latencies, 99),
        "trades": sum(listing.trades for listing in activity.listings),
        "contracts": sum(each.volume for each in activity.listings if not each.is_stock),
        "shares": sum(each.volume for each in activity.listings if each.is_stock),
        "routed": sum(listing.routed for listing in activity.listings),
        "rejections": activity.rejections.total(),
        "halts": activity.count_of(HALT),
        "risk_triggers": activity.count_of(PURGE) + activity.count_of(MEMBER_LIMIT),
        "faults": len(disruptions),
        "failovers": summary.failovers,
        "outage_median_ms": round(median(outages), 1) if outages else None,
        "outage_longest_ms": max(outages, default=None),
        "lost": summary.lost,
        "duplicated": summary.duplicated,
    }


def describe(run: StoredRun) -> dict[str, str | int]:
    """How it was run. One that never finished has no summary to say."""
    summary = run.summary
    job = "chaos" if run.is_chaos else "LOBSTER replay" if summary.lobster else "stress"
    build = "compiled" if summary.compiled else "interpreted"
    return {
        "job": job,
        "venues": ", ".join(venue.venue for venue in run.config.directory.everywhere()),
        "runtime": summary.runtime or "unknown",
        "nodes": run.plan.nodes,
        "build": build if summary.actors else "unknown",
        "seed": run.config.seed,
        "digest": summary.digest,
    }
