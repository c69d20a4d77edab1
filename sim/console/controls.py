"""What the console's buttons do. Each raises `BadInput`, or says what it has done."""

import time
from collections.abc import Callable

from strikebook.actors.directory import class_at, venue_of
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import MachineSpec, Plan
from strikebook.cluster.runtime import Runtime
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.gateway.messages import GATEWAY, Operate
from strikebook.sim.clock import START
from strikebook.sim.market.messages import CONDUCTOR, HaltClass

DARK_SECONDS = 5


def why_not_kill(plan: Plan, actor: str) -> str:
    """Empty if it may be killed."""
    if actor not in plan.hosts:
        return "there is no such actor"
    if not plan.failover.enabled:
        return "failover is off, so nothing would recover"
    if actor != GATEWAY and actor in plan.outside_hosts():
        return "it simulates the members, and is no part of the exchange"
    return ""


def why_not_kill_node(plan: Plan, node: int, is_joined: bool) -> str:
    if not 0 <= node < plan.nodes:
        return "there is no such node"
    if not plan.failover.enabled:
        return "failover is off, so nothing would recover"
    if node == 0:
        return "node 0 holds the members and the supervisor; --nodes adds others"
    return "only nodes of the embedded cluster can be killed" if is_joined else ""


def destinations(plan: Plan, machine: str) -> list[int]:
    here = plan.hosts[plan.machines[machine].home].node
    others = [node for node in range(plan.nodes) if node != here and node not in plan.drained]
    return others if plan.failover.enabled else []


class Controls:
    def __init__(self, runtime: Runtime, store: Callable[[Plan], None], is_joined: bool) -> None:
        self.runtime = runtime
        self.store = store
        self.is_joined = is_joined
        self.dark_until: dict[int, int] = {}
        self.has_disturbed = False

    def halt(self, machine: str, halted: bool) -> str:
        name = self._class(machine).name
        venue, symbol = venue_of(name), class_at(name)
        verb = "halt" if halted else "resume"
        order: tuple[str, Message] = (CONDUCTOR, HaltClass(venue, symbol, halted))
        if GATEWAY in self.runtime.plan.machines:
            order = (GATEWAY, Operate(time.time_ns(), venue, [verb, symbol]))
        if not self.runtime.try_inject(order[0], START, [order[1]]):
            raise BadInput(f"the {order[0]} is restarting; try again")
        return f"{verb.capitalize()} {symbol} on {venue}"

    def kill(self, actor: str) -> str:
        if why := why_not_kill(self.runtime.plan, actor):
            raise BadInput(why)
        if all(actor != alive.name for alive in self.runtime.actors()):
            raise BadInput(f"{actor} is down already")
        self.has_disturbed = True
        self.runtime.kill(actor)
        return f"Kill {actor}"

    def kill_node(self, node: int) -> str:
        if why := why_not_kill_node(self.runtime.plan, node, self.is_joined):
            raise BadInput(why)
        if node in self.dark_until:
            raise BadInput(f"node {node} is down already")
        self.has_disturbed = True
        self.runtime.power(node, on=False)
        self.dark_until[node] = self.runtime.clock() + DARK_SECONDS * SECOND
        return f"Kill node {node} for {DARK_SECONDS} seconds"

    def move(self, machine: str, node: int) -> str:
        plan = self.runtime.plan
        if node not in destinations(plan, self._class(machine).name):
            raise BadInput("a class moves to another node that is in use, and needs failover")
        self.has_disturbed = True
        plan = plan.with_move(machine, node)
        self.store(plan)
        self.runtime.replan(plan)
        return f"Move {machine} to node {node}"

    def restore_nodes(self, at_once: bool = False) -> None:
        for node, due in list(self.dark_until.items()):
            if at_once or due <= self.runtime.clock():
                del self.dark_until[node]
                self.runtime.power(node, on=True)

    def _class(self, machine: str) -> MachineSpec:
        spec = self.runtime.plan.machines.get(machine)
        if spec is None or spec.role != "class":
            raise BadInput("there is no such class")
        return spec
