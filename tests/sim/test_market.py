"""The simulated market does what a real one does, and a stored run can be checked again."""

import json
import shutil
from collections import Counter

import pytest
from typer.testing import CliRunner

from strikebook.cli.main import app
from strikebook.sim import run_directory

CONFIG = """
[run]
classes = 3
messages = 90_000
[market]
round_messages = 100
rounds_in_flight = 2
expiries = 2
strikes = 8
order_share = 0.05
outages = 500
halts = 100
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    (folder / "run.toml").write_text(CONFIG)
    words = [
        "stress",
        f"{folder}/run.toml",
        "--runtime",
        "local",
        "--out",
        f"{folder}/out",
        "--json",
    ]
    summary = json.loads(CliRunner().invoke(app, words).stdout)
    replayed = CliRunner().invoke(app, ["replay", f"{folder}/out", "--json"]).stdout
    return folder / "out", summary, [json.loads(line) for line in replayed.splitlines()]


def test_it_sends_exactly_the_messages_asked_for(run):
    _, summary, _ = run
    assert (summary["messages"], summary["series"], summary["audit"]["passed"]) == (
        90_000,
        96,
        True,
    )


def test_quotes_far_outnumber_orders_and_classes_are_skewed(run):
    _, _, events = run
    sides = Counter()
    for event in events:
        sides[event.get("class")] += event.get("count", 0)
    assert sides.total() > 10 * sum(event.get("request") == "order" for event in events)
    assert sides["XAAA"] > 1.5 * sides["XAAC"] > 0


def test_every_role_has_work(run):
    _, _, events = run
    seen = {event["event"] for event in events} | {event.get("request") for event in events}
    assert seen >= {
        "routed",
        "away-fill",
        "returned",
        "self-help",
        "nbbos",
        "arm-engaged",
        "reenter",
    }
    assert seen >= {
        "halted",
        "resuming",
        "cancel",
        "replace",
        "equote",
        "quote-repriced",
    }
    rules = {event["rule"] for event in events if event["event"] == "trade"}
    assert rules >= {"514(d)(1)", "514(e)(1)", "514(e)(2)", "514(g)(1)", "514(g)(2)", "514(h)(1)"}


def test_replay_reproduces_every_event(run):
    _, summary, events = run
    assert (events[-1]["passed"], events[-1]["digest"]) == (True, summary["digest"])
    assert sum(event["event"] == "trade" for event in events) == summary["trades"] > 500


def test_audit_of_the_stored_run_gives_its_summary(cli, run):
    out, summary, _ = run
    assert json.loads(cli("audit", out, "--json").stdout) == summary


def copy_with_record(run, tmp_path):
    copy = shutil.copytree(run[0], tmp_path / "copy")
    return copy, next(copy.glob("node-0/participants.0/participants.XAAB/*.journal"))


def test_audit_fails_a_record_that_ends_early(cli, run, tmp_path):
    copy, record = copy_with_record(run, tmp_path)
    record.write_bytes(record.read_bytes()[:100_000])
    result = cli("audit", copy)
    assert result.exit_code == 1
    assert "that of XAAB ends early" in result.stdout


def test_audit_refuses_a_damaged_record(refusal, run, tmp_path):
    copy, record = copy_with_record(run, tmp_path)
    data = bytearray(record.read_bytes())
    data[50_000] ^= 1
    record.write_bytes(data)
    assert refusal("audit", copy).startswith(f"{record} at offset ")


def test_a_directory_is_neither_overwritten_nor_shared(refusal, run):
    out, _, _ = run
    assert "is not empty" in refusal("stress", "--out", out)
    with run_directory.reopen(str(out)):
        assert "in use by another exchange" in refusal("resume", out)


def test_packing_and_shards_change_the_actors_and_keep_the_audit_clean(cli, tmp_path):
    shards = "".join(f"{role}_shards = 2\n" for role in ("nbbo", "router", "monitor", "arm"))
    (tmp_path / "run.toml").write_text(f"[cluster]\nclasses_per_actor = 3\n{shards}")
    flags = ["--runtime", "local", "--classes", 5, "--messages", 20_000, "--nodes", 3, "--json"]
    summary = json.loads(cli("stress", tmp_path / "run.toml", *flags).stdout)
    classes = [actor["name"] for actor in summary["actors"] if actor["role"] == "class"]
    assert classes == ["emerald.class.XAAA+XAAC+XAAE", "emerald.class.XAAB+XAAD"]
    assert sum(actor["role"] == "order-monitor" for actor in summary["actors"]) == 2
    assert summary["audit"]["passed"]


def test_with_failover_off_there_is_no_standby_and_no_replay(cli, refusal, tmp_path):
    (tmp_path / "run.toml").write_text("failover.enabled = false")
    flags = ["--runtime", "local", "--messages", 5000, "--out", tmp_path / "out", "--json"]
    summary = json.loads(cli("stress", tmp_path / "run.toml", *flags).stdout)
    assert summary["audit"]["passed"]
    assert not {"standby", "supervisor"} & {actor["role"] for actor in summary["actors"]}
    assert "no journals" in refusal("replay", tmp_path / "out")


def test_a_schedule_of_faults_is_followed(cli, refusal, tmp_path):
    schedule = tmp_path / "run.toml"
    schedule.write_text(
        '[run]\nmessages = 5000\n[[faults]]\nkind = "freeze"\nat = "1s"\ntarget = "XAAB"\n'
        '[[faults]]\nkind = "partition"\nat = "1100ms"\ntarget = "router"\ndirection = "out"\n'
    )
    summary = json.loads(cli("chaos", schedule, "--runtime", "local", "--json").stdout)
    struck = [(fault["kind"], fault["target"]) for fault in summary["faults"]]
    assert struck == [("freeze", "emerald.class.XAAB"), ("partition", "emerald.router.0")]
    assert summary["audit"]["passed"]
    assert 500 < summary["faults"][0]["outage_ms"] < 1500
    schedule.write_text(schedule.read_text().replace("router", "ruoter"))
    assert 'did you mean "router"?' in refusal("chaos", schedule)
