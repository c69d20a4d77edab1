"""The plan of a live exchange, and its first start, from a scenario or a configuration."""

from dataclasses import dataclass

from msgspec import msgpack
from msgspec.structs import replace

from strikebook.actors.directory import Directory
from strikebook.actors.messages import AddMaker, AddMember
from strikebook.cluster.codec import encode_packet
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import Failover, MachineSpec, Plan, place
from strikebook.cluster.runtime import Runtime
from strikebook.engine.message import Message
from strikebook.engine.prices import MILLISECOND
from strikebook.gateway.machine import GatewayConfig
from strikebook.gateway.messages import GATEWAY, WORLD, GoLive, Relay
from strikebook.sim import planning
from strikebook.sim.catalog import venue_machines
from strikebook.sim.clock import START
from strikebook.sim.config import Cluster, Config
from strikebook.sim.live.world import MARKET, SURROUNDINGS, Inherit
from strikebook.sim.market.messages import PARTICIPANTS, CrowdConfig, Prepare
from strikebook.sim.planning import Classes
from strikebook.sim.scenario.runner import Mismatch, exchange_of, perform
from strikebook.sim.scenario.script import Script
from strikebook.sim.scenario.world import World

HEARTBEAT = 200 * MILLISECOND
"""Heartbeats are most of what an idle actor costs. The timeout stays as it is."""


@dataclass
class FromScenario:
    script: Script

    def plan(self, nodes: int) -> Plan:
        directories = [_live(venue.directory) for venue in self.script.venues.values()]
        world = MachineSpec(WORLD, SURROUNDINGS, b"", WORLD)
        machines = [_gateway(directories, False), world, *exchange_of(self.script, directories)]
        plan = place(machines, nodes, Failover(fsync=False, heartbeat=HEARTBEAT))
        return replace(plan, rebalance_every=Cluster().rebalance_every)

    def members(self) -> set[str]:
        return {name for venue in self.script.venues.values() for name in venue.listings.members}

    def set_up(self, runtime: Runtime) -> None:
        world = World(runtime, GATEWAY)
        for outcome in perform(self.script, world):
            if isinstance(outcome, Mismatch):
                raise BadInput(f"an expectation of the set-up failed at {outcome}")
        stored = msgpack.encode([venue.store() for venue in world.surroundings])
        runtime.inject(WORLD, world.out.now, [Inherit(stored)])
        runtime.settle()
        runtime.inject(GATEWAY, world.out.now, [GoLive()])
        runtime.settle()


@dataclass
class FromConfiguration:
    config: Config
    classes: Classes

    def plan(self, nodes: int) -> Plan:
        simulated = planning.make_plan(self.config, self.classes, nodes)
        conductor = planning.conductor_of(simulated)
        crowds = [
            msgpack.decode(spec.config, type=CrowdConfig)
            for spec in simulated.machines.values()
            if spec.role == PARTICIPANTS
        ]
        venues = _live(conductor.directory).everywhere()
        world = MachineSpec(WORLD, MARKET, msgpack.encode((conductor, crowds)), WORLD)
        machines = [_gateway(venues, True), world]
        per_actor = planning.classes_per_actor(self.config, len(self.classes), nodes)
        for venue in venues:
            machines += venue_machines(venue, list(self.classes), per_actor)
        loads = {crowd.directory.option_class(crowd.symbol): crowd.messages for crowd in crowds}
        return planning.place_for(self.config, machines, nodes, loads)

    def members(self) -> set[str]:
        return {*self.config.serve.members, *self.config.serve.makers}

    def set_up(self, runtime: Runtime) -> None:
        config = self.config
        runtime.inject(WORLD, START, [Prepare()])
        runtime.settle()
        letters: list[tuple[str, Message]] = []
        for venue in directories_of(runtime.plan):
            for name in sorted(self.members()):
                letters.append((venue.monitor(name), AddMember(name, config.limits)))
            for name in () if venue.lists_stocks() else config.serve.makers:
                appointments = (AddMaker(name, s, "rmm", config.arm) for s in self.classes)
                letters += [(venue.arm(name), appointment) for appointment in appointments]
        relays = [Relay(address, encode_packet(START, [letter])) for address, letter in letters]
        runtime.inject(GATEWAY, START, [*relays, GoLive()])
        runtime.settle()


def directories_of(plan: Plan) -> list[Directory]:
    return msgpack.decode(plan.machines[GATEWAY].config, type=GatewayConfig).directories


def _live(directory: Directory) -> Directory:
    return replace(directory, outside=GATEWAY, control=GATEWAY)


def _gateway(directories: list[Directory], has_participants: bool) -> MachineSpec:
    config = msgpack.encode(GatewayConfig(directories, has_participants))
    return MachineSpec(GATEWAY, GATEWAY, config, GATEWAY, takes_snapshots=True)
