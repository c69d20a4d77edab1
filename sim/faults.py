"""Each kind of fault: whom it strikes, and how it starts and ends."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from msgspec.structs import replace

from strikebook.actors.directory import class_at
from strikebook.cluster.errors import BadInput
from strikebook.cluster.local import LocalRuntime
from strikebook.cluster.plan import STANDBY, SUPERVISOR, Plan
from strikebook.cluster.runtime import Runtime
from strikebook.engine.prices import MILLISECOND
from strikebook.sim import values
from strikebook.sim.config import Chaos, Fault, FaultKind

EVERY_NODE = "all"
FIRST_FAULT = 500 * MILLISECOND
NEEDS_NODES = ("node", "move", "drain")


@dataclass
class Strike:
    """A fault that has started."""

    target: str
    detail: str = ""
    end: Callable[[], None] = lambda: None
    may_end: Callable[[], bool] = lambda: True


def draw_schedule(chaos: Chaos, kinds: list[FaultKind], random: Random) -> list[Fault]:
    """Every kind comes once before any comes again."""
    order: list[FaultKind] = []
    while len(order) < (chaos.count or len(kinds)):
        order += random.sample(kinds, len(kinds))
    faults, at = [], FIRST_FAULT
    for kind in order[: max(chaos.count, len(kinds))]:
        direction = values.choice("", random.choice(("both", "in", "out")), ("both", "in", "out"))
        fault = Fault(kind, at, direction=direction)
        fault = replace(fault, lasts=random.randint(fault.lasts * 2 // 3, fault.lasts))
        faults.append(fault)
        is_overlapped = random.random() < chaos.overlap
        at += int(fault.lasts * random.random() ** 3) if is_overlapped else chaos.spacing
    return faults


def check_schedule(faults: list[Fault], plan: Plan, is_local: bool, is_joined: bool) -> None:
    if not plan.failover.enabled:
        raise BadInput("chaos needs failover.enabled = true")
    for fault in faults:
        if fault.kind in NEEDS_NODES and plan.nodes < 2:
            raise BadInput(f"a {fault.kind} fault needs --nodes 2 or more")
        if fault.kind == "node" and is_joined:
            raise BadInput("a node fault needs the embedded cluster; with --address, leave it out")
        try:
            if fault.kind in ("node", "drain") and fault.target:
                others = [str(node) for node in range(1, plan.nodes)]
                may_be_all = is_local and fault.kind == "node"
                values.choice("node", fault.target, others + [EVERY_NODE] * may_be_all)
            elif fault.target:
                _hosts_named(plan, fault.target)
            if fault.peer:
                _hosts_named(plan, fault.peer)
        except ValueError as error:
            raise BadInput(f"the {fault.kind} fault's target: {error}") from None


def _hosts_named(plan: Plan, name: str) -> list[str]:
    """The exchange's actors that a name stands for: an actor's own, a role, or a class."""
    named: dict[str, list[str]] = {}
    for host in plan.hosts.values():
        if host.name not in plan.outside_hosts():
            named[host.name] = [host.name]
            if host.role != host.name:
                named.setdefault(host.role, []).append(host.name)
    for spec in plan.machines.values():
        if spec.role == "class":
            named.setdefault(class_at(spec.name), []).append(spec.home)
    if name not in named:
        raise values.unknown("class, role or actor", name, named)
    return named[name]


class Striker:
    def __init__(self, runtime: Runtime, random: Random, store: Callable[[Plan], None]) -> None:
        self.runtime = runtime
        self.random = random
        self.store = store
        self.struck: set[FaultKind] = set()

    def strike(self, fault: Fault) -> Strike:
        strike: Strike = getattr(self, f"_{fault.kind}")(fault)
        self.struck.add(fault.kind)
        return strike

    def _victim(self, fault: Fault) -> str:
        """Left to chance, the first of each kind strikes a class, and the rest any actor in use."""
        plan = self.runtime.plan
        if fault.target:
            return self.random.choice(_hosts_named(plan, fault.target))
        homes = [spec.home for spec in plan.machines.values() if not spec.is_outside]
        standbys = [host.name for host in plan.hosts.values() if host.role == STANDBY]
        hosts = [*homes, *standbys, *standbys, SUPERVISOR]
        if fault.kind not in self.struck and not isinstance(self.runtime, LocalRuntime):
            hosts = [home for home in homes if plan.hosts[home].role == "class"]
        alive = {actor.name for actor in self.runtime.actors()}
        return self.random.choice([host for host in hosts if host in alive] or hosts)

    def _kill(self, fault: Fault) -> Strike:
        host = self._victim(fault)
        if isinstance(self.runtime, LocalRuntime) and self.random.random() < 0.5:
            self.runtime.crash_after(host, self.random.randint(0, 12))
            return Strike(host, "at one of its next writes", partial(self.runtime.crash_now, host))
        self.runtime.kill(host)
        return Strike(host)

    def _supervisor(self, fault: Fault) -> Strike:
        return self._kill(replace(fault, target=SUPERVISOR))

    def _freeze(self, fault: Fault) -> Strike:
        runtime, host = self.runtime, self._victim(fault)
        runtime.freeze(host, frozen=True)
        return Strike(
            host,
            end=lambda: runtime.freeze(host, frozen=False),
            may_end=lambda: all(grant.primary != host for grant in runtime.grants().values()),
        )

    def _node(self, fault: Fault) -> Strike:
        """The first node holds the members and Ray's head, so only a simulation can take it."""
        runtime = self.runtime
        choices = [str(node) for node in range(1, runtime.plan.nodes)]
        choices += [EVERY_NODE] * isinstance(runtime, LocalRuntime)
        target = fault.target.lower() or self.random.choice(choices)
        nodes = range(runtime.plan.nodes) if target == EVERY_NODE else [int(target)]

        def power(on: bool) -> None:
            for node in nodes:
                runtime.power(node, on)

        power(on=False)
        return Strike(f"node {target}", end=lambda: power(on=True))

    def _partition(self, fault: Fault) -> Strike:
        runtime, host = self.runtime, self._victim(fault)
        peers = [other for other in runtime.plan.hosts if other != host]
        detail = {"both": "both ways", "in": "inbound", "out": "outbound"}[fault.direction]
        if fault.peer:
            peers = _hosts_named(runtime.plan, fault.peer)
            detail += f", with {fault.peer}"
        elif not fault.target and fault.kind in self.struck and self.random.random() < 0.5:
            peers = self.random.sample(peers, len(peers) // 2)
            detail += ", with half of the actors"
        links = [(host, peer) for peer in peers if fault.direction != "in"]
        links += [(peer, host) for peer in peers if fault.direction != "out"]

        def cut(is_cut: bool) -> None:
            for sender, receiver in links:
                runtime.cut(sender, receiver, is_cut)

        cut(is_cut=True)
        return Strike(host, detail, end=lambda: cut(is_cut=False))

    def _disk(self, fault: Fault) -> Strike:
        runtime, host = self.runtime, self._victim(fault)
        runtime.fill_disk(host, is_full=True)
        return Strike(host, "full", end=lambda: runtime.fill_disk(host, is_full=False))

    def _move(self, fault: Fault) -> Strike:
        plan = self.runtime.plan
        homes = _hosts_named(plan, fault.target or "class")
        movable = [spec for spec in plan.machines.values() if spec.home in homes]
        named = [spec for spec in movable if spec.name.endswith(f".class.{fault.target}")]
        if not movable:
            return Strike(fault.target, "it holds no machine")
        spec = self.random.choice(named or movable)
        here = plan.hosts[spec.home].node
        others = [node for node in range(plan.nodes) if node != here and node not in plan.drained]
        node = self.random.choice(others or [here])
        self._replan(plan.with_move(spec.name, node))
        return Strike(spec.name, f"to node {node}")

    def _drain(self, fault: Fault) -> Strike:
        """A new node joins as the old one is emptied, where the runtime can add one."""
        plan = self.runtime.plan
        in_use = [node for node in range(1, plan.nodes) if node not in plan.drained]
        node = int(fault.target) if fault.target else self.random.choice(in_use or [1])
        if node in plan.drained:
            return Strike(f"node {node}", "already drained")
        if self.runtime.can_grow():
            plan = plan.with_new_node()
        if plan.nodes - len(plan.drained) <= 2:
            return Strike(f"node {node}", "not drained: standbys need it")
        self._replan(plan.with_drained(node))
        return Strike(f"node {node}", f"{plan.nodes - len(plan.drained) - 1} nodes remain")

    def _replan(self, plan: Plan) -> None:
        self.store(plan)
        self.runtime.replan(plan)
