"""Recovery from the data directory, and what happens when that is torn, damaged or full."""

import pytest

from strikebook.cluster.errors import BadInput, ClusterFailure
from strikebook.cluster.local import LocalRuntime
from strikebook.cluster.records import RecordReader
from strikebook.sim.replay import replay
from strikebook.sim.watcher import Watcher
from tests.cluster.rig import CLASS, Rig

NO_SNAPSHOTS = {"fsync": True, "snapshot_bytes": 10**9}


def damage_middle(rig, host):
    """Flip a bit in the middle of a host's journal; return the file and that record's offset."""
    path = rig.latest_segment(host)
    middle = len(rig.media.files[path]) // 2
    reader = RecordReader(rig.disk, path, "journal")
    offset = max(reader.end for _ in reader if reader.end <= middle)
    rig.media.files[path][middle] ^= 1
    return path, offset


@pytest.mark.parametrize("second_crash_ms", [0.2, 0.7, 1.2, 1.7, 2.2, 3, 5, 60])
def test_every_process_dies_and_then_dies_again_while_recovering(second_crash_ms):
    rig = Rig()
    rig.allow(60)
    assert 0 < rig.run(40) < 60
    rig.crash()
    rig.start()
    rig.run(second_crash_ms)
    rig.crash()
    assert rig.finish().trades > 100


def test_a_torn_tail_is_dropped():
    rig = Rig()
    rig.trade_to(20)
    paths = [rig.latest_segment(host) for host in rig.copies()]
    rig.crash()
    sizes = [len(rig.media.files[path]) for path in paths]
    for path in paths:
        rig.media.files[path] += b"SB\x40\x00\x00\x00half a record"
    rig.start()
    assert [len(rig.media.files[path]) for path in paths] == sizes
    rig.finish()


@pytest.mark.parametrize("which", [0, 1], ids=["primary", "standby"])
def test_damage_in_one_copy_is_repaired_from_the_other(which):
    rig = Rig(failover=NO_SNAPSHOTS)
    rig.trade_to(20)
    host = rig.copies()[which]
    rig.crash()
    path, offset = damage_middle(rig, host)
    rig.finish()
    assert rig.latest_segment(host) != path
    (repaired,) = replay(rig.disk, rig.plan, Watcher()).repaired
    assert f"{path} at offset {offset}" in repaired


def test_damage_in_both_copies_is_refused_by_file_and_offset():
    rig = Rig(failover=NO_SNAPSHOTS)
    rig.trade_to(20)
    hosts = rig.copies()
    rig.crash()
    places = [damage_middle(rig, host) for host in hosts]
    for attempt in (rig.finish, lambda: replay(rig.disk, rig.plan, Watcher())):
        with pytest.raises(BadInput) as refusal:
            attempt()
        assert all(f"{path} at offset {offset}" in str(refusal.value) for path, offset in places)


def test_a_copy_that_lost_its_last_entries_does_not_win():
    rig = Rig(failover=NO_SNAPSHOTS)
    rig.trade_to(20)
    path = rig.latest_segment(rig.copies()[0])
    rig.crash()
    del rig.media.files[path][-3000:]
    rig.finish()


def test_a_node_whose_disk_is_gone_is_rebuilt_from_the_others():
    rig = Rig(keeps_history=False)
    rig.trade_to(20)
    rig.crash()
    for path in [path for path in rig.media.files if path.startswith("node-1/")]:
        del rig.media.files[path]
    rig.finish()


def test_full_disks_stop_acknowledgements_until_there_is_room():
    rig = Rig()
    rig.trade_to(20)
    hosts = [name for name, host in rig.plan.hosts.items() if host.role in ("class", "standby")]
    for host in hosts:
        rig.runtime.fill_disk(host, True)
    rig.allow(60)
    assert rig.run(5000) == 20
    with pytest.raises(ClusterFailure, match=f"{CLASS} acknowledges nothing.*No space left"):
        rig.runtime.check("stopped")
    for host in hosts:
        rig.runtime.fill_disk(host, False)
    assert rig.run(5000) == 60
    rig.finish()


def test_without_history_a_copy_keeps_one_segment():
    rig = Rig(keeps_history=False)
    rig.trade_to(60)
    latest = rig.latest_segment(rig.copies()[0])
    assert int(latest[-16:-8]) > 1
    assert rig.disk.names(latest.rpartition("/")[0]) == [latest.rpartition("/")[2]]


@pytest.mark.parametrize("fsync", [True, False])
def test_a_copy_whose_tail_is_in_doubt_waits_for_the_other(fsync):
    rig = Rig(failover=NO_SNAPSHOTS | {"fsync": fsync})
    rig.trade_to(20)
    primary, standby = rig.copies()
    rig.runtime.freeze(standby, True)
    rig.runtime.kill(primary)
    journal = rig.media.files[rig.latest_segment(primary)]
    journal[-4096:] = bytes(4096)
    rig.run(3000)
    rig.runtime.freeze(standby, False)
    rig.trade_to(60)
    rig.runtime.converge()
    assert rig.finish().lost == 0


def test_a_standby_that_has_gone_quiet_is_not_promoted():
    rig = Rig(keeps_history=False)
    rig.trade_to(20)
    primary, standby = rig.copies()
    rig.runtime.power(rig.plan.hosts[standby].node, on=False)
    rig.run(300)
    rig.runtime.kill(primary)
    rig.trade_to(60)
    assert rig.copies()[0] == primary


def test_without_the_supervisors_journal_no_copy_is_trusted():
    rig = Rig()
    rig.trade_to(20)
    rig.crash()
    for path in [path for path in rig.media.files if "/supervisor/" in path]:
        del rig.media.files[path]
    with pytest.raises(BadInput, match="the supervisor's journal in node-0/supervisor/ is missing"):
        rig.finish()


def test_a_session_finishes_without_a_node_that_never_returns(monkeypatch):
    rig = Rig()
    rig.trade_to(20)
    start = LocalRuntime.start
    monkeypatch.setattr(
        LocalRuntime, "start", lambda self, plan: (start(self, plan), self.power(2, on=False))
    )
    assert {actor.node for actor in rig.finish().actors} == {0, 1}
