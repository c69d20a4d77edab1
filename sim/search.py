"""The fault search: chaos on the local runtime, seed after seed, each judged three ways.

The system must converge once the faults stop; the members' records must pass the audit; and the
journals, replayed from the start, must give just what the members heard.
"""

from collections.abc import Callable
from functools import partial
from random import Random

from msgspec.structs import replace

from strikebook.cluster.errors import BadInput, ClusterFailure
from strikebook.cluster.local import LocalRuntime, Weather
from strikebook.cluster.memory_disk import Media, MemoryDisk
from strikebook.sim import run_directory
from strikebook.sim.chaos import plan_for, schedule_for, wreak
from strikebook.sim.config import Config, FaultKind
from strikebook.sim.faults import check_schedule
from strikebook.sim.planning import Classes
from strikebook.sim.replay import replay
from strikebook.sim.stress import Site, keep, sampler_for
from strikebook.sim.summary import Summary, Verdict
from strikebook.sim.watcher import Watcher

DEFAULT_CLASSES = 2
DEFAULT_NODES = 3
TOTALS = ("messages", "trades", "routed", "seconds", "failovers", "lost", "duplicated")


def try_seed(
    config: Config, classes: Classes, kinds: list[FaultKind], site: Site, watcher: Watcher
) -> Summary:
    seed = config.run.seed
    nodes = config.cluster.nodes or DEFAULT_NODES
    # Simulated disks lose what was not synced, which only synced journals are meant to survive.
    config = replace(config, failover=replace(config.failover, fsync=True))
    schedule = schedule_for(config, kinds, site, nodes)
    plan = replace(plan_for(config, classes, nodes, schedule), members=site.guests)
    check_schedule(schedule, plan, is_local=True, is_joined=False)
    random = Random(f"{seed} weather")
    weather = Weather(
        *(random.choice((0, worst / 10, worst)) for worst in (0.05, 0.1, 0.05, 0.005))
    )
    disk = MemoryDisk(Media(seed))
    runtime = LocalRuntime(site.build, seed, disk)
    summary = Summary(audit=Verdict(False, []), runtime="local", seed=seed, faults=[], moves=[])
    sampler = sampler_for(site, runtime, is_paced=True)
    with run_directory.create(site.out) as kept:
        try:
            store = partial(run_directory.write_plan, disk)
            summary = wreak(runtime, plan, schedule, store, watcher, weather, sampler)
            summary.audit.violations += replay(disk, runtime.plan, watcher).differences
        except (BadInput, ClusterFailure) as failure:
            summary.audit.violations.append(str(failure))
        except Exception as error:
            summary.audit.violations.append(f"a machine broke down: {error!r}")
        summary.audit.passed = not summary.audit.violations
        if site.out is not None:
            disk.copy_to(kept)
            keep(kept, summary, sampler, watcher)
    return summary


def search(first: int, seeds: int, attempt: Callable[[int], Summary], watcher: Watcher) -> Summary:
    """The totals of all seeds; or, at the first that fails, that seed's own summary."""
    total = attempt(first)
    tried = 1
    while total.audit.passed and tried < seeds:
        watcher.progress("Seeds", tried, seeds, f"{total.failovers:,} failovers")
        summary = attempt(first + tried)
        tried += 1
        if summary.audit.passed:
            for name in (*TOTALS, "faults", "moves"):
                setattr(total, name, getattr(total, name) + getattr(summary, name))
        else:
            total = summary
    total.seeds = tried
    total.seconds = round(total.seconds, 3)
    return total
