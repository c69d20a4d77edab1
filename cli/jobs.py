"""The commands that run a market: `stress`, `chaos` and `resume`."""

import shlex
from functools import partial
from typing import Annotated, get_args

import typer
from msgspec.structs import replace

from strikebook.cli import options
from strikebook.cli.console import watching
from strikebook.cli.late_progress import watching_if_slow
from strikebook.cli.summary import print_summary
from strikebook.cli.web import switches
from strikebook.cluster.errors import BadInput
from strikebook.sim import chaos as real_faults
from strikebook.sim import search, values
from strikebook.sim import stress as main_job
from strikebook.sim.chains.reader import read_chains
from strikebook.sim.config import Config, FaultKind, load, with_options
from strikebook.sim.planning import choose_classes
from strikebook.sim.stress import Site
from strikebook.sim.summary import Summary
from strikebook.sim.watcher import Watcher

Faults = Annotated[
    str | None,
    typer.Option(metavar="KIND,...", help=f"Only these: {', '.join(get_args(FaultKind))}."),
]
Lobster = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Replay this LOBSTER message file into a stock instead."),
]
Seeds = Annotated[
    int | None,
    typer.Option(
        min=1, max=10**7, metavar="N", help="Try this many seeds, counting up from --seed."
    ),
]


def stress(
    config: options.ConfigName = None,
    chain: options.Chains = None,
    lobster: Lobster = None,
    classes: options.Classes = None,
    messages: options.Messages = None,
    nodes: options.Nodes = None,
    seed: options.Seed = None,
    runtime: options.Runtime = "ray",
    address: options.Address = None,
    out: options.Out = None,
    console: switches.Wanted = False,
    console_port: switches.Port = None,
    console_host: switches.Host = None,
    pace: switches.Pace = None,
    as_json: options.Json = False,
    log_json: options.LogJson = False,
) -> None:
    """Trade a simulated options market, audit it, and print a summary."""
    web = switches.Switches(console, console_port, console_host, pace)
    settings = _configure(config or "demo", classes, messages, nodes, seed)
    if lobster is None:
        with watching_if_slow(log_json) as early:
            chains = read_chains(chain or [], early)
            listed = choose_classes(settings, chains, main_job.DEFAULT_CLASSES, early)
        job = partial(main_job.stress, settings, listed)
    elif chain or classes:
        raise BadInput("--lobster replays one stock, so it takes no --chain or --classes")
    else:
        job = partial(main_job.replay_lobster, settings, lobster, messages)
    with watching(log_json) as display, web.around(display, bool(address)) as watcher:
        summary = job(Site(runtime, address, out), watcher)
        watcher.verdict(summary.audit.passed)
    _finish(summary, as_json, out)


def chaos(
    config: options.ConfigName = None,
    chain: options.Chains = None,
    classes: options.Classes = None,
    messages: options.Messages = None,
    nodes: options.Nodes = None,
    seed: options.Seed = None,
    runtime: options.Runtime = "ray",
    address: options.Address = None,
    out: options.Out = None,
    faults: Faults = None,
    seeds: Seeds = None,
    console: switches.Wanted = False,
    console_port: switches.Port = None,
    console_host: switches.Host = None,
    pace: switches.Pace = None,
    as_json: options.Json = False,
    log_json: options.LogJson = False,
) -> None:
    """Stress with faults: real ones on Ray, or a seeded search with --runtime local."""
    web = switches.Switches(console, console_port, console_host, pace)
    is_local = runtime == "local"
    name = config or ("search" if is_local else "chaos")
    settings = _configure(name, classes, messages, nodes, seed)
    kinds = _read_kinds(faults)
    with watching_if_slow(log_json) as early:
        chains = read_chains(chain or [], early)
    is_search = (seeds or 1) > 1
    if is_local and address:
        raise BadInput("--address needs --runtime ray")
    if is_search and out:
        raise BadInput("--out keeps one run; give it with the --seed of that run, and no --seeds")
    if is_search and web.wanted:
        raise BadInput("the console shows one run, so it takes no --seeds")

    def attempt(number: int) -> Summary:
        seeded = replace(settings, run=replace(settings.run, seed=number))
        default = search.DEFAULT_CLASSES if is_local else real_faults.DEFAULT_CLASSES
        shown = Watcher() if is_search else watcher
        listed = choose_classes(seeded, chains, default, shown)
        if is_local:
            return search.try_seed(seeded, listed, kinds, Site(runtime, None, out), shown)
        return real_faults.chaos_on_ray(seeded, listed, kinds, Site(runtime, address, out), shown)

    with watching(log_json) as display, web.around(display, bool(address)) as watcher:
        summary = search.search(settings.run.seed, seeds or 1, attempt, watcher)
        watcher.verdict(summary.audit.passed)
    if not summary.audit.passed:
        given = {"classes": classes, "messages": messages, "nodes": nodes, "address": address}
        given |= {"faults": faults, "runtime": runtime, "seed": summary.seed}
        flags = [*given.items(), *(("chain", path) for path in chain or [])]
        words = [
            word for flag, value in flags if value is not None for word in (f"--{flag}", str(value))
        ]
        summary.repeat = shlex.join(["strikebook", "chaos", *filter(None, [config]), *words])
    _finish(summary, as_json, out)


def resume(
    directory: options.Directory,
    runtime: options.Runtime = "ray",
    address: options.Address = None,
    as_json: options.Json = False,
    log_json: options.LogJson = False,
) -> None:
    """Recover a run that was cut short from its directory, finish it, and audit all of it."""
    with watching(log_json) as watcher:
        summary = main_job.resume(directory, Site(runtime, address, directory), watcher)
    _finish(summary, as_json, directory, is_resumed=True)


def _configure(
    name: str, classes: int | None, messages: int | None, nodes: int | None, seed: int | None
) -> Config:
    config = load(name)
    try:
        return with_options(config, nodes, classes=classes, messages=messages, seed=seed)
    except ValueError as error:
        raise BadInput(f"--{str(error).partition('.')[2]}") from None


def _read_kinds(text: str | None) -> list[FaultKind]:
    words = [] if text is None else text.split(",")
    try:
        kinds = [values.choice("fault kind", word.strip(), get_args(FaultKind)) for word in words]
    except ValueError as error:
        raise BadInput(f"--faults: {error}") from None
    return list(dict.fromkeys(kinds))


def _finish(summary: Summary, as_json: bool, out: str | None, is_resumed: bool = False) -> None:
    print_summary(summary, as_json, out, is_resumed)
    raise typer.Exit(not summary.audit.passed)
