import pytest

from strikebook.actors.class_actor import ClassActor
from strikebook.cluster import link, primary
from strikebook.cluster.errors import ClusterFailure
from strikebook.cluster.plan import SUPERVISOR
from strikebook.engine.arm import Execution
from strikebook.engine.prices import MILLISECOND
from tests.cluster.rig import CLASS, Rig

ROLES = ("class.XAAA", "nbbo.0", "router.0", "order-monitor.0", "arm.0", "halts.0")


@pytest.mark.parametrize("nodes", [1, 3])
@pytest.mark.parametrize("role", ROLES)
def test_a_killed_machine_is_promoted_and_returns_home(role, nodes):
    rig, machine = Rig(nodes), f"emerald.{role}"
    _, standby = rig.copies(machine)
    rig.allow(60)
    assert 0 < rig.run(30) < 60
    rig.runtime.kill(machine)
    rig.run(10.2)
    assert rig.copies(machine)[0] == standby
    rig.runtime.converge()
    assert rig.copies(machine) == (machine, standby)
    rig.finish()


def test_every_standby_is_on_another_node():
    rig = Rig(nodes=2)
    hosts = rig.plan.hosts
    assert all(
        hosts[g.primary].node != hosts[g.standby].node for g in rig.runtime.grants().values()
    )


def test_trading_goes_on_without_the_supervisor():
    rig = Rig()
    rig.runtime.freeze(SUPERVISOR, True)
    rig.trade_to(60)
    rig.run(5000)
    rig.runtime.freeze(SUPERVISOR, False)
    rig.run(2000)
    assert {grant.epoch for grant in rig.runtime.grants().values()} == {1}


def test_a_restarted_supervisor_knows_its_epochs():
    rig = Rig()
    rig.runtime.kill(CLASS)
    rig.run(100)
    rig.runtime.converge()
    before = dict(rig.runtime.grants())
    rig.runtime.kill(SUPERVISOR)
    rig.run(3000)
    assert rig.runtime.grants() == before


def test_a_primary_cannot_drop_its_standby_by_itself():
    rig = Rig()
    rig.trade_to(10)
    _, standby = rig.copies()
    rig.runtime.freeze(SUPERVISOR, True)
    rig.runtime.freeze(standby, True)
    rig.allow(60)
    assert rig.run(10_000) == 10
    rig.runtime.freeze(SUPERVISOR, False)
    assert rig.run(3000) == 60


def test_a_class_moves_while_trading_and_never_runs_on_one_copy():
    rig = Rig()
    rig.allow(60)
    rig.run(20)
    rig.plan = rig.plan.with_move(CLASS, 0)
    rig.runtime.replan(rig.plan)
    rig.runtime.converge()
    grant = rig.runtime.grants()[CLASS]
    assert (rig.plan.hosts[grant.primary].node, grant.failovers) == (0, 0)
    rig.finish()


def test_a_drained_node_can_go_and_a_new_one_is_used():
    rig = Rig(nodes=2)
    rig.allow(30)
    rig.run(20)
    rig.plan = rig.plan.with_new_node().with_drained(1)
    rig.runtime.replan(rig.plan)
    rig.runtime.converge()
    before = dict(rig.runtime.grants())
    used = {rig.plan.hosts[host].node for g in before.values() for host in (g.primary, g.standby)}
    assert used == {0, 2}
    rig.runtime.power(1, on=False)
    rig.trade_to(60)
    rig.run(3000)
    assert rig.runtime.grants() == before
    rig.finish()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda market: [setattr(e, "stamp", 1) for side in market.sides for e in side.entries()],
        lambda market: market.makers["MM1"].arm.executions.append(Execution(0, 0, True, 1, 10)),
        lambda market: market.alarms.append(2**62),
    ],
    ids=["queue order", "risk count", "timer"],
)
def test_copies_that_differ_are_caught_at_the_next_checkpoint(spoil, monkeypatch):
    rig = Rig()
    rig.trade_to(10)
    standby = rig.runtime.processes[rig.copies()[1]][0].standbys[CLASS]
    standby.catch_up()
    actor = standby.replica.machine
    save = actor.save
    monkeypatch.setattr(actor, "save", lambda: (spoil(actor.engine.market), save())[1])
    with pytest.raises(ClusterFailure, match=f"the copies of {CLASS} differ"):
        rig.trade_to(60)


def test_a_receiver_that_stops_holds_its_senders_back(monkeypatch):
    monkeypatch.setattr(link, "WINDOW_BYTES", 500)
    monkeypatch.setattr(primary, "BACKLOG_BYTES", 1000)
    monkeypatch.setattr(primary, "STEP_BYTES", 500)
    rig = Rig(market={"rounds_in_flight": 60})
    home = rig.plan.machines["participants.XAAA"].home
    rig.runtime.cut(CLASS, home, True)
    rig.allow(60)
    rig.run(3000)
    replica = rig.runtime.processes[CLASS][0].primaries[CLASS].replica
    crowd = rig.runtime.processes[home][0].primaries["participants.XAAA"].replica
    assert crowd.senders[CLASS].queue
    assert len(replica.receivers["participants.XAAA"].held) <= 1
    rig.runtime.cut(CLASS, home, False)
    rig.trade_to(60)
    rig.finish()


def test_an_overloaded_cluster_is_not_taken_for_a_failed_one():
    rig = Rig()
    hosts = rig.plan.hosts.keys() - {SUPERVISOR}
    for pause in (300, 400, 600, 900, 1300, 1300, 1300):
        for frozen, milliseconds in ((True, pause), (False, 2)):
            for host in sorted(hosts):
                rig.runtime.freeze(host, frozen)
            rig.run(milliseconds)
    assert {grant.epoch for grant in rig.runtime.grants().values()} == {1}


def break_one_step(monkeypatch):
    """The next input to reach the class is handled, and then raises."""
    receive, failures = ClassActor.receive, []

    def fail_once(self, source, messages, out):
        receive(self, source, messages, out)
        if not failures and self.engine.market.symbol == "XAAA":
            failures.append(source)
            raise KeyError("an order that this copy never saw")

    monkeypatch.setattr(ClassActor, "receive", fail_once)
    return failures


def test_a_step_that_fails_is_undone_if_its_primary_has_lost_the_epoch(monkeypatch):
    rig = Rig()
    rig.trade_to(10)
    rig.run(100)
    _, standby = rig.copies()
    rig.runtime.kill(standby)
    failures = break_one_step(monkeypatch)
    rig.trade_to(30)
    assert len(failures) == 1
    rig.finish()


def test_a_step_that_fails_is_raised_if_its_primary_holds_the_epoch(monkeypatch):
    rig = Rig()
    rig.trade_to(10)
    rig.run(100)
    break_one_step(monkeypatch)
    with pytest.raises(KeyError, match="never saw"):
        rig.trade_to(30)


@pytest.mark.parametrize("seed", [263, 328, 566])
def test_a_deposed_primary_survives_answers_meant_for_its_successor(cli, seed):
    assert cli("chaos", "--runtime", "local", "--seed", seed).exit_code == 0


def test_orders_are_timed_and_a_freeze_shows():
    rig = Rig()
    rig.trade_to(10)
    times = rig.runtime.latencies()
    assert 2 * MILLISECOND <= min(times) <= max(times) < 50 * MILLISECOND
    rig.runtime.freeze(rig.copies()[0], frozen=True)
    rig.trade_to(20)
    assert max(rig.runtime.latencies()) > rig.plan.failover.timeout / 2
    assert rig.runtime.latencies() == []
