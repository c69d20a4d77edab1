"""Each ready-made stress configuration shows what it is named for, and its records add up."""

import csv
import json
import shutil
from collections import Counter

import pytest

from strikebook.sim.records.files import as_cell


@pytest.fixture
def events_of(cli, tmp_path):
    def run(*words):
        shutil.rmtree(tmp_path)
        flags = ["--runtime", "local", "--out", tmp_path, "--json"]
        assert json.loads(cli(*words, *flags).stdout)["audit"]["violations"] == []
        events = list(map(json.loads, cli("replay", tmp_path, "--json").stdout.splitlines()))
        return events, Counter(event["event"] for event in events)

    return run


def test_opening_rush(events_of):
    events, kinds = events_of("stress", "opening-rush", "--classes", 1, "--messages", 30_000)
    assert kinds["opened"] == 200
    assert kinds["imbalance"] > 0
    assert sum(event["event"] == "trade" and event["rule"] == "503(f)(2)" for event in events) > 20


def test_flash_crash(events_of):
    events, kinds = events_of("stress", "flash-crash", "--classes", 1, "--messages", 75_000)
    (breaker,) = (event for event in events if event["event"] == "circuit-breaker")
    later = Counter(
        event["event"] for event in events if event.get("time", "") > "2027-01-04T14:45"
    )
    assert (breaker["level"], kinds["halted"], later["opened"]) == (1, 1, 200)
    assert later["trade"] > 0


def test_quote_storm(events_of):
    events, kinds = events_of("stress", "quote-storm", "--classes", 3, "--messages", 90_000)
    assert "612.02(b)" in {event["rule"] for event in events if event["event"] == "arm-locked"}
    assert kinds["arm-engaged"] > 10


def test_away_outage(events_of):
    events, _ = events_of("stress", "away-outage", "--classes", 1, "--messages", 60_000)
    changes = [(e["market"], e["declared"]) for e in events if e["event"] == "self-help"]
    assert changes == [("AWAY1", True), ("AWAY1", False)]


def test_the_fault_search_meets_every_part_of_the_day(events_of):
    events = [e for seed in range(1, 7) for e in events_of("chaos", "--seed", seed)[0]]
    day = {"opened", "imbalance", "closed", "pre-opening", "circuit-breaker", "limit-state-changed"}
    risk = {"arm-locked", "side-blocked", "rate-warning", "rate-exceeded"}
    errors = {"ruling", "adjusted", "market-event"}
    assert day | risk | errors | {"auction-started"} <= {event["event"] for event in events}
    rules = {"502", "507(c)", "516(l)", "519A(a)", "519C(a)", "519C(b)", "612.02(b)", "515(h)(1)"}
    assert rules <= {event.get("rule") for event in events}


def test_the_records_agree_with_the_events(events_of, cli, tmp_path):
    config = tmp_path.parent / "errors.toml"
    market = "order_share = 0.1, error_share = 0.02, makers = 1, away_lead = 0.5, halts = 900"
    config.write_text(f"market = {{ {market}, rounds_in_flight = 2 }}")
    events, kinds = events_of("stress", config, "--classes", 2, "--messages", 60_000)
    cli("records", tmp_path)
    tables = {
        path.stem: list(csv.DictReader(path.read_text().splitlines()))
        for path in (tmp_path / "records").iterdir()
    }
    statuses = Counter(row["status"] for row in tables["clearing"])
    assert statuses == {name: 2 * kinds[name] for name in ("trade", "adjusted", "nullified")}
    signs = {"trade": 1, "nullified": -1}
    volume = sum(
        signs[event["event"]] * event["qty"] for event in events if event["event"] in signs
    )
    assert sum(int(row["contracts"]) for row in tables["open-close"]) == 2 * volume
    assert all(row["clearing"] for row in tables["clearing"])
    assert sum(int(row["classes"]) for row in tables["obligations"]) == 2
    assert {row["report"] for row in tables["liquidity-takers"]} == {"531(a)", "531(c)"}


def test_a_name_stays_text_in_a_spreadsheet():
    assert [as_cell(value) for value in ("=SUM(A1)", "o1", -5)] == ["'=SUM(A1)", "o1", -5]
