"""Turns a configuration and its chains into the plan of a run."""

import os
from collections import Counter
from itertools import groupby, islice

from msgspec import msgpack
from msgspec.structs import replace

from strikebook.actors.directory import STOCK_VENUE, Directory
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import Failover, MachineSpec, Plan, place
from strikebook.engine.edition import EDITION
from strikebook.engine.rulebook import rules_at
from strikebook.sim.catalog import venue_machines
from strikebook.sim.chains import generated
from strikebook.sim.chains.series import ChainSeries
from strikebook.sim.config import Config
from strikebook.sim.market.messages import CONDUCTOR, PARTICIPANTS, ConductorConfig, CrowdConfig
from strikebook.sim.progress import counted
from strikebook.sim.watcher import Watcher

CLASS_ACTORS_A_NODE = 32
PACKED_ACTORS_A_CORE = 4
MOST_SERIES = 2_000_000
SERIES_A_SHARD = 100_000
FEWEST_ROUNDS = 40
MESSAGES_IN_FLIGHT = 1_000_000
"""Large rounds go fewer at a time, down to two, since they wait in memory."""
ALL_PENNY = ("QQQ", "SPY", "IWM")
"""Rule 510(a)(3)(i). They are funds, which also close late (Rule 501)."""
PROCESSES_A_CORE = 12
CLASSES_A_CORE = 125
SHARES = {"nbbo": 0.45, "order-monitor": 0.15}
"""Of the classes' measured weight in the demo."""

Classes = dict[str, list[ChainSeries]]


def choose_classes(
    config: Config, chains: list[ChainSeries], default: int, watcher: Watcher | None = None
) -> Classes:
    """The chains' classes first, then as many generated ones as it takes."""
    classes = {root: list(series) for root, series in groupby(chains, lambda series: series.root)}
    wanted = config.run.classes or len(classes) or default
    if wanted < len(classes):
        raise BadInput(
            f"the chain files hold {len(classes)} classes, more than the {wanted} asked for"
        )
    market = config.market
    count = len(chains) + (wanted - len(classes)) * 2 * market.expiries * market.strikes
    count *= len([venue for venue in config.run.venues if venue != STOCK_VENUE])
    if count > MOST_SERIES:
        raise BadInput(f"this run would list {count:,} series; the limit is {MOST_SERIES:,}")
    free = (name for name in generated.names() if name not in classes)
    names = list(islice(free, wanted - len(classes)))
    for name in counted(names, watcher or Watcher(), "Making classes", len(names)):
        classes[name] = generated.generate(
            name, market.expiries, market.strikes, config.run.seed, market.listing_rules
        )
    return classes


