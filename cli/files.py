"""The commands that work on files: `run`, `listing`, `audit` and `replay`."""

import contextlib
import json
import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from strikebook.cli import options
from strikebook.cli.console import set_up_logs, watching
from strikebook.cli.report import print_summary
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.launch import launch_local, launch_ray
from strikebook.cluster.runtime import Runtime
from strikebook.engine.prices import format_price
from strikebook.sim import catalog, run_directory
from strikebook.sim.audit import auditor
from strikebook.sim.chains.reader import read_chains
from strikebook.sim.printing import Record
from strikebook.sim.records.files import write_records
from strikebook.sim.replay import replay as replay_journals
from strikebook.sim.scenario.expectations import FORMS, pairs, written
from strikebook.sim.scenario.runner import Mismatch, play
from strikebook.sim.scenario.script import Script
from strikebook.sim.summary import Summary, Verdict

ROUTINE = (
    "accepted",
    "quoted",
    "pending",
    "booked",
    "quote-repriced",
    "fill",
    "correction",
    "returned",
    "published",
    "nbbo",
    "opened",
    "opening-started",
    "strategy-listed",
    "strategy-booked",
    "strategy-fill",
    "strategy-published",
    "stock-pending",
)
"""Shown only with --json."""


def run(
    files: options.Files,
    runtime: options.Runtime = "local",
    as_json: options.Json = False,
    audit: Annotated[bool, typer.Option("--audit", help="Audit each scenario too.")] = False,
) -> None:
    """Play scenario files, each on a fresh exchange, and check their expect lines."""
    scripts = [Script(file) for file in files]
    set_up_logs(as_json=False, level=logging.ERROR)
    has_failed = False
    with contextlib.ExitStack() as stack:
        exchange: Runtime
        if runtime == "local":
            exchange = stack.enter_context(launch_local(catalog.build, 0, None))
        else:
            root = stack.enter_context(run_directory.create(None)).root
            exchange, _ = stack.enter_context(launch_ray(catalog.build, root, 1, None))
        for script in scripts:
            for result in play(script, exchange, audit):
                if isinstance(result, Mismatch):
                    has_failed = True
                    print(result, file=sys.stderr if as_json else sys.stdout)
                elif as_json:
                    print(json.dumps(result))
                elif line := _describe(result):
                    print(f"{result['file']}:{result['line']}: {line}")
    raise typer.Exit(has_failed)


def listing(files: options.Files, as_json: options.Json = False) -> None:
    """Print the series that option chain files hold."""
    for series in read_chains(files):
        bid, ask = (None if p is None else format_price(p) for p in (series.bid, series.ask))
        if as_json:
            print(json.dumps({"symbol": series.symbol, "bid": bid, "ask": ask}))
        else:
            print(f"{series.symbol:<22}{bid or '-':>10}{ask or '-':>10}")


def audit(
    directory: options.Directory, as_json: options.Json = False, log_json: options.LogJson = False
) -> None:
    """Audit a stored run from the members' own records."""
    plan = run_directory.read_plan(directory)
    disk = FileDisk(Path(directory))
    summary = run_directory.read_summary(disk) or Summary(audit=Verdict(False, []))
    with watching(log_json) as watcher:
        summary.take(auditor.audit(disk, plan, watcher))
    print_summary(summary, as_json)
    raise typer.Exit(not summary.audit.passed)


def replay(
    directory: options.Directory, as_json: options.Json = False, log_json: options.LogJson = False
) -> None:
    """Reproduce a stored run's events from its journals. With --json, print each of them."""
    plan = run_directory.read_plan(directory)
    emit = (lambda record: print(json.dumps(record))) if as_json else None
    with watching(log_json) as watcher:
        result = replay_journals(FileDisk(Path(directory)), plan, watcher, emit)
    if as_json:
        print(
            json.dumps({"event": "replayed", "passed": not result.differences, **result._asdict()})
        )
    else:
        verdict = "DIFFERS from" if result.differences else "matches"
        print(f"Replayed {result.steps:,} steps; the result {verdict} what the members heard.")
        repairs = [f"Read from the other copy: {damage}" for damage in result.repaired]
        print(*result.differences, *repairs, f"Digest {result.digest}", sep="\n")
    raise typer.Exit(bool(result.differences))


def records(directory: options.Directory, log_json: options.LogJson = False) -> None:
    """Write a stored run's clearing, open-close, liquidity taker and obligations reports as CSV."""
    plan = run_directory.read_plan(directory)
    with watching(log_json) as watcher:
        paths = write_records(FileDisk(Path(directory)), plan, watcher)
    print(*paths, sep="\n")


def _describe(record: Record) -> str:
    kind = record["event"]
    if kind in FORMS or kind == "top":
        text = written(record)
    elif kind in ROUTINE:
        return ""
    else:
        hidden = ("file", "line", "event", "time", "rule", "reason")
        text = pairs(record, [name for name in record if name not in hidden])
    why = ": ".join(filter(None, (record.get("rule"), record.get("reason"))))
    return f"{text}  # {why}" if why else text
