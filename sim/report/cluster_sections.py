"""The report's account of the cluster: throughput, latency, outages and load."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from statistics import median
from typing import TypeVar

from strikebook.sim.printing import plural
from strikebook.sim.report.charts import Axis, Chart, Line, Mark, Point, figure, round_steps
from strikebook.sim.report.page import (
    NOTHING,
    Bar,
    Block,
    Cell,
    Number,
    Rows,
    Section,
    Table,
    percent,
)
from strikebook.sim.report.stored_run import StoredRun
from strikebook.sim.report.timeline import (
    Disruption,
    Slice,
    Takeover,
    Timeline,
    Work,
    percentile_ms,
)

MOST_ROWS = 16
MOST_OUTAGES = 200
MOST_MARKS = 150
MOST_NODE_LINES = 8
PLANNED = ("move", "drain")
MEBIBYTE = 2**20
NO_TIMELINE = "This run has no timeline: an earlier release stored it, or it was cut short."

Part = TypeVar("Part", Slice, Work)


def over_time(parts: Sequence[Part], value: Callable[[Part, float], float | None]) -> list[Point]:
    """`value` is given a part and its length in seconds."""
    ends: list[float] = [part.end_ms / 1000 for part in parts]
    return [
        Point(start, end, value(part, end - start))
        for start, end, part in zip([0, *ends], ends, parts, strict=False)
        if end > start
    ]


def message_rates(timeline: Timeline) -> list[Point]:
    return over_time(timeline.slices, lambda part, seconds: part.messages / seconds)


def latency_percentiles(timeline: Timeline, rank: float) -> list[Point]:
    return over_time(timeline.slices, lambda part, _: percentile_ms(part.latencies_us, rank))


def time_axis(*timelines: Timeline) -> Axis:
    end = max(timeline.length_ms() for timeline in timelines) / 1000
    clocks = " or ".join(sorted({timeline.clock for timeline in timelines}))
    ticks = [(at, f"{at:g}") for at in round_steps(0, end, 14) if at <= end]
    return Axis(f"{clocks} seconds since trading began", end, ticks, lambda at: f"{at:.2f} s")


def _explain_latency(run: StoredRun, samples: int) -> str:
    what = f"Order to acknowledgement as a member sees it, of {plural(samples, 'sampled order')}. "
    if run.is_local:
        return what + "Virtual: it counts simulated hops and waits, and no computing."
    if run.is_chaos:
        return what + "It includes the wait behind other messages."
    return what + "At full speed, most of it is the wait behind other messages."


def throughput(run: StoredRun) -> Section:
    title, timeline = "Throughput and latency", run.timeline
    if timeline is None or not timeline.slices:
        return Section(title, [NO_TIMELINE if timeline is None else "No round was finished."])
    axis, marks = time_axis(timeline), _marks(timeline)
    note = "A class's messages count once their whole round is answered. A quote side is one."
    if run.is_chaos:
        note += " Chaos paces trading, so this is no measure of capacity."
    if timeline.earlier_messages:
        note += f" The run was resumed here, after {timeline.earlier_messages:,} messages."
    rates = [Line("messages", message_rates(timeline))]
    blocks: list[Block] = [Chart("Throughput", "a second", axis, rates, marks, note, "area")]
    if samples := sum(timeline.latencies().values()):
        ranks = {"median": 50, "99th percentile": 99}
        lines = [Line(name, latency_percentiles(timeline, rank)) for name, rank in ranks.items()]
        unit, note = "virtual ms" if run.is_local else "ms", _explain_latency(run, samples)
        blocks.append(Chart("Order latency", unit, axis, lines, marks, note, is_logarithmic=True))
    return Section(title, blocks)


def outages(run: StoredRun) -> Section:
    disruptions = run.disruptions()
    takeovers = run.timeline.takeovers if run.timeline else []
    blocks: list[Block] = []
    if len(disruptions) > MOST_ROWS:
        blocks.append(_outages_by_kind(disruptions))
    if disruptions:
        blocks.append(_each_outage(run, disruptions))
    if takeovers:
        rows = [(_seconds(each.at_ms), _describe(each)) for each in takeovers[:MOST_OUTAGES]]
        note = "As the driver learned of them, at its next look at the supervisor."
        title = f"Changes of primary ({_first(len(rows), len(takeovers))})"
        blocks.append(Table(title, ("At (s)", "What"), rows, note, is_folded=True))
    failovers = plural(run.summary.failovers, "failover")
    return Section("Outages", blocks or [f"No fault was scheduled; {failovers}."])


def load(run: StoredRun) -> Section:
    blocks: list[Block] = [_load_by_class(run), _load_by_node(run)]
    if run.timeline and len(work := run.timeline.work) > 2:
        totals = sum((Counter(part.primary) for part in work), Counter[int]())
        nodes = sorted(node for node, _ in totals.most_common(MOST_NODE_LINES))
        lines = [Line(f"node {node}", _work_rates(work, node)) for node in nodes]
        axis, marks = time_axis(run.timeline), _marks(run.timeline)
        blocks.append(Chart("Work of each node's primaries", "KiB a second", axis, lines, marks))
    return Section("Load", blocks)


def _work_rates(work: list[Work], node: int) -> list[Point]:
    return over_time(work, lambda part, seconds: part.primary.get(node, 0) / 1024 / seconds)


def _marks(timeline: Timeline) -> list[Mark]:
    why = "Chaos holds trading back while a lost node or actor starts again."
    marks = [
        Mark("pause", start / 1000, end / 1000, "", why)
        for start, end in timeline.pauses_ms[:MOST_MARKS]
    ]
    for each in timeline.disruptions[:MOST_MARKS]:
        at, length = (each.at_ms or 0) / 1000, each.outage_ms
        outage = "never answered" if length is None else f"outage {figure(length)} ms"
        until = timeline.length_ms() / 1000 if length is None else at + length / 1000
        title = f"{at:.2f} s: {each.kind}, {each.target}; {outage}"
        marks.append(Mark("move" if each.kind in PLANNED else "fault", at, until, each.kind, title))
    for change in sorted(timeline.takeovers[:MOST_MARKS], key=lambda each: each.is_promotion):
        at = change.at_ms / 1000
        title = f"{at:.2f} s: {_describe(change)}"
        marks.append(Mark("promotion" if change.is_promotion else "handover", at, at, "", title))
    return marks


def _describe(change: Takeover) -> str:
    more = change.count - len(change.machines)
    machines = ", ".join(change.machines) + f" and {more:,} more" * bool(more)
    if change.is_promotion:
        return f"{change.host} was promoted for {machines}"
    return f"{change.host} was handed {machines}"


def _each_outage(run: StoredRun, disruptions: list[Disruption]) -> Table:
    longest = max(each.outage_ms or 0 for each in disruptions) or 1
    rows: Rows = [
        (
            NOTHING if each.at_ms is None else _seconds(each.at_ms),
            each.kind,
            each.target,
            each.detail,
            Number("unanswered" if each.outage_ms is None else f"{each.outage_ms:,.1f}"),
            Bar([max(0, each.outage_ms or 0) / longest], each.kind),
        )
        for each in disruptions[:MOST_OUTAGES]
    ]
    unit = "virtual ms" if run.is_local else "ms"
    return Table(
        f"Each fault and move ({_first(len(rows), len(disruptions))})",
        ("At (s)", "Kind", "Target", "Detail", f"Outage ({unit})", ""),
        rows,
        "A member sends an order to each class concerned as the fault strikes. "
        "The outage ends with the last answer.",
        is_folded=len(rows) > MOST_ROWS,
    )


def outages_by_kind(disruptions: list[Disruption]) -> dict[str, list[float]]:
    kinds: dict[str, list[float]] = {}
    for each in sorted(disruptions, key=lambda each: each.kind):
        if each.outage_ms is not None:
            kinds.setdefault(each.kind, []).append(each.outage_ms)
    return kinds


def _outages_by_kind(disruptions: list[Disruption]) -> Table:
    rows: Rows = [
        (kind, len(times), Number(figure(median(times))), Number(figure(max(times))))
        for kind, times in outages_by_kind(disruptions).items()
    ]
    return Table("By kind", ("Kind", "Times", "Median (ms)", "Longest (ms)"), rows)


def _load_by_class(run: StoredRun) -> Table:
    listings = sorted(run.activity.listings, key=lambda listing: -listing.messages)
    shown, rest = listings[:MOST_ROWS], listings[MOST_ROWS:]
    total, most = sum(each.messages for each in listings), max([1, *(e.messages for e in shown)])
    rows: Rows = [
        (
            run.title_of(each),
            Number(each.node),
            *(each.series, each.trades, each.routed, each.messages),
            percent(each.messages, total),
            Bar([each.messages / most], f"{each.messages:,} messages"),
        )
        for each in shown
    ]
    if rest:
        counts = ("series", "trades", "routed", "messages")
        sums = [sum(getattr(each, count) for each in rest) for count in counts]
        rows.append((plural(len(rest), "other"), NOTHING, *sums, percent(sums[-1], total), ""))
    columns = ("Class", "Home node", "Series", "Trades", "ISOs routed", "Messages", "Share", "")
    return Table("By class", columns, rows)


def _load_by_node(run: StoredRun) -> Table:
    table = Table(
        "By node",
        ["Node", "Actors", "Classes at home", "Their messages"],
        rows=list(_node_rows(run)),
    )
    if run.timeline and run.timeline.work:
        table.columns = [*table.columns, "As primary (MiB)", "As standby (MiB)"]
        table.keys = ("as primary", "as standby")
        table.note = "Bytes that the exchange's machines handled and sent, which follow CPU time."
    table.columns = [*table.columns, ""]
    return table


def _node_rows(run: StoredRun) -> Iterator[Sequence[Cell]]:
    nodes, work = range(run.plan.nodes), run.timeline.work if run.timeline else []
    actors = Counter(host.node for host in run.plan.hosts.values())
    homes = [[each for each in run.activity.listings if each.node == node] for node in nodes]
    messages = [sum(each.messages for each in home) for home in homes]
    weights = [
        (sum(w.primary.get(node, 0) for w in work), sum(w.standby.get(node, 0) for w in work))
        for node in nodes
    ]
    bars: Sequence[Sequence[int]] = weights if work else [[count] for count in messages]
    most = max(map(sum, bars)) or 1
    for node in nodes:
        name = f"node\N{NO-BREAK SPACE}{node}" + " (drained)" * (node in run.plan.drained)
        sizes = [Number(f"{weight / MEBIBYTE:,.1f}") for weight in weights[node] if work]
        bar = Bar([part / most for part in bars[node]], name)
        yield name, actors[node], len(homes[node]), messages[node], *sizes, bar


def _seconds(milliseconds: float) -> Number:
    return Number(f"{milliseconds / 1000:,.2f}")


def _first(shown: int, count: int) -> str:
    return f"{count:,}" if shown == count else f"the first {shown:,} of {count:,}"
