"""The main job: a simulated market on a cluster, audited."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from msgspec import UNSET
from msgspec.structs import replace

from strikebook.cluster.disk import FileDisk
from strikebook.cluster.errors import BadInput
from strikebook.cluster.launch import RuntimeName, launch_local, launch_ray
from strikebook.cluster.plan import Catalog, Plan
from strikebook.cluster.runtime import Runtime
from strikebook.sim import catalog, memory, planning, run_directory
from strikebook.sim.audit.auditor import audit
from strikebook.sim.config import Config
from strikebook.sim.lobster import plan as lobster
from strikebook.sim.planning import Classes
from strikebook.sim.report.run_report import report_on
from strikebook.sim.report.sampler import Sampler
from strikebook.sim.session import Session
from strikebook.sim.summary import Summary
from strikebook.sim.watcher import Watcher

DEFAULT_CLASSES = 8


@dataclass
class Site:
    """Where a run takes place."""

    runtime: RuntimeName = "ray"
    address: str | None = None
    out: str | None = None
    build: Catalog = catalog.build
    guests: tuple[str, ...] = ()
    """The members that `build` adds to the simulated ones."""


@contextlib.contextmanager
def launch(
    site: Site, disk: FileDisk, nodes: int, seed: int, watcher: Watcher
) -> Iterator[tuple[Runtime, int]]:
    """A runtime, and its number of nodes. `nodes` may be 0 for the default."""
    if site.runtime == "local":
        if site.address:
            raise BadInput("--address needs --runtime ray")
        with launch_local(site.build, seed, disk.root) as runtime:
            yield runtime, nodes or 1
    else:
        if not site.address:
            memory.require_for_ray(nodes or 1)
        watcher.progress("Starting Ray", 0, None)
        with launch_ray(site.build, disk.root, nodes or None, site.address) as started:
            yield started


def pack_for(site: Site, config: Config, classes: Classes) -> Config:
    is_embedded = site.runtime == "ray" and not site.address
    return planning.packed_for_this_machine(config, len(classes)) if is_embedded else config


def fit_to(site: Site, plan: Plan) -> Plan:
    plan = replace(plan, keeps_history=site.out is not None, members=site.guests)
    if site.runtime == "local" or site.address:
        return plan
    memory.require_for_actors(len(plan.hosts))
    return planning.allow_for_crowding(plan)


def sampler_for(site: Site, runtime: Runtime, is_paced: bool) -> Sampler | None:
    """Only a run that is kept gets a report."""
    return None if site.out is None else Sampler(runtime, is_paced)


def keep(disk: FileDisk, summary: Summary, sampler: Sampler | None, watcher: Watcher) -> None:
    run_directory.write_summary(disk, summary)
    if sampler:
        report_on(disk, sampler.timeline, watcher)


def stress(config: Config, classes: Classes, site: Site, watcher: Watcher) -> Summary:
    if not site.address:
        memory.require_for_series(sum(map(len, classes.values())))
    config = pack_for(site, config, classes)
    return _run(config, partial(planning.make_plan, config, classes), site, watcher)


def replay_lobster(
    config: Config, path: str, most_events: int | None, site: Site, watcher: Watcher
) -> Summary:
    replay = lobster.read(path, config, most_events, watcher)
    return _run(config, partial(lobster.make_plan, config, replay), site, watcher)


def _run(config: Config, plan_for: Callable[[int], Plan], site: Site, watcher: Watcher) -> Summary:
    with run_directory.create(site.out) as disk:
        with launch(site, disk, config.cluster.nodes, config.run.seed, watcher) as (runtime, nodes):
            plan = fit_to(site, plan_for(nodes))
            run_directory.write_plan(disk, plan)
            sampler = sampler_for(site, runtime, is_paced=False)
            session = Session(runtime, watcher, sampler)
            session.store = partial(run_directory.write_plan, disk)
            watcher.take_charge(runtime, session.store)
            summary = session.run(plan)
        summary.lobster = lobster.result_of(disk, plan) or UNSET
        keep(disk, summary, sampler, watcher)
    return summary


def resume(directory: str, site: Site, watcher: Watcher) -> Summary:
    """Recover a run from its directory alone, and finish it. A finished one is only audited."""
    with run_directory.reopen(directory) as (disk, plan):
        planning.conductor_of(plan)
        if finished := run_directory.read_summary(disk):
            finished.take(audit(disk, plan, watcher))
            return finished
        if plan.members:
            names = ", ".join(plan.members)
            raise BadInput(f"{directory}: it cannot go on without the code of {names}")
        if not plan.failover.enabled:
            raise BadInput(f"{directory}: failover was off in this run, so it has no journals")
        with launch(site, disk, plan.nodes, 0, watcher) as (runtime, _):
            sampler = Sampler(runtime, is_paced=False)
            session = Session(runtime, watcher, sampler)
            session.store = partial(run_directory.write_plan, disk)
            summary = session.run(plan)
        summary.lobster = lobster.result_of(disk, plan) or UNSET
        keep(disk, summary, sampler, watcher)
    return summary
