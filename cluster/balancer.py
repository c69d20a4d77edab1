"""Moves classes off a hot node while they trade.

A node's load is the measured weight of its primaries. Their standbys do the same work on the next
node, so those are balanced too. A move is guarded like any other, and one is made at a time.
"""

from collections import Counter
from collections.abc import Callable

from strikebook.cluster.plan import Plan
from strikebook.cluster.runtime import Runtime
from strikebook.engine.prices import SECOND

HOT = 1.25
"""A node is hot at this multiple of the mean."""
WORTHWHILE = 0.9
"""A move must bring both of its nodes under this share of the hot one's load."""
HOT_PERIODS = 3
"""Load comes in bursts, so it is summed over this many periods, each of which must be hot."""
IDLE_BYTES_A_SECOND = 20_000


def best_move(plan: Plan, weights: Counter[str], pinned: set[str]) -> tuple[str, int] | None:
    """The class actor to move, and where to. `weights` are by home."""
    nodes = {node: 0 for node in range(plan.nodes) if node not in plan.drained}
    for home, weight in weights.items():
        nodes[plan.hosts[home].node] = nodes.get(plan.hosts[home].node, 0) + weight
    hot = max(nodes, key=nodes.__getitem__)
    cool = min((node for node in nodes if node not in plan.drained), key=nodes.__getitem__)
    if nodes[hot] * len(nodes) <= HOT * sum(nodes.values()):
        return None
    peaks = {
        home: max(nodes[hot] - weight, nodes[cool] + weight)
        for home, weight in weights.items()
        if plan.hosts[home].role == "class" and plan.hosts[home].node == hot and home not in pinned
    }
    best = min(peaks, key=peaks.__getitem__, default=None)
    return (best, cool) if best and peaks[best] <= WORTHWHILE * nodes[hot] else None


class Balancer:
    def __init__(self, runtime: Runtime, store: Callable[[Plan], None]) -> None:
        self.runtime = runtime
        self.store = store
        self._homes = {name: spec.home for name, spec in runtime.plan.machines.items()}
        """As it left them. What someone else has moved since stays where it was put."""
        self._totals: dict[tuple[str, str, int], int] = {}
        self._hot: list[Counter[str]] = []
        self._measured_at = 0
        self._due = 0

    def act(self) -> str:
        """Call it often. It says what it has begun to move, if anything."""
        runtime, plan, now = self.runtime, self.runtime.plan, self.runtime.clock()
        is_on = plan.rebalance_every and plan.failover.enabled and plan.nodes > 1
        if not is_on or now < self._due:
            return ""
        self._due = now + plan.rebalance_every
        weights = self._measure(now)
        specs = plan.machines.values()
        pinned = {spec.home for spec in specs if spec.home != self._homes[spec.name]}
        is_hot = bool(weights) and best_move(plan, weights, pinned) is not None
        self._hot = [*self._hot, weights][-HOT_PERIODS:] if is_hot else []
        if len(self._hot) < HOT_PERIODS:
            return ""
        move = best_move(plan, sum(self._hot, Counter()), pinned)
        if move is None or not runtime.is_converged():
            return ""
        (home, node), self._hot = move, []
        for spec in specs:
            if spec.home == home:
                plan = plan.with_move(spec.name, node)
                self._homes[spec.name] = plan.machines[spec.name].home
        self.store(plan)
        runtime.replan(plan)
        return f"{home} to node {node}"

    def _measure(self, now: int) -> Counter[str]:
        """By home, since the last time. Empty if all was idle, or a machine changed hands."""
        plan, before, since = self.runtime.plan, self._totals, self._measured_at
        self._measured_at = now
        self._totals = {
            (machine, host, load.epoch): load.weight
            for host, loads in self.runtime.loads().items()
            for machine, load in loads.items()
            if load.is_primary and plan.is_replicated(machine)
        }
        weights: Counter[str] = Counter()
        for key, total in self._totals.items() if before.keys() == self._totals.keys() else ():
            weights[plan.machines[key[0]].home] += total - before[key]
        is_idle = weights.total() * SECOND < IDLE_BYTES_A_SECOND * (now - since)
        return Counter() if is_idle else weights
