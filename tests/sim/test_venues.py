"""Several venues in one run: the ISOs between them, and the comparison of allocations."""

import csv
import json
from collections import Counter

import pytest

from strikebook.actors.class_actor import ClassActor
from strikebook.engine.allocation import PriceTime

SISTERS = """
run = { venues = ["emerald", "sapphire"], classes = 1, messages = 12_000 }
market = { expiries = 1, strikes = 3, order_share = 0.2, away_markets = 0, paired_share = 0.1 }
"""


@pytest.fixture
def stress(cli, tmp_path):
    def run(text=SISTERS):
        (tmp_path / "a.toml").write_text(text)
        flags = ["--runtime", "local", "--out", tmp_path / "run", "--json"]
        return json.loads(cli("stress", tmp_path / "a.toml", *flags).stdout)

    return run


def events_in(cli, folder):
    return list(map(json.loads, cli("replay", folder, "--json").stdout.splitlines()))


def test_each_venue_executes_the_others_isos(stress, cli, tmp_path):
    summary = stress()
    assert (summary["audit"]["violations"], summary["messages"]) == ([], 12_000)
    events = events_in(cli, tmp_path / "run")
    routed, executed = Counter(), Counter()
    for event in events:
        if event["event"] == "away-fill":
            routed[event["market"]] += event["qty"]
        elif event["event"] == "trade" and {"emerald", "sapphire"} & {event["buy"], event["sell"]}:
            executed[event["source"].partition(".")[0]] += event["qty"]
    assert routed == executed
    assert min(routed["emerald"], routed["sapphire"]) > 0
    assert any(event.get("rule", "").startswith("2040(d)") for event in events)


def test_the_audit_catches_an_iso_that_executes_twice(stress, monkeypatch):
    execute = ClassActor._execute_iso

    def twice(self, now, iso):
        execute(self, now, iso)
        return execute(self, now, iso)

    monkeypatch.setattr(ClassActor, "_execute_iso", twice)
    summary = stress()
    assert summary["duplicated"] > 0
    assert {line.partition(":")[0] for line in summary["audit"]["violations"]} == {"routes"}


def test_the_audit_knows_that_sapphire_goes_by_time(stress, monkeypatch):
    def latest_first(self, incoming, level, at_nbbo):
        return self.share(incoming.qty, level.entries()[::-1])

    monkeypatch.setattr(PriceTime, "allocate", latest_first)
    assert {line.partition(":")[0] for line in stress()["audit"]["violations"]} == {"priority"}


def test_pro_rata_spreads_the_same_flow_over_more_fills(stress, cli, tmp_path):
    stress()
    cli("records", tmp_path / "run")
    records = tmp_path / "run" / "records"
    assert (records / "sapphire" / "clearing.csv").read_text().count("\n") > 100
    rows = list(csv.DictReader((records / "allocation.csv").read_text().splitlines()))
    for venue in ("emerald", "sapphire"):
        own = [row for row in rows if row["venue"] == venue]
        pro_rata, price_time = (
            sum(int(row[f"{method}_resting_fills"]) for row in own)
            for method in ("pro_rata", "price_time")
        )
        assert pro_rata > price_time > 0


@pytest.mark.parametrize("venues", ["[]", '["emerald", "emerald"]', '["onyx"]'])
def test_a_bad_list_of_venues_is_refused(refusal, tmp_path, venues):
    (tmp_path / "a.toml").write_text(f"run.venues = {venues}")
    assert "run.venues" in refusal("stress", tmp_path / "a.toml", "--runtime", "local")


def test_the_fault_search_passes_across_three_venues(cli):
    result = cli("chaos", "search-venues", "--runtime", "local", "--seeds", 2, "--json")
    summary = json.loads(result.stdout)
    assert (summary["audit"]["violations"], summary["seeds"]) == ([], 2)
    assert summary["routed"] > 0
