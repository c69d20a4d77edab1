"""The directory of a run: its plan, its nodes' journals and, once it has finished, its summary."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import msgspec

from strikebook.cluster.disk import Disk, FileDisk
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import Plan
from strikebook.cluster.records import RecordReader, frame, opening
from strikebook.sim.summary import Summary

PLAN = "exchange.plan"
SUMMARY = "summary.json"
REPORT = "report.html"


@contextlib.contextmanager
def create(out: str | None) -> Iterator[FileDisk]:
    """A new directory, held against other exchanges. Without a name it is temporary."""
    with contextlib.ExitStack() as stack:
        root = out or stack.enter_context(
            tempfile.TemporaryDirectory(prefix="strikebook-", ignore_cleanup_errors=True)
        )
        disk = stack.enter_context(_held(Path(root)))
        if disk.names():
            raise BadInput(
                f"{out} is not empty; give a new directory, so that nothing is overwritten"
            )
        yield disk


@contextlib.contextmanager
def reopen(directory: str) -> Iterator[tuple[FileDisk, Plan]]:
    plan = read_plan(directory)
    with _held(Path(directory)) as disk:
        yield disk, plan


def read_plan(directory: str) -> Plan:
    disk = FileDisk(Path(directory))
    if PLAN not in disk.names():
        raise BadInput(f"{directory}: no run is stored here ({PLAN} is missing); --out stores one")
    reader = RecordReader(disk, PLAN, "plan")
    for body in reader:
        return msgspec.msgpack.decode(body, type=Plan)
    raise reader.damaged("the plan fails its checksum")


def write_plan(disk: Disk, plan: Plan) -> None:
    disk.create(PLAN, opening("plan") + frame(msgspec.msgpack.encode(plan)), sync=True)


def read_summary(disk: Disk) -> Summary | None:
    if SUMMARY not in disk.names():
        return None
    try:
        with disk.open(SUMMARY) as file:
            return msgspec.json.decode(file.read(), type=Summary)
    except msgspec.DecodeError as error:
        raise BadInput(f"{disk.describe(SUMMARY)}: {error}") from None


def write_summary(disk: Disk, summary: Summary) -> None:
    disk.create(SUMMARY, msgspec.json.format(msgspec.json.encode(summary)) + b"\n", sync=False)


@contextlib.contextmanager
def _held(root: Path) -> Iterator[FileDisk]:
    disk = FileDisk(root.resolve())
    try:
        if not disk.lock():
            raise BadInput(f"{root} is in use by another exchange")
    except OSError as error:
        raise BadInput(f"{root}: cannot be used as a directory: {error.strerror}") from None
    try:
        yield disk
    finally:
        disk.close()
