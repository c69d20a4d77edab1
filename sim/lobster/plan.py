"""The plan of a replay: one stock, whose only members send the file's orders."""

import re
from pathlib import Path

from msgspec import msgpack
from msgspec.structs import replace

from strikebook.actors.directory import STOCK_VENUE, Directory
from strikebook.actors.machine import DRIVER
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import Disk
from strikebook.cluster.plan import MachineSpec, Plan
from strikebook.engine.edition import EDITION
from strikebook.engine.prices import MILLISECOND
from strikebook.sim.audit.members_record import read_record
from strikebook.sim.catalog import venue_machines
from strikebook.sim.config import Config
from strikebook.sim.lobster.flow import Flow
from strikebook.sim.lobster.messages import Agreement, ReplayConfig, Replayed
from strikebook.sim.market.messages import (
    CONDUCTOR,
    PARTICIPANTS,
    ConductorConfig,
    CrowdConfig,
    MarketSettings,
)
from strikebook.sim.planning import place_for
from strikebook.sim.watcher import Watcher

QUIET = MarketSettings(
    round=MILLISECOND, away_markets=0, halts=0, limit_states=0, rounds_in_flight=4
)


def read(path: str, config: Config, most_events: int | None, watcher: Watcher) -> ReplayConfig:
    """One order monitor serves both members, so that their orders keep the file's sequence."""
    flow = Flow(path, most_events, watcher)
    steps = flow.pack(QUIET.round_messages)
    named = re.search(r"([A-Za-z]{1,8})_[0-9]{4}-[0-9]{2}-[0-9]{2}", Path(path).name)
    return ReplayConfig(
        directory=Directory(STOCK_VENUE, PARTICIPANTS + ".{symbol}", CONDUCTOR, edition=EDITION),
        symbol=named[1].upper() if named else "STOCK",
        rank=0,
        series=[],
        rules=config.rules,
        arm=config.arm,
        market=QUIET,
        messages=flow.messages,
        rounds=len(steps),
        seed=config.run.seed,
        steps=steps,
        counts=flow.counts,
    )


def make_plan(config: Config, replay: CrowdConfig, nodes: int) -> Plan:
    directory, symbol = replay.directory, replay.symbol
    conductor = ConductorConfig(
        directory=directory,
        classes={symbol: replay.rules},
        venue=config.venue,
        limits=config.limits,
        market=replay.market,
        messages=replay.messages,
        rounds=replay.rounds,
        seed=replay.seed,
        events=(),
    )
    home = f"{PARTICIPANTS}.0"
    machines = [
        MachineSpec(directory.outside_of(symbol), PARTICIPANTS, msgpack.encode(replay), home),
        MachineSpec(CONDUCTOR, CONDUCTOR, msgpack.encode(conductor), home),
    ]
    machines += venue_machines(directory, [symbol], 1)
    return place_for(config, machines, nodes, {directory.option_class(symbol): replay.messages})


def result_of(disk: Disk, plan: Plan) -> Replayed | None:
    """From the members' own record. None for a run that replayed no file."""
    spec = next(spec for spec in plan.machines.values() if spec.role == PARTICIPANTS)
    counts = msgpack.decode(spec.config, type=ReplayConfig).counts
    for entry in read_record(disk, plan, spec) if counts else ():
        for packet in (packet for target, packet in entry.outputs if target == DRIVER):
            for message in packet_decoder().decode(packet)[1]:
                if counts and isinstance(message, Agreement):
                    return replace(counts, agreed=message.agreed)
    return counts
