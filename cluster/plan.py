"""Which machines there are, which process hosts each, and on which node."""

from collections.abc import Callable
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from strikebook.actors.machine import Machine
from strikebook.engine.prices import MILLISECOND, SECOND
from strikebook.engine.settings import Duration, Settings

SUPERVISOR = "supervisor"
STANDBY = "standby"

Channel = Literal["direct", "ray"]
"""How Ray actors send each other frames: over connections of their own, or in Ray calls."""


class Failover(Settings, frozen=True):
    enabled: bool = True
    """Off, a machine has no journal and no standby."""
    fsync: bool = True
    heartbeat: Annotated[Duration, Meta(ge=10 * MILLISECOND, le=60 * SECOND)] = 150 * MILLISECOND
    timeout: Annotated[Duration, Meta(ge=30 * MILLISECOND, le=600 * SECOND)] = 700 * MILLISECOND
    snapshot_bytes: Annotated[int, Meta(ge=1_000, le=2**32)] = 1_000_000
    """A snapshot is taken after this much journal, or four times its own size if that is more."""

    def __post_init__(self) -> None:
        if self.timeout < 3 * self.heartbeat:
            raise ValueError("timeout must be at least three heartbeats")


class MachineSpec(Struct, frozen=True):
    name: str
    role: str
    config: bytes
    home: str
    depth: int = 0
    """Its distance downstream of members. A machine at depth 0 is outside the exchange: it has no
    standby, and its journal also records what it sent."""
    takes_snapshots: bool = False
    """Although it is outside. Its journal then leaves out what it told the driver."""

    @property
    def is_outside(self) -> bool:
        return self.depth == 0


class HostSpec(Struct, frozen=True):
    name: str
    role: str
    node: int

    @property
    def folder(self) -> str:
        return f"node-{self.node}/{self.name}"


Catalog = Callable[[MachineSpec], Machine]
"""Builds a blank machine. Stored data names roles, never code."""


class Plan(Struct, frozen=True):
    machines: dict[str, MachineSpec]
    hosts: dict[str, HostSpec]
    nodes: int
    failover: Failover
    keeps_history: bool = True
    """Whether journal segments stay once a snapshot covers them. `replay` needs them."""
    drained: tuple[int, ...] = ()
    members: tuple[str, ...] = ()
    """Those that are not simulated: a live exchange's clients, or a user's own participants."""
    channel: Channel = "direct"
    rebalance_every: int = 0

    def is_replicated(self, machine: str) -> bool:
        return self.failover.enabled and not self.machines[machine].is_outside

    def outside_hosts(self) -> list[str]:
        return list(dict.fromkeys(spec.home for spec in self.machines.values() if spec.is_outside))

    def for_host(self, host: str) -> "Plan":
        """Without the bulky configurations of outside machines that run elsewhere."""
        machines = {
            name: replace(spec, config=b"") if spec.is_outside and spec.home != host else spec
            for name, spec in self.machines.items()
        }
        return replace(self, machines=machines)

    def with_new_node(self) -> "Plan":
        standby = standby_on(self.nodes)
        return replace(self, nodes=self.nodes + 1, hosts={**self.hosts, standby.name: standby})

    def with_move(self, machine: str, node: int) -> "Plan":
        """Give a machine a new home on that node. Those that shared its old home may follow it."""
        spec = self.machines[machine]
        old = self.hosts[spec.home]
        if old.node == node:
            return self
        host = HostSpec(f"{old.name.partition('@')[0]}@{node}", old.role, node)
        return replace(
            self,
            machines={**self.machines, machine: replace(spec, home=host.name)},
            hosts={**self.hosts, host.name: host},
        )

    def with_drained(self, node: int) -> "Plan":
        """Move every machine and standby off a node."""
        plan = replace(self, drained=(*self.drained, node))
        targets = [other for other in range(self.nodes) if other not in plan.drained]
        leaving = [host.name for host in self.hosts.values() if host.node == node]
        for spec in self.machines.values():
            if spec.home in leaving and not spec.is_outside:
                plan = plan.with_move(spec.name, targets[leaving.index(spec.home) % len(targets)])
        return plan


def standby_on(node: int) -> HostSpec:
    return HostSpec(f"{STANDBY}.{node}", STANDBY, node)


def place(
    machines: list[MachineSpec],
    nodes: int,
    failover: Failover,
    weights: dict[str, float] | None = None,
) -> Plan:
    """Each home goes to the lightest node, heaviest first. Outside machines stay on the first.

    `weights` are the machines' expected loads. Without them, homes are dealt out in turn.
    """
    homes: dict[str, float] = {}
    for spec in machines:
        if not spec.is_outside:
            homes[spec.home] = homes.get(spec.home, 0) + weights[spec.name] if weights else 1
    loads = {(1 + at) % nodes: 0.0 for at in range(nodes)}
    chosen = {}
    for home in sorted(homes, key=lambda home: -homes[home]):
        chosen[home] = min(loads, key=loads.__getitem__)
        loads[chosen[home]] += homes[home]
    hosts: dict[str, HostSpec] = {}
    for spec in machines:
        hosts.setdefault(spec.home, HostSpec(spec.home, spec.role, chosen.get(spec.home, 0)))
    if failover.enabled:
        extra = [HostSpec(SUPERVISOR, SUPERVISOR, 0), *map(standby_on, range(nodes))]
        hosts.update({host.name: host for host in extra})
    return Plan({spec.name: spec for spec in machines}, hosts, nodes, failover)
