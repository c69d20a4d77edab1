import csv
import errno
import json
import re
import shutil
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path

import pytest
from typer.testing import CliRunner

from strikebook.cli.main import app
from strikebook.cluster.process import Load
from strikebook.engine.events import Accepted, Fill, Trade
from strikebook.engine.prices import DOLLAR, MILLISECOND, SECOND
from strikebook.engine.strategies.messages import StrategyFill
from strikebook.sim.audit.stock_audit import CONTINGENT_CROSS
from strikebook.sim.market.messages import Progress
from strikebook.sim.report.exports import FILES, Sheet, exporting
from strikebook.sim.report.sampler import MOST_SLICES, Sampler
from strikebook.sim.report.stored_run import open_run, survey
from strikebook.sim.report.timeline import histogram_of, percentile_ms
from strikebook.sim.strategy_names import StrategyNames
from strikebook.sim.watcher import Watcher
from tests.sim.test_lobster import ROWS, written
from tests.test_samples import unpack

SAMPLES = Path(__file__).parents[1] / "samples"
CHAOS = ("chaos", str(SAMPLES / "v2/config.toml"), "--runtime", "local", "--nodes", "2", "--json")
SMALL = ("stress", "--runtime", "local", "--messages", "3000", "--classes", "1", "--json")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.texts = Counter(), [], []
        self.feed(path.read_text("utf-8"))
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.addresses += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.texts += [data] * (self.lasttag != "style")


def stored(factory, words):
    folder = factory.mktemp("run")
    result = CliRunner().invoke(app, [*words, "--out", str(folder)], catch_exceptions=False)
    return folder, json.loads(result.stdout)


@pytest.fixture(scope="module")
def chaos(tmp_path_factory):
    """Three venues, through a kill and a close."""
    return stored(tmp_path_factory, CHAOS)


@pytest.fixture(scope="module")
def stress(tmp_path_factory):
    return stored(tmp_path_factory, SMALL)


@pytest.fixture
def copy(stress, tmp_path):
    return shutil.copytree(stress[0], tmp_path / "copy")


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file))


def test_the_page_starts_with_the_verdict_and_needs_nothing_else(chaos):
    folder, summary = chaos
    page = Page(folder / "report.html")
    assert page.text.index("Audit passed 3,000 messages") < page.text.index("Throughput")
    assert not page.tags.keys() & {"script", "link", "img"}
    assert [a for a in page.addresses if a[0] != "#"] == [f"exports/{name}" for name in FILES]
    (fault,) = summary["faults"]
    assert f"kill {fault['target']} {fault['detail']}".strip() in page.text
    assert "Outage (virtual ms)" in page.text
    assert f"was promoted for {fault['target']}" in page.text
    for venue in ("Emerald", "Sapphire", "Pearl"):
        assert f"By participant on {venue}" in page.text
        assert f"Spread on {venue}" in page.text


def test_the_counts_agree_with_the_audit(chaos):
    folder, summary = chaos
    run = open_run(str(folder))
    survey(run, Watcher())
    for count in ("messages", "trades", "routed", "series"):
        assert sum(getattr(each, count) for each in run.activity.listings) == summary[count]
    for name, venue in run.activity.venues.items():
        volume = sum(each.volume for each in run.activity.listings if each.venue == name)
        volume -= venue.volume_by_rule[CONTINGENT_CROSS]
        assert sum(share.volume for share in venue.members.values()) == 2 * volume > 0
    assert sum(part.messages for part in run.timeline.slices) == summary["messages"]
    assert run.timeline.disruptions[0].at_ms == 1000
    assert percentile_ms(run.timeline.latencies(), 50) >= 1  # Two hops at the least.


def test_options_imply_the_price_of_their_stock(chaos):
    run = open_run(str(chaos[0]))
    survey(run, Watcher())
    first = [next(filter(None, each.quotations.prices)) for each in run.activity.listings]
    assert first == pytest.approx([first[-1]] * 3, rel=0.005)


@pytest.mark.parametrize(("name", "words"), [("chaos", CHAOS), ("stress", SMALL)])
def test_sampling_leaves_a_seeded_run_as_it_was(cli, request, name, words):
    plain, (_, sampled) = json.loads(cli(*words).stdout), request.getfixturevalue(name)
    assert plain | {"seconds": 0} == sampled | {"seconds": 0}


