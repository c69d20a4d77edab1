"""`strikebook stress` and `strikebook chaos` as functions, with participants of the user's own."""

import copy
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar, get_args

import msgspec

from strikebook.actors.directory import STOCK_VENUE
from strikebook.cluster.errors import BadInput
from strikebook.cluster.launch import RuntimeName
from strikebook.cluster.runtime import Runtime
from strikebook.sim import chaos as real_faults
from strikebook.sim import search, values
from strikebook.sim import stress as main_job
from strikebook.sim.api.arguments import refusing
from strikebook.sim.api.guests import Guests, read_guests
from strikebook.sim.api.hosting import borrowing
from strikebook.sim.api.participant import Participant
from strikebook.sim.chains.reader import read_chains
from strikebook.sim.config import Config, FaultKind, load, with_options
from strikebook.sim.market.messages import CLEARING_NUMBERS, PARTICIPANTS
from strikebook.sim.planning import Classes, choose_classes
from strikebook.sim.stress import Site
from strikebook.sim.summary import Summary
from strikebook.sim.watcher import Watcher

MOST_PARTICIPANTS = 100

P = TypeVar("P", bound=Participant)
File = str | os.PathLike[str]


@dataclass(frozen=True)
class Result(Generic[P]):
    passed: bool
    """Whether the audit found nothing."""
    violations: list[str]
    summary: Mapping[str, Any] = field(repr=False)
    """What `--json` prints."""
    participants: Mapping[tuple[str, str], P] = field(repr=False)
    """Each copy as the run left it, by its name and its class."""


def stress(
    config: File = "demo",
    *,
    participants: Sequence[P] = (),
    classes: int | None = None,
    messages: int | None = None,
    seed: int | None = None,
    nodes: int | None = None,
    chains: Sequence[File] = (),
    settings: Mapping[str, Any] | None = None,
    runtime: RuntimeName = "local",
    address: str | None = None,
    out: File | None = None,
) -> Result[P]:
    """Trade a simulated market, and audit it. `settings` holds tables of the configuration."""
    chosen = _configure(config, settings, nodes, classes=classes, messages=messages, seed=seed)
    listed = _list(chosen, chains, main_job.DEFAULT_CLASSES)
    site = Site(runtime, address, None if out is None else os.fspath(out))
    return _run(chosen, participants, site, lambda w: main_job.stress(chosen, listed, site, w))


def chaos(
    config: File | None = None,
    *,
    faults: Sequence[FaultKind] = (),
    participants: Sequence[P] = (),
    classes: int | None = None,
    messages: int | None = None,
    seed: int | None = None,
    nodes: int | None = None,
    chains: Sequence[File] = (),
    settings: Mapping[str, Any] | None = None,
    runtime: RuntimeName = "local",
    address: str | None = None,
    out: File | None = None,
) -> Result[P]:
    """The same with faults: these kinds, or else the configuration's, or else one of each."""
    is_local = runtime == "local"
    if is_local and address:
        raise BadInput('an address needs runtime="ray"')
    with refusing():
        given = [faults] if isinstance(faults, str) else faults
        kinds = [values.choice("fault", str(kind), get_args(FaultKind)) for kind in given]
    name = config or ("search" if is_local else "chaos")
    chosen = _configure(name, settings, nodes, classes=classes, messages=messages, seed=seed)
    listed = _list(chosen, chains, (search if is_local else real_faults).DEFAULT_CLASSES)
    site = Site(runtime, address, None if out is None else os.fspath(out))
    job = search.try_seed if is_local else real_faults.chaos_on_ray
    return _run(chosen, participants, site, lambda w: job(chosen, listed, kinds, site, w))


class Collector(Watcher):
    """Fetches the participants before their actors stop."""

    def __init__(self) -> None:
        self.found: dict[tuple[str, str], Any] = {}

    def conclude(self, runtime: Runtime) -> None:
        for spec in runtime.plan.machines.values():
            if spec.role == PARTICIPANTS and runtime.plan.members:
                found = runtime.look(spec.home, spec.name, read_guests)
                if found is None:
                    raise BadInput(f"the participants in {spec.name} hold what cannot be pickled")
                self.found |= found


def _run(
    config: Config, participants: Sequence[P], site: Site, job: Callable[[Watcher], Summary]
) -> Result[P]:
    guests, collector = Guests(_admit(participants, config)), Collector()
    if participants:
        site.build, site.guests = guests, tuple(guest.name for guest in participants)
    with borrowing(site.runtime):
        summary = job(collector)
    if guests.failures:  # The fault search takes any failure for a finding.
        raise guests.failures[0]
    verdict = summary.audit
    return Result(verdict.passed, verdict.violations, msgspec.to_builtins(summary), collector.found)


def _configure(
    name: File, settings: Mapping[str, Any] | None, nodes: int | None, **run: int | None
) -> Config:
    with refusing():
        return with_options(values.override(load(os.fspath(name)), settings or {}), nodes, **run)


def _list(config: Config, chains: Sequence[File], default: int) -> Classes:
    paths = [chains] if isinstance(chains, str | os.PathLike) else chains
    return choose_classes(config, read_chains([os.fspath(path) for path in paths]), default)


def _admit(participants: Sequence[Participant], config: Config) -> list[Participant]:
    """Checked copies, each with its venue."""
    if not isinstance(participants, Sequence) or len(participants) > MOST_PARTICIPANTS:
        raise BadInput(f"participants must be a list of at most {MOST_PARTICIPANTS}")
    admitted: dict[str, Participant] = {}
    for given in participants:
        if not isinstance(given, Participant):
            raise BadInput(f"{given!r} is not an instance of a subclass of Participant")
        if not hasattr(given, "venue"):
            raise BadInput(f"{type(given).__name__}.__init__ must call super().__init__(name)")
        name = given.name
        if not isinstance(name, str) or not re.fullmatch(r"[!-~]{1,64}", name):
            raise BadInput(f"a participant's name has 1 to 64 ASCII signs, unlike {name!r}")
        if name in CLEARING_NUMBERS or name in admitted:
            raise BadInput(f"there is already a member named {name}")
        try:
            guest = admitted[name] = copy.deepcopy(given)
        except TypeError as error:
            raise BadInput(f"participant {name} cannot be copied: {error}") from None
        guest.venue = guest.venue or config.run.venues[0]
        if guest.venue not in config.run.venues:
            raise BadInput(f"{name}'s venue, {guest.venue}, is not in this job's run.venues")
        if guest.maker and guest.venue == STOCK_VENUE:
            raise BadInput(f"{name} cannot be a maker on {STOCK_VENUE}, which takes only orders")
    return list(admitted.values())
