"""Every machine that a plan can name, and the machines that make up a venue."""

from msgspec import msgpack

from strikebook.actors import roles
from strikebook.actors.directory import Directory
from strikebook.actors.machine import Machine
from strikebook.cluster.plan import MachineSpec
from strikebook.gateway.messages import GATEWAY
from strikebook.sim.live.world import MARKET, SURROUNDINGS, MarketWorld, ScenarioWorld
from strikebook.sim.lobster.messages import ReplayConfig
from strikebook.sim.lobster.replayer import Replayer
from strikebook.sim.market.conductor import Conductor
from strikebook.sim.market.crowd import Crowd
from strikebook.sim.market.messages import CONDUCTOR, PARTICIPANTS, ConductorConfig, CrowdConfig
from strikebook.sim.market.stock_crowd import StockCrowd
from strikebook.sim.scenario.port import PORT, Port


def build(spec: MachineSpec) -> Machine:
    if spec.role == PORT:
        return Port()
    if spec.role == GATEWAY:
        return _gateway(spec.config)
    if spec.role in (SURROUNDINGS, MARKET):
        return MarketWorld(spec.config) if spec.role == MARKET else ScenarioWorld()
    if spec.role == PARTICIPANTS:
        return _crowd(spec.config)
    if spec.role == CONDUCTOR:
        return Conductor(msgpack.decode(spec.config, type=ConductorConfig))
    return roles.build(spec.role, spec.name, msgpack.decode(spec.config, type=Directory))


def venue_machines(directory: Directory, symbols: list[str], per_actor: int) -> list[MachineSpec]:
    """Classes are dealt out over their actors in turn, so that the busiest do not share one."""
    config = msgpack.encode(directory)
    actors = -(-len(symbols) // max(per_actor, 1))
    machines = []
    for at, symbol in enumerate(symbols):
        home = directory.option_class(_label(symbols[at % actors :: actors]))
        name = directory.option_class(symbol)
        machines.append(MachineSpec(name, "class", config, home, roles.DEPTHS["class"]))
    for role in roles.shared_roles(directory):
        depth = roles.DEPTHS[role]
        machines += [
            MachineSpec(name, role, config, name, depth) for name in directory.shards(role)
        ]
    return machines


def _gateway(config: bytes) -> Machine:
    """Imported only here, so that every other actor starts sooner."""
    from strikebook.gateway.interfaces import SERVICES
    from strikebook.gateway.machine import Gateway, GatewayConfig

    return Gateway(msgpack.decode(config, type=GatewayConfig), SERVICES)


def _crowd(packed: bytes) -> Machine:
    config = msgpack.decode(packed, type=CrowdConfig)
    if not config.directory.lists_stocks():
        return Crowd(config)
    replay = msgpack.decode(packed, type=ReplayConfig)
    return Replayer(replay) if replay.steps else StockCrowd(config)


def _label(symbols: list[str]) -> str:
    """An actor's name also names its folder, so it cannot be of any length."""
    label = "+".join(symbols)
    return label if len(label) <= 160 else f"{symbols[0]}+{len(symbols) - 1}"
