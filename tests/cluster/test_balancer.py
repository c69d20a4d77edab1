from collections import Counter

from strikebook.cluster.balancer import best_move
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.launch import launch_local
from strikebook.cluster.plan import Failover, MachineSpec, place
from strikebook.sim import catalog, config, planning, values
from strikebook.sim.replay import replay
from strikebook.sim.session import Session
from strikebook.sim.watcher import Watcher


def plan_of(nodes, **weights):
    machines = [MachineSpec(name, "class", b"", name, 2) for name in weights]
    return place(machines, nodes, Failover(), weights)


def nodes_of(plan, names):
    return [plan.hosts[name].node for name in names]


def test_the_heaviest_are_placed_apart():
    assert nodes_of(plan_of(2, a=1, b=9, c=4, d=5), "abcd") == [1, 1, 0, 0]


def test_the_move_that_evens_the_nodes_most_is_chosen():
    plan = plan_of(2, a=1, b=1, c=1, d=1, e=1)
    assert nodes_of(plan, "ace") == [1, 1, 1]
    weights = Counter(a=50, c=30, e=5, b=10, d=10)
    assert best_move(plan, weights, set()) == ("c", 0)
    assert best_move(plan, weights, {"c"}) == ("a", 0)
    assert best_move(plan.with_new_node(), weights, set()) == ("a", 2)


def test_nothing_moves_when_no_node_is_hot_or_no_move_helps():
    plan = plan_of(2, a=1, b=1, c=1)
    assert best_move(plan, Counter(a=30, c=30, b=45), set()) is None
    assert best_move(plan, Counter(a=100, c=1, b=1), set()) is None


def test_a_hot_node_is_relieved_while_trading_and_nothing_is_lost(tmp_path):
    tables = {
        "run": {"messages": 12_000},
        "cluster": {"rebalance_every": "20ms"},
        "market": {"expiries": 1, "strikes": 2, "round_messages": 10, "rounds_in_flight": 1},
    }
    settings = values.override(config.Config(), tables)
    plan = planning.make_plan(settings, planning.choose_classes(settings, [], 4), 3)
    for name in filter(plan.is_replicated, plan.machines):
        plan = plan.with_move(name, 1)
    stored = []
    with launch_local(catalog.build, 1, tmp_path) as runtime:
        session = Session(runtime, Watcher())
        session.store = stored.append
        summary = session.run(plan)
    final = stored[-1]
    classes = [spec.home for spec in final.machines.values() if spec.role == "class"]
    assert {0, 2} <= set(nodes_of(final, classes))
    assert 2 <= len(summary.rebalanced) == len(stored) <= 4
    assert (summary.audit.violations, summary.failovers) == ([], 0)
    assert replay(FileDisk(tmp_path), final, Watcher()).digest == summary.digest
