"""The `run` command: play scenario files."""

import contextlib
import json
import logging
import sys
from typing import Annotated

import typer

from strikebook.cli import options
from strikebook.cli.console import set_up_logs
from strikebook.cli.late_progress import watching_if_slow
from strikebook.cluster.launch import launch_local, launch_ray
from strikebook.cluster.runtime import Runtime
from strikebook.sim import catalog, run_directory
from strikebook.sim.printing import Record
from strikebook.sim.progress import steps_of_part
from strikebook.sim.scenario.expectations import FORMS, pairs, written
from strikebook.sim.scenario.runner import Mismatch, play
from strikebook.sim.scenario.script import Script
from strikebook.sim.watcher import Watcher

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
        watcher = Watcher()
        if sys.stderr.isatty():  # Elsewhere, standard error is kept for the mismatches.
            watcher = stack.enter_context(
                watching_if_slow(prints_meanwhile=True, level=logging.ERROR)
            )
        for at, script in enumerate(scripts):
            for result in steps_of_part(
                play(script, exchange, audit), watcher, "Playing", at, len(scripts)
            ):
                if isinstance(result, Mismatch):
                    has_failed = True
                    print(result, file=sys.stderr if as_json else sys.stdout)
                elif as_json:
                    print(json.dumps(result))
                elif line := _describe(result):
                    print(f"{result['file']}:{result['line']}: {line}")
    raise typer.Exit(has_failed)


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
