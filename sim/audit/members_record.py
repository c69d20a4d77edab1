"""Reads the members' record of a run, for the audit, a replay and the reports."""

from collections.abc import Iterator

from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import BadInput
from strikebook.cluster.journal import Entry, Segment, segments_of
from strikebook.cluster.plan import MachineSpec, Plan
from strikebook.sim.audit.digest import Digest

RISK_ROLES = ("order-monitor", "arm")


def read_record(disk: Disk, plan: Plan, spec: MachineSpec) -> Iterator[Entry]:
    """What an outside machine received and sent, step by step."""
    folder = disk.folder(plan.hosts[spec.home].folder)
    segments = segments_of(folder, spec.name)
    if not segments:
        raise BadInput(f"{folder.describe(spec.name)}: the members' record is missing")
    kept = segments if spec.takes_snapshots else segments[-1:]
    return (entry for path in kept for entry in Segment(folder, path).entries())


def role_of(plan: Plan, machine: str) -> str:
    return plan.machines[machine].role if machine in plan.machines else ""


def is_inside(plan: Plan, machine: str) -> bool:
    return machine in plan.machines and not plan.machines[machine].is_outside


def add_to_digest(plan: Plan, spec: MachineSpec, entry: Entry, digest: Digest) -> None:
    for source, packet in entry.inputs:
        if is_inside(plan, source):
            digest.add((source, spec.name), packet)