def test_the_exports_hold_every_trade_in_both_forms(chaos):
    folder, summary = chaos
    trades, lines, events, event_lines = (rows_of(folder / "exports" / name) for name in FILES)
    assert len(trades) == summary["trades"]
    assert trades == [{k: json.dumps(v).strip('"') for k, v in line.items()} for line in lines]
    assert {t["rule"] for t in trades if not (t["buyer"] and t["seller"])} == {CONTINGENT_CROSS}
    assert [row["event"] for row in events] == [line["event"] for line in event_lines]
    filled = sum(trade["rule"] != CONTINGENT_CROSS for trade in trades)
    kinds = Counter(row["event"] for row in events)
    assert (kinds["fill"], kinds["routed"]) == (2 * filled, summary["routed"])


def test_names_stay_text_in_csv_and_a_lost_listing_stops_no_export(tmp_path):
    news = [
        Trade(1, 0, 2, DOLLAR, "=1+1", "MM", "514(b)"),
        Fill(1, "@BRK", "=1+1", 0, 0, 2, DOLLAR, False),
        Fill(1, "MM", "", 0, 1, 2, DOLLAR, True),
        Accepted(7, "-A", 'x,"\n', "order"),
        StrategyFill("BRK", "c", 9, 0, 1, -DOLLAR),
    ]
    with exporting(tmp_path) as exports:
        exports.add("emerald", StrategyNames("emerald", "XYZ", ["XYZ-C"]), 0, news)
    (trade,), (line,), events, _ = (rows_of(tmp_path / "exports" / name) for name in FILES)
    assert (trade["buyer"], trade["buy_id"], trade["resting"]) == ("'@BRK", "'=1+1", "sell")
    assert (line["buyer"], line["buy_id"]) == ("@BRK", "=1+1")
    assert (events[3]["member"], events[3]["id"], events[4]["price"]) == ("'-A", 'x,"\n', "-1.00")


def test_a_disk_too_full_for_the_exports_costs_neither_the_result_nor_the_page(
    cli, tmp_path, monkeypatch
):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Sheet, "write", fail)
    result = cli(*SMALL, "--out", tmp_path)
    assert (result.exit_code, list((tmp_path / "exports").iterdir())) == (0, [])
    assert "were not exported" in result.stderr
    assert "Audit passed" in Page(tmp_path / "report.html").text


def test_the_page_is_made_again_just_as_it_was(cli, chaos):
    before = (chaos[0] / "report.html").read_bytes()
    assert cli("report", chaos[0], "--no-exports").stdout == f"{chaos[0] / 'report.html'}\n"
    assert (chaos[0] / "report.html").read_bytes() == before


def test_a_failed_audit_leads_the_page_and_its_words_stay_text(cli, copy):
    summary = json.loads((copy / "summary.json").read_text())
    summary["audit"] = {"passed": False, "violations": ["sides: <script>x</script> lacks one"]}
    (copy / "summary.json").write_text(json.dumps(summary))
    assert cli("report", copy).exit_code == 1
    page = Page(copy / "report.html")
    assert re.search("Audit FAILED 1 violation.*<script>x</script>.*Throughput", page.text)
    assert "script" not in page.tags


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "changed since the run ended"),
        (Path.unlink, "the members' record is missing"),
    ],
)
def test_a_stored_verdict_does_not_cover_damaged_records(cli, copy, harm, words):
    harm(next(copy.glob("node-0/participants.0/participants.*/*.journal")))
    assert cli("report", copy).exit_code == 1
    assert re.search(f"Audit FAILED.*{words}", Page(copy / "report.html").text)


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_a_run_of_an_earlier_release_gets_all_but_the_timeline(cli, tmp_path, version):
    unpack(SAMPLES / version / "finished-run.tar.xz", tmp_path)
    assert cli("report", tmp_path).exit_code == 0
    text = Page(tmp_path / "report.html").text
    assert re.search("Audit passed.*has no timeline.*kill.*By participant", text)


def test_a_resumed_run_says_where_its_timeline_starts(cli, tmp_path):
    unpack(SAMPLES / "v1/interrupted-run.tar.xz", tmp_path)
    assert cli("report", tmp_path, "--no-exports").exit_code == 1
    printed = cli("resume", tmp_path, "--runtime", "local").stdout
    assert "report.html" in printed
    assert re.search("Audit passed.*was resumed here", Page(tmp_path / "report.html").text)
    for summary in (printed, cli("audit", tmp_path).stdout):
        assert "after resuming" in summary and "a second" not in summary


