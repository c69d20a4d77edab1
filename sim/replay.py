"""Runs each machine's journal through a blank copy, and holds the result against the members'."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec import msgpack

from strikebook.actors.directory import class_at, venue_of
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import BadInput, ClusterFailure
from strikebook.cluster.history import History
from strikebook.cluster.plan import MachineSpec, Plan
from strikebook.cluster.replica import Replica
from strikebook.engine.inputs import ListSeries
from strikebook.engine.message import Event
from strikebook.gateway.messages import GATEWAY
from strikebook.sim import catalog
from strikebook.sim.audit.digest import Digest
from strikebook.sim.audit.members_record import add_to_digest, read_record
from strikebook.sim.market.messages import PARTICIPANTS, CrowdConfig
from strikebook.sim.planning import is_first_edition
from strikebook.sim.printing import Record, format_time
from strikebook.sim.progress import steps_of_part
from strikebook.sim.strategy_names import StrategyNames
from strikebook.sim.watcher import Watcher

Names = dict[str, list[str]]
"""Each class's series, by its address."""


class Replay(NamedTuple):
    steps: int
    digest: str
    differences: list[str]
    repaired: list[str]
    """Damage for which another copy made up."""


def replay(
    disk: Disk, plan: Plan, watcher: Watcher, emit: Callable[[Record], None] | None = None
) -> Replay:
    """After a crash the journals may run ahead of the members, so only what they heard counts."""
    if not plan.failover.enabled:
        raise BadInput(f"{disk.describe('')}: failover was off in this run, so it has no journals")
    heard, again = Digest(), Digest()
    inside = [spec for spec in plan.machines.values() if not spec.is_outside]
    outside = [spec for spec in plan.machines.values() if spec.is_outside]
    for at, spec in enumerate(outside):
        record = read_record(disk, plan, spec)
        for entry in steps_of_part(record, watcher, "Reading records", at, len(outside)):
            add_to_digest(plan, spec, entry, heard)
    steps = 0
    live_names = _names_listed(disk, plan) if emit and GATEWAY in plan.machines else {}
    # Snapshots have gained fields since format 1, so its digests of them no longer compare.
    has_digests = not is_first_edition(plan)
    differences: list[str] = []
    repaired: list[str] = []
    for at, spec in enumerate(inside):
        history = History(disk, plan, spec.name)
        replica = Replica(spec, catalog.build)
        printer = None if emit is None else Printer(plan, spec, emit, live_names)
        for entry in steps_of_part(history, watcher, "Replaying", at, len(inside)):
            for target, packet in replica.follow(entry):
                link = (spec.name, target)
                if again.counts[link] < heard.counts[link]:
                    again.add(link, packet)
                if printer is not None and plan.machines[target].is_outside:
                    printer.print(target, packet)
            try:
                if entry.digest and has_digests:
                    replica.checkpoint(expected=entry.digest)
            except ClusterFailure as failure:
                differences.append(str(failure))
                break
        steps += replica.position
        repaired += map(str, history.damage)
    watcher.progress("Replaying", len(inside), len(inside))
    differences += [f"{a} tells {b} something else in replay" for a, b in again.differing(heard)]
    return Replay(steps, again.hex(), differences, repaired)


def _names_listed(disk: Disk, plan: Plan) -> Names:
    """A live exchange's series are in no plan, but in the gateway's record."""
    names: Names = {}
    decode = packet_decoder().decode
    for entry in read_record(disk, plan, plan.machines[GATEWAY]):
        for target, packet in entry.outputs:
            for message in decode(packet)[1] if class_at(target) else ():
                if isinstance(message, ListSeries):
                    names.setdefault(target, []).append(message.name)
    return names


class Printer:
    def __init__(
        self, plan: Plan, spec: MachineSpec, emit: Callable[[Record], None], live_names: Names
    ) -> None:
        self.live_names = live_names
        self.plan = plan
        self.source = spec.name
        self.venue = venue_of(spec.name)
        self.emit = emit
        self.decode = packet_decoder().decode
        self.classes: dict[str, StrategyNames] = {}

    def print(self, target: str, packet: bytes) -> None:
        time, messages = self.decode(packet)
        stamp = {"source": self.source, "time": format_time(time)}
        for message in messages:
            if isinstance(message, Event):
                symbol = class_at(self.source) or getattr(message, "symbol", "")
                names = self._live_class(symbol) if target == GATEWAY else self._class_of(target)
                self.emit(names.record_of(message) | stamp)

    def _live_class(self, symbol: str) -> StrategyNames:
        if symbol not in self.classes:
            names = self.live_names.get(f"{self.venue}.class.{symbol}", [symbol])
            self.classes[symbol] = StrategyNames(self.venue, symbol, names)
        return self.classes[symbol]

    def _class_of(self, target: str) -> StrategyNames:
        spec = self.plan.machines[target]
        if target not in self.classes:
            self.classes[target] = StrategyNames(self.venue, "", [])
            if spec.role == PARTICIPANTS:
                config = msgpack.decode(spec.config, type=CrowdConfig)
                names = config.names()
                self.classes[target] = StrategyNames(self.venue, config.symbol, names)
        return self.classes[target]
