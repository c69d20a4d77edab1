"""Writes a stored run's reports as CSV, streaming its members' records."""

import contextlib
import csv
from pathlib import Path
from typing import Any

from msgspec import msgpack

from strikebook.actors.directory import Directory
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.plan import Plan
from strikebook.engine.inputs import ListClass
from strikebook.sim.audit.members_record import RISK_ROLES, read_record, role_of
from strikebook.sim.market.messages import CLEARING_NUMBERS, CrowdConfig
from strikebook.sim.planning import conductor_of
from strikebook.sim.printing import Record
from strikebook.sim.progress import steps_of_part
from strikebook.sim.records import allocation
from strikebook.sim.records.recorder import COLUMNS, Recorder
from strikebook.sim.watcher import Watcher


def write_records(disk: FileDisk, plan: Plan, watcher: Watcher) -> list[Path]:
    """With several venues, each has a folder of its own."""
    root = disk.root / "records"
    paths = []
    for venue in conductor_of(plan).directory.everywhere():
        if not venue.lists_stocks():
            folder = root / venue.venue if venue.venues else root
            paths += _write_venue(disk, plan, venue, folder, watcher)
    if paths and plan.failover.enabled and conductor_of(plan).directory.venues:
        paths.append(root / "allocation.csv")
        with paths[-1].open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(allocation.COLUMNS)
            _write(writer, allocation.compare(disk, plan, watcher))
    return paths


def _write_venue(
    disk: FileDisk, plan: Plan, venue: Directory, folder: Path, watcher: Watcher
) -> list[Path]:
    paths = {name: folder / f"{name}.csv" for name in COLUMNS}
    recorder = Recorder(venue.venue, venue.edition)
    recorder.clearing_numbers.update(CLEARING_NUMBERS)
    decode = packet_decoder().decode
    crowds = [plan.machines[venue.outside_of(symbol)] for symbol in conductor_of(plan).classes]
    with contextlib.ExitStack() as stack:
        writers = {}
        for name, path in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            writers[name] = csv.writer(
                stack.enter_context(path.open("w", newline="", encoding="utf-8"))
            )
            writers[name].writerow(COLUMNS[name])
        for at, spec in enumerate(crowds):
            config = msgpack.decode(spec.config, type=CrowdConfig)
            recorder.sent(config.symbol, 0, [ListClass(config.rules)])
            record = read_record(disk, plan, spec)
            for entry in steps_of_part(record, watcher, "Recording", at, len(crowds)):
                for source, packet in entry.inputs:
                    if role_of(plan, source) == "class":
                        recorder.received(config.symbol, *decode(packet))
                    elif role_of(plan, source) in RISK_ROLES:
                        recorder.stopped(config.symbol, decode(packet)[1])
                for _, packet in entry.outputs:
                    recorder.sent(config.symbol, *decode(packet))
                for name, rows in recorder.streams.items():
                    _write(writers[name], rows)
        for name in COLUMNS.keys() - recorder.streams.keys():
            _write(writers[name], recorder.rows(name))
    return list(paths.values())


def _write(writer: Any, rows: list[Record]) -> None:
    writer.writerows([as_cell(value) for value in row.values()] for row in rows)
    rows.clear()


def as_cell(value: object) -> object:
    """A spreadsheet would run a name that looks like a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return str(value).lower() if isinstance(value, bool) else value
