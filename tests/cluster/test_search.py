"""The fault search passes on the real code, and finds each bug that is planted in it."""

import json
import shlex

import pytest

from strikebook.cluster.frames import Append, Appended
from strikebook.cluster.host import Host
from strikebook.cluster.link import Receiver
from strikebook.cluster.primary import Primary
from strikebook.cluster.standby import Standby
from strikebook.engine import snapshot


def search(cli, *flags):
    result = cli("chaos", "--runtime", "local", "--json", *flags)
    return result.exit_code, json.loads(result.stdout)


def acknowledge_before_the_standby_has_the_input(monkeypatch):
    monkeypatch.setattr(Primary, "_waits_for_standby", lambda self: False)


def fence_nobody(monkeypatch):
    """A host goes on answering for any epoch, after it has heard of a later one."""
    receive = Host._receive

    def answer_anyway(self, frame):
        if isinstance(frame, Append) and frame.machine in self.primaries:
            for host in self.plan.hosts:
                self.post.send(host, Appended(frame.machine, frame.epoch, frame.position))
        receive(self, frame)

    monkeypatch.setattr(Host, "_receive", answer_anyway)


def keep_repeats(monkeypatch):
    def offer(self, number, packet):
        if number <= self.consumed:
            number = max(self.held, default=self.consumed) + 1
        self.held[number] = packet
        return True

    monkeypatch.setattr(Receiver, "offer", offer)


def forget_queue_order_in_snapshots(monkeypatch):
    save_entry = snapshot._save_entry

    def without_stamp(entry):
        stored = save_entry(entry)
        stored.stamp = 0
        return stored

    monkeypatch.setattr(snapshot, "_save_entry", without_stamp)


def answer_before_the_journal_is_synced(monkeypatch):
    monkeypatch.setattr("strikebook.cluster.journal.Journal.flush", lambda self: None)


def promote_without_applying_the_backlog(monkeypatch):
    monkeypatch.setattr(Standby, "catch_up", lambda self: self.unapplied.clear())


def test_a_slice_of_the_search_passes(cli):
    status, summary = search(cli, "--seeds", 6)
    assert (status, summary["audit"]["violations"]) == (0, [])
    assert (summary["seeds"], summary["lost"], summary["duplicated"]) == (6, 0, 0)
    assert len({fault["kind"] for fault in summary["faults"]}) == 6
    assert summary["failovers"] > 30


@pytest.mark.parametrize("nodes", [1, 2])
def test_the_search_passes_on_fewer_nodes(cli, nodes):
    status, summary = search(cli, "--seeds", 2, "--nodes", nodes)
    assert (status, summary["audit"]["violations"]) == (0, [])


def test_a_seed_repeats_exactly(cli):
    (_, first), (_, again), (_, other) = (search(cli, "--seed", seed) for seed in (5, 5, 6))
    assert (first["digest"], first["faults"]) == (again["digest"], again["faults"])
    assert first["digest"] != other["digest"]


@pytest.mark.parametrize(
    "plant",
    [
        acknowledge_before_the_standby_has_the_input,
        fence_nobody,
        keep_repeats,
        forget_queue_order_in_snapshots,
        answer_before_the_journal_is_synced,
        promote_without_applying_the_backlog,
    ],
)
def test_the_search_finds_a_planted_bug_and_says_how_to_repeat_it(cli, monkeypatch, plant):
    with monkeypatch.context() as planted:
        plant(planted)
        status, found = search(cli, "--seeds", 40)
        assert (status, found["audit"]["passed"]) == (1, False)
        command = shlex.split(found["repeat"])[1:]
        assert json.loads(cli(*command, "--json").stdout)["audit"] == found["audit"]
    assert cli(*command).exit_code == 0
