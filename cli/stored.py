"""The commands that read a stored run: `audit`, `replay` and `records`."""

import json
from pathlib import Path

import typer

from strikebook.cli import options
from strikebook.cli.console import watching
from strikebook.cli.late_progress import watching_if_slow
from strikebook.cli.summary import print_summary
from strikebook.cluster.disk import FileDisk
from strikebook.sim import run_directory
from strikebook.sim.audit import auditor
from strikebook.sim.records.files import write_records
from strikebook.sim.replay import replay as replay_journals
from strikebook.sim.report.timeline import was_resumed
from strikebook.sim.summary import Summary, Verdict


def audit(
    directory: options.Directory, as_json: options.Json = False, log_json: options.LogJson = False
) -> None:
    """Audit a stored run from the members' own records."""
    plan = run_directory.read_plan(directory)
    disk = FileDisk(Path(directory))
    summary = run_directory.read_summary(disk) or Summary(audit=Verdict(False, []))
    with watching(log_json) as watcher:
        summary.take(auditor.audit(disk, plan, watcher))
    print_summary(summary, as_json, is_resumed=was_resumed(disk))
    raise typer.Exit(not summary.audit.passed)


def replay(
    directory: options.Directory, as_json: options.Json = False, log_json: options.LogJson = False
) -> None:
    """Reproduce a stored run's events from its journals. With --json, print each of them."""
    plan = run_directory.read_plan(directory)
    emit = (lambda record: print(json.dumps(record))) if as_json else None
    with (
        watching_if_slow(log_json, prints_meanwhile=True)
        if as_json
        else watching(log_json) as watcher
    ):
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