def make_plan(config: Config, classes: Classes, nodes: int, fewest_rounds: int = 0) -> Plan:
    run, cluster, market = config.run, config.cluster, config.market
    venues = run.venues if len(run.venues) > 1 else ()
    listed = sum(map(len, classes.values()))
    directory = Directory(
        run.venues[0],
        outside=PARTICIPANTS + (".{venue}.{symbol}" if venues else ".{symbol}"),
        control=CONDUCTOR,
        nbbo_shards=cluster.nbbo_shards or min(len(classes), -(-listed // SERIES_A_SHARD)),
        router_shards=cluster.router_shards,
        monitor_shards=cluster.monitor_shards,
        arm_shards=cluster.arm_shards,
        edition=EDITION,
        venues=venues,
    )
    books = len(classes) * len(run.venues)
    per_actor = classes_per_actor(config, len(classes), nodes)
    crowd_actors = cluster.participant_actors or -(-books // (8 * per_actor))
    rounds = max(FEWEST_ROUNDS, fewest_rounds, run.messages // (market.round_messages * books))
    in_flight = min(market.rounds_in_flight, max(2, MESSAGES_IN_FLIGHT * rounds // run.messages))
    market = replace(market, rounds_in_flight=in_flight)
    rules = {
        symbol: replace(config.rules, ticks="all-penny", late_close=True)
        if symbol in ALL_PENNY
        else config.rules
        for symbol in classes
    }
    quotas = iter(_share_out(config, len(classes)))
    machines = []
    loads = {}
    for rank, (symbol, series) in enumerate(classes.items()):
        for venue in directory.everywhere():
            crowd = CrowdConfig(
                venue,
                symbol,
                rank,
                series,
                rules_at(venue.venue, rules[symbol]),
                config.arm,
                market,
                next(quotas),
                rounds,
                run.seed,
            )
            loads[venue.option_class(symbol)] = crowd.messages
            home = f"{PARTICIPANTS}.{rank % crowd_actors}"
            name = venue.outside_of(symbol)
            machines.append(MachineSpec(name, PARTICIPANTS, msgpack.encode(crowd), home))
    conductor = ConductorConfig(
        directory,
        rules,
        config.venue,
        config.limits,
        market,
        run.messages,
        rounds,
        run.seed,
        config.events,
    )
    machines.append(MachineSpec(CONDUCTOR, CONDUCTOR, msgpack.encode(conductor), machines[0].home))
    for venue in directory.everywhere():
        machines += venue_machines(venue, list(classes), per_actor)
    return place_for(config, machines, nodes, loads)


def place_for(
    config: Config, machines: list[MachineSpec], nodes: int, loads: dict[str, int]
) -> Plan:
    """`loads` has each class's expected messages, which also tell the shared roles' loads."""
    shards = Counter(spec.role for spec in machines)
    total = sum(loads.values())
    weights = {
        spec.name: 1 + loads.get(spec.name, total * SHARES.get(spec.role, 0.01) / shards[spec.role])
        for spec in machines
    }
    plan = place(machines, nodes, config.failover, weights)
    cluster = config.cluster
    return replace(plan, channel=cluster.channel, rebalance_every=cluster.rebalance_every)


def packed_for_this_machine(config: Config, classes: int) -> Config:
    """Embedded nodes share its cores. Past what it holds well, more actors only cost time."""
    books = classes * len(config.run.venues)
    actors = PACKED_ACTORS_A_CORE * (os.cpu_count() or 1)
    per_actor = 1 if books <= CLASS_ACTORS_A_NODE else -(-books // actors)
    cluster = replace(
        config.cluster, classes_per_actor=config.cluster.classes_per_actor or per_actor
    )
    return replace(config, cluster=cluster)


def classes_per_actor(config: Config, classes: int, nodes: int) -> int:
    books = classes * len(config.run.venues)
    return config.cluster.classes_per_actor or -(-books // (CLASS_ACTORS_A_NODE * nodes))


def is_first_edition(plan: Plan) -> bool:
    return CONDUCTOR in plan.machines and conductor_of(plan).directory.edition == 1


def conductor_of(plan: Plan) -> ConductorConfig:
    if CONDUCTOR not in plan.machines:
        raise BadInput("this needs a stress or chaos run; `strikebook serve` wrote this directory")
    return msgpack.decode(plan.machines[CONDUCTOR].config, type=ConductorConfig)


def allow_for_crowding(plan: Plan) -> Plan:
    """On few cores, many processes or classes wait long, which must not look like a failure."""
    failover = plan.failover
    classes = sum(spec.role == "class" for spec in plan.machines.values())
    load = max(len(plan.hosts) / PROCESSES_A_CORE, classes / CLASSES_A_CORE)
    crowding = load / (os.cpu_count() or 1)
    if crowding <= 1 or failover.timeout != Failover().timeout:
        return plan
    heartbeat, timeout = (
        int(time * 2 * crowding) for time in (failover.heartbeat, failover.timeout)
    )
    return replace(plan, failover=replace(failover, heartbeat=heartbeat, timeout=timeout))


def _share_out(config: Config, classes: int) -> list[int]:
    """For each class at each venue: by Zipf's law, adding up exactly."""
    venues, market, messages = config.run.venues, config.market, config.run.messages
    stock = (len(venues) - 1) * market.stock_share / (1 - market.stock_share) or 1
    weights = [
        (rank + 1) ** -market.class_skew * (stock if venue == STOCK_VENUE else 1)
        for rank in range(classes)
        for venue in venues
    ]
    total = sum(weights)
    quotas = [int(messages * weight / total) for weight in weights]
    quotas[0] += messages - sum(quotas)
    return quotas
