"""report.html, and the exports beside it."""

from pathlib import Path

from msgspec.structs import asdict

from strikebook.cluster.disk import FileDisk
from strikebook.sim.printing import plural
from strikebook.sim.report import cluster_sections, exports, market_sections
from strikebook.sim.report.charts import figure
from strikebook.sim.report.measures import describe, measure
from strikebook.sim.report.page import Banner, Block, Link, Number, Page, Rows, Section, Table, Tile
from strikebook.sim.report.stored_run import StoredRun, open_run, survey
from strikebook.sim.report.timeline import Timeline, write_timeline
from strikebook.sim.run_directory import REPORT
from strikebook.sim.summary import Summary
from strikebook.sim.watcher import Watcher


def report_on(disk: FileDisk, timeline: Timeline, watcher: Watcher) -> None:
    """For a run that has just ended. Its result must not be lost for want of a report."""
    try:
        # Resuming a finished run trades nothing, and its own timeline is worth more.
        if timeline.slices or not timeline.earlier_messages:
            write_timeline(disk, timeline)
        try:
            write_report(str(disk.root), watcher)
        except OSError as error:
            watcher.trouble(f"the trades and events were not exported: {error}")
            write_report(str(disk.root), watcher, with_exports=False)
    except OSError as error:
        watcher.trouble(f"no report was written: {error}")


def write_report(directory: str, watcher: Watcher, with_exports: bool = True) -> Summary:
    run = open_run(directory)
    if with_exports:
        with exports.exporting(Path(directory)) as files:
            survey(run, watcher, files)
    else:
        survey(run, watcher)
    run.disk.create(REPORT, _page(run).html(), sync=False)
    return run.summary


def banner_of(run: StoredRun, prefix: str = "") -> Banner:
    summary, verdict = run.summary, run.summary.audit
    counts = f"{summary.lost:,} lost, {summary.duplicated:,} duplicated"
    if verdict.passed:
        text = f"{summary.messages:,} messages checked against the members' own records: {counts}."
        return Banner(True, f"{prefix}Audit passed", text, [])
    listed = plural(len(verdict.violations), "violation")
    return Banner(False, f"{prefix}Audit FAILED", f"{listed} listed; {counts}.", verdict.violations)


def _page(run: StoredRun) -> Page:
    facts = describe(run)
    subtitle = [str(facts["job"]), str(facts["venues"]).title()]
    if runtime := run.summary.runtime:
        subtitle.append("local runtime" if run.is_local else runtime.title())
    subtitle += [plural(run.plan.nodes, "node"), f"seed {run.config.seed}"]
    sections = [
        cluster_sections.throughput(run),
        cluster_sections.outages(run),
        cluster_sections.load(run),
        market_sections.prices(run),
        market_sections.allocation(run),
        market_sections.routing(run),
        market_sections.risk(run),
        _about(run),
    ]
    return Page(
        "run report", run.name, [banner_of(run)], sections, " · ".join(subtitle), _tiles(run)
    )


def _tiles(run: StoredRun) -> list[Tile]:
    values = measure(run)
    text = {key: figure(value) for key, value in values.items() if value is not None}
    virtual = " (virtual)" * run.is_local
    classes = plural(len(run.activity.listings), "class", "classes")
    volumes = [f"{text[unit]} {unit}" for unit in ("contracts", "shares") if values[unit]]
    tiles = [
        Tile("Messages", text["messages"], f"{classes}, {text['series']} series"),
        Tile("Trades", text["trades"], ", ".join(volumes)),
    ]
    if rate := text.get("messages_per_second"):
        tiles.append(Tile("Messages a second", rate, f"over {text['seconds']} real seconds"))
    if latency := text.get("latency_p50_ms"):
        note = f"p99 {text['latency_p99_ms']} ms"
        tiles.append(Tile(f"Median latency{virtual}", f"{latency} ms", note))
    if longest := text.get("outage_longest_ms"):
        note = f"median {text['outage_median_ms']} ms"
        tiles.append(Tile(f"Longest outage{virtual}", f"{longest} ms", note))
    takeovers = run.timeline.takeovers if run.timeline else []
    promotions = plural(sum(each.count for each in takeovers if each.is_promotion), "promotion")
    tiles.append(Tile("Failovers", text["failovers"], promotions if run.timeline else ""))
    halts = plural(int(values["halts"] or 0), "halt")
    return [*tiles, Tile("Risk triggers", text["risk_triggers"], f"and {halts}")]


def _about(run: StoredRun) -> Section:
    facts = describe(run) | {"standbys": run.summary.standby or "unknown"}
    rows: Rows = [(name.title(), str(value)) for name, value in facts.items()]
    blocks: list[Block] = [Table("This run", (), rows, is_wide=False)]
    paths = [Path(exports.FOLDER, name) for name in exports.FILES]
    rows = [
        (Link(path.as_posix()), Number(f"{(run.disk.root / path).stat().st_size / 1024:,.0f} KiB"))
        for path in paths
        if (run.disk.root / path).is_file()
    ]
    note = "They lie beside this page. To write them again: strikebook report DIR"
    blocks.append(Table("Trades and events", (), rows, note, is_wide=False))
    if replayed := run.summary.lobster:
        rows = [(name.replace("_", " ").capitalize(), n) for name, n in asdict(replayed).items()]
        note = "Times in this report are those of the replay, not of the file."
        blocks.append(Table("The LOBSTER file's rows", (), rows, note, is_wide=False))
    return Section("Details and files", blocks)
