"""One reading of the whole cluster: who serves what, how busily, and what is wrong."""

from collections.abc import Callable, Iterator
from typing import Any

from msgspec import Struct, msgpack

from strikebook.actors.directory import Directory, class_at, venue_of
from strikebook.cluster.plan import SUPERVISOR, MachineSpec
from strikebook.cluster.process import Load, Status
from strikebook.cluster.runtime import Runtime
from strikebook.sim.console.venue_view import Trading, read_halts

MOST_NAMES = 3
OPEN = Trading("open")
UNKNOWN = Trading("unknown", "the halts actor does not answer")


class Copy(Struct):
    machine: str
    actor: str
    node: int
    load: Load
    rate: int
    """Messages a second, since the reading before."""


class Actor(Struct):
    name: str
    role: str
    node: int
    pid: int
    is_up: bool
    copies: list[Copy]


class Listing(Struct):
    name: str
    venue: str
    symbol: str
    trading: Trading


class Survey:
    def __init__(self, runtime: Runtime, taken: float, before: "Survey | None") -> None:
        """`taken` is in real seconds."""
        self.plan = runtime.plan
        self.runtime_name = runtime.name
        self.taken = taken
        supervision: Status | None = runtime.call([SUPERVISOR], "status").get(SUPERVISOR)
        self.grants = dict(supervision.grants) if supervision else {}
        self.troubles = [*supervision.troubles, *supervision.lost] if supervision else []
        self.failovers: int = before.failovers if before else 0
        if supervision:
            self.failovers = sum(grant.failovers for grant in self.grants.values())
        self.actors = self._read_actors(runtime, supervision is not None, before)
        self.primaries = self._serving(is_primary=True)
        self.standbys = self._serving(is_primary=False)
        self.classes = {listing.name: listing for listing in self._read_classes(runtime)}
        self.rate = sum(copy.rate for name, copy in self.primaries.items() if name in self.classes)
        self.problems = list(self._problems())

    def look(self, runtime: Runtime, machine: str, reader: Callable[[Any], object]) -> Any:
        """None while the machine has no primary."""
        primary = self.primaries.get(machine)
        return runtime.look(primary.actor, machine, reader) if primary else None

    def is_node_up(self, node: int) -> bool:
        return any(actor.is_up for actor in self.actors.values() if actor.node == node)

    def is_protected(self, machine: str) -> bool:
        grant = self.grants.get(machine)
        return machine in self.standbys and (grant is None or grant.is_synced)

    def _read_actors(
        self, runtime: Runtime, is_supervised: bool, before: "Survey | None"
    ) -> dict[str, Actor]:
        loads = runtime.loads()
        pids = {actor.name: actor.pid for actor in runtime.actors()}
        seconds = self.taken - before.taken if before else 1
        actors = {}
        for name, host in self.plan.hosts.items():
            earlier = before.actors[name].copies if before and name in before.actors else []
            counts = {copy.machine: copy.load.messages for copy in earlier}
            copies = []
            for machine, load in loads.get(name, {}).items():
                handled = max(0, load.messages - counts.get(machine, load.messages))
                copies.append(Copy(machine, name, host.node, load, round(handled / seconds)))
            is_up = is_supervised if name == SUPERVISOR else name in loads
            actors[name] = Actor(name, host.role, host.node, pids.get(name, 0), is_up, copies)
        return actors

    def _serving(self, is_primary: bool) -> dict[str, Copy]:
        """By machine. A copy that has been deposed, and does not know it yet, serves nothing."""
        copies = [copy for actor in self.actors.values() for copy in actor.copies]
        return {
            copy.machine: copy
            for copy in sorted(copies, key=lambda copy: copy.load.epoch)
            if copy.load.is_primary == is_primary
            and copy.load.epoch >= getattr(self.grants.get(copy.machine), "epoch", 0)
        }

    def _read_classes(self, runtime: Runtime) -> Iterator[Listing]:
        halts: dict[str, dict[str, Trading] | None] = {}
        for spec in self.plan.machines.values():
            if spec.role == "class":
                venue, symbol = venue_of(spec.name), class_at(spec.name)
                if venue not in halts:
                    halts[venue] = self.look(runtime, directory_of(spec).halts(), read_halts)
                states = halts[venue]
                trading = UNKNOWN if states is None else states.get(symbol, OPEN)
                yield Listing(spec.name, venue, symbol, trading)

    def _problems(self) -> Iterator[str]:
        plan = self.plan
        if silent := [actor.name for actor in self.actors.values() if not actor.is_up]:
            yield f"no answer from {some_of(silent)}"
        if stopped := [name for name in plan.machines if name not in self.primaries]:
            yield f"no primary for {some_of(stopped)}"
        replicated = filter(plan.is_replicated, self.primaries)
        if exposed := [name for name in replicated if not self.is_protected(name)]:
            yield f"no standby in step for {some_of(exposed)}"
        yield from self.troubles[:MOST_NAMES]


def directory_of(spec: MachineSpec) -> Directory:
    return msgpack.decode(spec.config, type=Directory)


def some_of(names: list[str]) -> str:
    more = len(names) - MOST_NAMES
    return ", ".join(names[:MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
