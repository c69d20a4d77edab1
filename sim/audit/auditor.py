"""Streams the members' records of a run through the audit of each class."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from msgspec import msgpack

from strikebook.actors.directory import venue_of
from strikebook.actors.machine import DRIVER
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import Disk
from strikebook.cluster.journal import Entry
from strikebook.cluster.plan import MachineSpec, Plan
from strikebook.engine.inputs import ListClass
from strikebook.engine.message import Message
from strikebook.gateway.machine import GatewayConfig
from strikebook.gateway.messages import GATEWAY, WORLD
from strikebook.routing.messages import AwayOrder
from strikebook.sim.audit.digest import Digest
from strikebook.sim.audit.firm_audit import FirmAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.live_audit import LiveAudit
from strikebook.sim.audit.members_record import RISK_ROLES, add_to_digest, read_record, role_of
from strikebook.sim.audit.sister_checks import SisterChecks
from strikebook.sim.audit.venues import audit_for
from strikebook.sim.market.messages import PARTICIPANTS, CrowdConfig
from strikebook.sim.planning import conductor_of
from strikebook.sim.progress import steps_of_part
from strikebook.sim.watcher import Watcher

Firms = dict[str, FirmAudit]
"""By venue."""


@dataclass
class Audit:
    findings: Findings = field(default_factory=Findings)
    digest: Digest = field(default_factory=Digest)
    totals: Counter[str] = field(default_factory=Counter)


def audit(disk: Disk, plan: Plan, watcher: Watcher) -> Audit:
    result = Audit()
    if GATEWAY in plan.machines:
        _audit_live(disk, plan, watcher, result)
        return result
    outside = [spec for spec in plan.machines.values() if spec.is_outside]
    directory = conductor_of(plan).directory
    firms = {venue.venue: FirmAudit(result.findings) for venue in directory.everywhere()}
    sisters = SisterChecks(directory.venues)
    is_whole = True
    # The classes come first, since their records hold the makers' settings.
    for at, spec in enumerate(sorted(outside, key=lambda spec: spec.role != PARTICIPANTS)):
        record = steps_of_part(read_record(disk, plan, spec), watcher, "Auditing", at, len(outside))
        if spec.role == PARTICIPANTS:
            is_whole &= _audit_class(record, plan, spec, firms, sisters, result)
        else:
            _audit_firms(record, plan, spec, firms, is_whole, result)
    if is_whole:
        sisters.finish(result.findings)
    watcher.progress("Auditing", len(outside), len(outside))
    return result


def _audit_live(disk: Disk, plan: Plan, watcher: Watcher, result: Audit) -> None:
    spec, decode = plan.machines[GATEWAY], packet_decoder().decode
    directory = msgpack.decode(spec.config, type=GatewayConfig).directories[0]
    check = LiveAudit(result.findings, directory.edition)
    for entry in read_record(disk, plan, spec):
        watcher.progress("Auditing", entry.position, None)
        add_to_digest(plan, spec, entry, result.digest)
        for source, packet in entry.inputs:
            if source not in (DRIVER, WORLD):
                check.heard(source, decode(packet)[1])
        for target, packet in entry.outputs:
            if target != WORLD:
                check.sent(target, decode(packet)[1])
    result.totals = check.totals()


def _audit_firms(
    record: Iterator[Entry],
    plan: Plan,
    spec: MachineSpec,
    firms: Firms,
    is_whole: bool,
    result: Audit,
) -> None:
    has_logs = is_whole and conductor_of(plan).directory.edition >= 2
    decode = packet_decoder().decode
    for entry in record:
        add_to_digest(plan, spec, entry, result.digest)
        for source, packet in entry.inputs if has_logs else ():
            if (role := role_of(plan, source)) in RISK_ROLES:
                firms[venue_of(source)].received(role, decode(packet)[1])
        for target, packet in entry.outputs:
            now, messages = decode(packet)
            for message in messages if role_of(plan, target) in RISK_ROLES else ():
                firms[venue_of(target)].sent(now, message)
    for venue in firms.values() if has_logs else ():
        venue.finish()


def _audit_class(
    record: Iterator[Entry],
    plan: Plan,
    spec: MachineSpec,
    venues: Firms,
    sisters: SisterChecks,
    result: Audit,
) -> bool:
    """Say whether its record is whole."""
    config = msgpack.decode(spec.config, type=CrowdConfig)
    venue = config.directory.venue
    findings, firms = result.findings, venues[venue]
    check = audit_for(venue, findings, firms.tally, config.symbol)
    check.market.edition = config.directory.edition
    check.sent([ListClass(config.rules)])
    decode = packet_decoder().decode
    isos = 0
    for entry in record:
        add_to_digest(plan, spec, entry, result.digest)
        for source, packet in entry.inputs:
            role = role_of(plan, source)
            if role == "class":
                messages = decode(packet)[1]
                check.received(messages)
                if sisters.venues:
                    sisters.received(venue, config.symbol, messages)
            elif role in RISK_ROLES:
                check.answers.stopped(decode(packet)[1])
            elif role == "router":
                isos += _count_isos(decode(packet)[1])
        for target, packet in entry.outputs:
            now, messages = decode(packet)
            check.sent(messages)
            for message in messages if role_of(plan, target) == "arm" else ():
                firms.sent(now, message)
    if check.is_reconciled:
        check.finish()
        isos += sisters.routed_from(venue, config.symbol)
        if isos != check.routed:
            add = findings.add_lost if isos < check.routed else findings.add_duplicated
            add("routes", f"{config.symbol} routed {check.routed} ISOs, and {isos} arrived")
    else:
        findings.add(
            "record", f"that of {config.symbol} ends early; `strikebook resume` finishes it"
        )
    result.totals.update(
        classes=1,
        series=len(config.names()),
        messages=check.messages,
        trades=check.trades,
        routed=check.routed,
    )
    return check.is_reconciled


def _count_isos(messages: list[Message]) -> int:
    return sum(isinstance(message, AwayOrder) for message in messages)
