"""Everything that a report says about a run, read from its directory in one pass."""

from dataclasses import dataclass
from pathlib import Path

from msgspec import msgpack

from strikebook.actors.directory import venue_of
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import MachineSpec, Plan
from strikebook.sim import run_directory
from strikebook.sim.audit.auditor import audit
from strikebook.sim.audit.digest import Digest
from strikebook.sim.audit.members_record import add_to_digest, is_inside, read_record
from strikebook.sim.market.messages import (
    CONDUCTOR,
    PARTICIPANTS,
    ConductorConfig,
    CrowdConfig,
    Round,
)
from strikebook.sim.planning import conductor_of
from strikebook.sim.report.activity import Activity, Listing
from strikebook.sim.report.exports import Exports
from strikebook.sim.report.quotations import Quotations
from strikebook.sim.report.timeline import Disruption, Timeline, read_timeline
from strikebook.sim.strategy_names import StrategyNames
from strikebook.sim.summary import Summary, Verdict
from strikebook.sim.watcher import Watcher

MOST_PERIODS = 80
QUOTED_CLASSES = 16


@dataclass
class StoredRun:
    disk: FileDisk
    plan: Plan
    config: ConductorConfig
    summary: Summary
    timeline: Timeline | None
    activity: Activity

    @property
    def name(self) -> str:
        return self.disk.root.resolve().name

    @property
    def is_local(self) -> bool:
        return self.summary.runtime == "local"

    @property
    def is_chaos(self) -> bool:
        return isinstance(self.summary.faults, list) or bool(self.disruptions())

    def disruptions(self) -> list[Disruption]:
        if self.timeline:
            return self.timeline.disruptions
        outages = [*(self.summary.faults or []), *(self.summary.moves or [])]
        return [Disruption(None, o.kind, o.target, o.detail, o.outage_ms) for o in outages]

    def title_of(self, listing: Listing) -> str:
        has_venues = bool(self.config.directory.venues)
        return listing.symbol + f" on {listing.venue.title()}" * has_venues


def open_run(directory: str) -> StoredRun:
    """Quickly, and with no activity yet."""
    plan = run_directory.read_plan(directory)
    disk = FileDisk(Path(directory))
    summary = run_directory.read_summary(disk) or Summary(audit=Verdict(False, []))
    config = conductor_of(plan)
    activity = Activity([venue.venue for venue in config.directory.everywhere()])
    return StoredRun(disk, plan, config, summary, read_timeline(disk), activity)


def survey(run: StoredRun, watcher: Watcher, exports: Exports | None = None) -> None:
    """Count the activity. The stored verdict stands only if it is of these very records."""
    reader = Reader(run, watcher, exports)
    summary = run.summary
    problems = reader.read_all()
    if not problems and reader.digest.hex() != summary.digest:
        stored = summary.audit.violations
        if summary.digest:
            stored = [*stored, "digest: the members' records have changed since the run ended"]
        summary.take(audit(run.disk, run.plan, watcher))
        problems = stored
    violations = list(dict.fromkeys([*problems, *summary.audit.violations]))
    summary.audit = Verdict(summary.audit.passed and not violations, violations)


class Reader:
    def __init__(self, run: StoredRun, watcher: Watcher, exports: Exports | None) -> None:
        self.run = run
        self.watcher = watcher
        self.exports = exports
        self.digest = Digest()
        self.decode = packet_decoder().decode
        self.crowds = [spec for spec in run.plan.machines.values() if spec.role == PARTICIPANTS]
        self.messages = 0

    def read_all(self) -> list[str]:
        """Say which records cannot be read to their end."""
        problems = []
        for spec in (self.run.plan.machines[CONDUCTOR], *self.crowds):
            try:
                (self._read_class if spec.role == PARTICIPANTS else self._read_conductor)(spec)
            except BadInput as error:
                problems.append(f"record: {error}")
        return problems

    def _read_conductor(self, spec: MachineSpec) -> None:
        run, activity = self.run, self.run.activity
        rounds_a_period = -(-run.config.rounds // MOST_PERIODS) or 1
        for entry in read_record(run.disk, run.plan, spec):
            add_to_digest(run.plan, spec, entry, self.digest)
            for source, packet in entry.inputs:
                if is_inside(run.plan, source):
                    now, messages = self.decode(packet)
                    venue = venue_of(source)
                    for message in messages:
                        activity.announced(venue, now, message)
                    if self.exports:
                        self.exports.add(venue, StrategyNames(venue, "", []), now, messages)
            for target, packet in entry.outputs:
                if target == self.crowds[0].name:
                    now, messages = self.decode(packet)
                    # Rounds that start together share a time, and so a period.
                    if any(
                        isinstance(message, Round) and (message.number - 1) % rounds_a_period == 0
                        for message in messages
                    ):
                        activity.periods.append(now)

    def _read_class(self, spec: MachineSpec) -> None:
        run, activity = self.run, self.run.activity
        config = msgpack.decode(spec.config, type=CrowdConfig)
        venue, symbol, series = config.directory.venue, config.symbol, config.names()
        home = run.plan.machines[config.directory.option_class(symbol)].home
        quotations = Quotations(config) if config.rank < QUOTED_CLASSES else None
        listing = Listing(venue, symbol, len(series), run.plan.hosts[home].node, quotations)
        activity.listings.append(listing)
        names = StrategyNames(venue, symbol, series)
        for entry in read_record(run.disk, run.plan, spec):
            add_to_digest(run.plan, spec, entry, self.digest)
            for source, packet in entry.inputs:
                if is_inside(run.plan, source):
                    now, messages = self.decode(packet)
                    activity.heard(listing, now, messages)
                    if self.exports:
                        self.exports.add(venue, names, now, messages)
            for _, packet in entry.outputs:
                activity.sent(listing, self.decode(packet)[1])
            done = min(self.messages + listing.messages, run.config.messages)
            self.watcher.progress("Reporting", done, run.config.messages)
        self.messages += listing.messages
        if quotations:
            quotations.close_periods(len(activity.periods))
