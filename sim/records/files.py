"""Writes a stored run's reports as CSV, streaming its members' records."""

import contextlib
import csv
from pathlib import Path
from typing import Any

from msgspec import msgpack

from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.plan import Plan
from strikebook.engine.inputs import ListClass
from strikebook.sim.audit.auditor import RISK_ROLES, read_record, role_of
from strikebook.sim.market.messages import CLEARING_NUMBERS, PARTICIPANTS, CrowdConfig
from strikebook.sim.printing import Record
from strikebook.sim.records.recorder import COLUMNS, Recorder
from strikebook.sim.watcher import Watcher


def write_records(disk: FileDisk, plan: Plan, watcher: Watcher) -> list[Path]:
    paths = {name: disk.root / "records" / f"{name}.csv" for name in COLUMNS}
    recorder = Recorder("emerald")
    recorder.clearing_numbers.update(CLEARING_NUMBERS)
    decode = packet_decoder().decode
    crowds = [spec for spec in plan.machines.values() if spec.role == PARTICIPANTS]
    with contextlib.ExitStack() as stack:
        writers = {}
        for name, path in paths.items():
            path.parent.mkdir(exist_ok=True)
            writers[name] = csv.writer(
                stack.enter_context(path.open("w", newline="", encoding="utf-8"))
            )
            writers[name].writerow(COLUMNS[name])
        for at, spec in enumerate(crowds):
            watcher.progress("Recording", at, len(crowds))
            config = msgpack.decode(spec.config, type=CrowdConfig)
            recorder.sent(config.symbol, 0, [ListClass(config.rules)])
            for entry in read_record(disk, plan, spec):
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