def test_a_lobster_replay_gets_a_report(cli, tmp_path):
    cli("stress", "--lobster", written(tmp_path, ROWS), "--runtime=local", "--out", tmp_path / "a")
    assert re.search("3 230 shares.*Agreed 3", Page(tmp_path / "a/report.html").text)


def test_the_stored_timeline_opens_and_a_newer_one_is_refused(cli, refusal, copy):
    text = (SAMPLES / "v3/timeline.json").read_text()
    (copy / "timeline.json").write_text(text)
    assert cli("report", copy, "--no-exports").exit_code == 0
    assert re.search("1.00 s: kill.*was promoted", Page(copy / "report.html").text)
    (copy / "timeline.json").write_text(text.replace('"version":1', '"version":2'))
    assert "version 2 needs a newer Strikebook" in refusal("report", copy)
    (copy / "timeline.json").write_text(text[:99])
    assert "timeline.json: " in refusal("report", copy)


def test_compare_sets_figures_and_settings_side_by_side(cli, chaos, stress, tmp_path):
    page = tmp_path / "both.html"
    result = json.loads(cli("compare", stress[0], chaos[0], "--json", "--html", page).stdout)
    assert result["measures"]["classes"] == {"a": 1, "b": 3, "percent": 200}
    assert result["measures"]["messages_per_second"]["b"] is None
    assert result["settings"]["market.round"] == {"a": "100ms", "b": "200ms"}
    assert (result["runs"]["job"], result["same_digest"]) == ({"a": "stress", "b": "chaos"}, False)
    assert re.search("A: Audit passed.*B: Audit passed.*kill 0 1", Page(page).text)
    manual = (Path(__file__).parents[2] / "docs/reports.md").read_text()
    assert [key for key in (*result["runs"], *result["measures"]) if f"`{key}`" not in manual] == []


def test_compare_knows_a_run_from_its_copy_and_real_time_from_virtual(cli, refusal, stress, copy):
    assert "The digests match" in cli("compare", stress[0], copy).stdout
    summary = copy / "summary.json"
    summary.write_text(summary.read_text().replace('"local"', '"ray"'))
    measures = json.loads(cli("compare", stress[0], copy, "--json").stdout)["measures"]
    assert (measures["latency_p50_ms"]["percent"], measures["trades"]["percent"]) == (None, 0)
    assert "no run is stored here" in refusal("compare", copy, copy / "exports")
    assert "--html" in refusal("compare", copy, copy, "--html", copy / "no/such.html")


class Steady:
    """A runtime whose one class does the same in every tenth of a second."""

    def __init__(self, plan):
        self.plan, self.now = plan, 0
        self.spec = next(spec for spec in plan.machines.values() if spec.role == "class")
        self.clock = self.stopwatch = lambda: self.now
        self.grants, self.latencies = dict, lambda: [MILLISECOND]

    def loads(self):
        return {self.spec.home: {self.spec.name: Load(True, 1, 0, 0, 0, self.now // MILLISECOND)}}


def test_a_long_timeline_is_bounded_and_keeps_its_totals(stress):
    runtime = Steady(open_run(str(stress[0])).plan)
    sampler = Sampler(runtime, is_paced=False)
    sampler.start(Progress(0, 0, 0, 0))
    for step in range(1, 36_001):
        runtime.now += SECOND // 10
        sampler.sample(progress := Progress(step, step, 7 * step, step))
    sampler.finish(progress)
    slices, work = sampler.timeline.slices, sampler.timeline.work
    assert (
        MOST_SLICES // 2
        <= min(len(slices), len(work))
        <= max(len(slices), len(work))
        <= MOST_SLICES
    )
    assert (sum(part.messages for part in slices), slices[-1].end_ms) == (7 * 36_000, 3_600_000)
    assert sum(sum(part.primary.values()) for part in work) == 3_600_000


def test_percentiles_go_by_nearest_rank_to_two_digits():
    histogram = histogram_of([1_234_567] * 98 + [56_789_000, 2 * SECOND])
    assert [percentile_ms(histogram, rank) for rank in (50, 99, 100)] == [1.2, 57, 2000]
    assert percentile_ms({}, 50) is None
