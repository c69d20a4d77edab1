"""A process that holds copies of machines, and serves each in the role that it was granted."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import Damaged
from strikebook.cluster.frames import (
    Ack,
    Append,
    Appended,
    Copy,
    Data,
    Frame,
    Grant,
    Grants,
    Heartbeat,
    Install,
)
from strikebook.cluster.journal import Entry, Journal
from strikebook.cluster.plan import SUPERVISOR, Catalog, Plan
from strikebook.cluster.primary import Primary
from strikebook.cluster.process import TICK, Load, Process, Status, Traffic
from strikebook.cluster.replica import Replica
from strikebook.cluster.standby import Standby
from strikebook.cluster.stopwatch import Stopwatch

ACK_DELAY = 4 * TICK
DISK_RETRY = 10 * TICK
POLL_BYTES = 1_000_000
PROBE = "probe"


class Letter(NamedTuple):
    """A packet for the driver, with the host's clock."""

    clock: int
    source: str
    packet: bytes


class Host(Process):
    def __init__(
        self, name: str, plan: Plan, catalog: Catalog, disk: Disk, life: int, now: int
    ) -> None:
        super().__init__(plan, now)
        self.name = name
        self.catalog = catalog
        self.disk = disk
        self.life = life
        self.grants: dict[str, Grant] = {}
        self.serial = 0
        self.copies: dict[str, tuple[Replica, Journal | None]] = {}
        self.primaries: dict[str, Primary] = {}
        self.standbys: dict[str, Standby] = {}
        self.damaged: dict[str, str] = {}
        self.trouble = ""
        self.letters: list[Letter] = []
        self.stopwatch = Stopwatch()
        self._ready: dict[str, None] = {}
        self._unanswered: dict[str, None] = {}
        self._behind: dict[str, None] = {}
        self._installs: dict[str, Install] = {}
        self._owing: dict[str, None] = {}
        self._unread: deque[Frame] = deque()
        self._dropped = 0
        self._room = 0
        """The work left to this poll, so that output and heartbeats go between large pieces."""
        self._tick_at = self._heartbeat_at = self._acks_at = self._retry_at = now
        try:
            self._load()
        except OSError as error:
            self._give_up_disk(error)

    def poll(self, now: int, frames: list[Frame]) -> bool:
        self.now = now
        try:
            if not self.trouble:
                self._work(frames)
            elif now >= self._retry_at:
                self._try_disk_again()
        except OSError as error:
            self._give_up_disk(error)
        if now >= self._acks_at:
            self._acks_at = now + ACK_DELAY
            self.post.hurry()
        if now >= self._heartbeat_at and self.plan.failover.enabled:
            self._heartbeat()
        self._unread += self.post.take_for(self.name)
        work = (self._ready, self._behind, self._unread, self._installs, self._owing)
        return any(work) and not self.trouble

    def inject(self, machine: str, packet: bytes) -> bool:
        if machine not in self.primaries:
            return False
        self.primaries[machine].from_driver.append(packet)
        self._ready[machine] = None
        return True

    def collect(self) -> list[Letter]:
        letters, self.letters = self.letters, []
        return letters

    def latencies(self) -> list[int]:
        return self.stopwatch.take()

    def status(self) -> Status:
        traffic = {
            name: Traffic(
                primary.grant.epoch,
                sum(link.numbered for link in primary.replica.senders.values()),
                sum(link.consumed for link in primary.replica.receivers.values()),
                bool(primary.uncommitted or primary.from_driver) or not primary.is_active,
            )
            for name, primary in self.primaries.items()
        }
        troubles = [*self.damaged.values(), *filter(None, [self.trouble])]
        lost = [why for name, why in self.damaged.items() if not self.plan.is_replicated(name)]
        return Status(traffic, troubles=troubles, lost=lost)

    def loads(self) -> dict[str, Load]:
        roles = [(p.replica, p.grant, len(p.unreplicated)) for p in self.primaries.values()]
        roles += [(s.replica, s.grant, len(s.unapplied)) for s in self.standbys.values()]
        return {
            grant.machine: Load(
                grant.primary == self.name, grant.epoch, r.position, lag, r.messages, r.weight
            )
            for r, grant, lag in roles
        }

    def look(self, machine: str, reader: Callable[[Any], object]) -> object:
        """What `reader`, which must change nothing, makes of a machine; None without a copy."""
        return reader(self.copies[machine][0].machine) if machine in self.copies else None

    def host_of(self, machine: str) -> str | None:
        if not self.plan.is_replicated(machine):
            return self.plan.machines[machine].home
        grant = self.grants.get(machine)
        return None if grant is None else grant.primary

    def tell_driver(self, machine: str, packet: bytes) -> None:
        self.letters.append(Letter(self.now, machine, packet))

    def reload(self, machine: str) -> Replica:
        """Replace a copy that a step left half changed with the one in its journal."""
        spoilt, journal = self.copies[machine]
        assert journal is not None
        replica = self._recover(journal)
        replica.is_doubtful = spoilt.is_doubtful
        replica.take_over_held(spoilt)
        self.copies[machine] = (replica, journal)
        return replica

    def _work(self, frames: list[Frame]) -> None:
        # Standbys apply what they answered in the last poll, now that the answers have left.
        if self._behind and not frames and not self._unread:
            name = next(iter(self._behind))
            del self._behind[name]
            if name in self.standbys:
                self.standbys[name].catch_up()
        self._unread += frames
        self._room = POLL_BYTES
        while self._unread and self._room > 0:
            self._receive(self._unread.popleft())
        self._move_one_snapshot()
        for name in self._unanswered:
            if name in self.standbys:
                standby = self.standbys[name]
                self.post.send(standby.grant.primary, standby.answer())
                self._behind[name] = None
        self._unanswered = {}
        self._step_primaries()
        if self.now >= self._tick_at:
            self._tick_at = self.now + TICK
            for name, primary in self.primaries.items():
                primary.tick()
                if primary.owes_snapshot():
                    self._owing[name] = None

    def _step_primaries(self) -> None:
        """They take turns. At least one steps, however much the standbys have done."""
        for name in list(self._ready):
            del self._ready[name]
            if (primary := self.primaries.get(name)) is None:
                continue
            before = primary.replica.weight
            if primary.work():
                self._ready[name] = None
            if primary.replica.spec.is_outside:
                self.stopwatch.look_at(name, primary.replica.machine, self.now)
            self._room -= max(0, primary.replica.weight - before)
            if self._room <= 0:
                return

    def _move_one_snapshot(self) -> None:
        """Only one in a poll, so that heartbeats go out between large ones."""
        if self._installs:
            self._install(self._installs.pop(next(iter(self._installs))))
        elif self._owing:
            name = next(iter(self._owing))
            del self._owing[name]
            if name in self.primaries and self.primaries[name].owes_snapshot():
                self.primaries[name].offer_snapshot()

    def _receive(self, frame: Frame) -> None:
        if isinstance(frame, Data):
            self._data(frame)
        elif isinstance(frame, Ack):
            if frame.source in self.primaries:
                self.primaries[frame.source].acknowledged(frame)
                self._ready[frame.source] = None
        elif isinstance(frame, Append):
            standby = self.standbys.get(frame.machine)
            if standby is not None and standby.grant.epoch == frame.epoch:
                self._room -= standby.append(frame)
                self._unanswered[frame.machine] = None
        elif isinstance(frame, Appended):
            self._appended(frame)
        elif isinstance(frame, Install):
            self._learn(frame.grant)
            waiting = self._installs.get(frame.grant.machine, frame)
            self._installs[frame.grant.machine] = max(
                waiting, frame, key=lambda install: (install.grant.epoch, install.position)
            )
        elif isinstance(frame, Grants):
            for grant in frame.grants:
                self._learn(grant)
            if frame.since <= self.serial:
                self.serial = max(self.serial, *(grant.serial for grant in frame.grants))

    def _data(self, frame: Data) -> None:
        """Any copy holds a packet: its sender may have heard of a promotion first."""
        if frame.target not in self.copies:
            return
        replica, _ = self.copies[frame.target]
        if replica.offer(frame.source, frame.number, frame.packet):
            self._ready[frame.target] = None
        elif frame.target in self.primaries:
            self.primaries[frame.target].repeated(frame.source)

    def _appended(self, frame: Appended) -> None:
        primary = self.primaries.get(frame.machine)
        if primary is not None and primary.grant.epoch == frame.epoch:
            was_synced = primary.is_synced
            primary.appended(frame.position)
            self._ready[frame.machine] = None
            if primary.is_synced and not was_synced:
                self._heartbeat_at = self.now

    def _install(self, frame: Install) -> None:
        name = frame.grant.machine
        grant = self.grants[name]
        if grant.epoch != frame.grant.epoch or grant.standby_life != self.life:
            return
        standby = self.standbys.get(name)
        if standby is None or standby.position < frame.position:
            replica = Replica(self.plan.machines[name], self.catalog, frame.snapshot)
            if name in self.copies:
                replica.take_over_held(self.copies[name][0])
                self._note_dropped()
            journal = self._journal(name)
            journal.start_segment(frame.snapshot)
            self.copies[name] = (replica, journal)
            self.standbys[name] = Standby(replica, journal, grant)
            self.damaged.pop(name, None)
            self._heartbeat_at = self.now
        self._unanswered[name] = None

    def _learn(self, grant: Grant) -> None:
        name = grant.machine
        known = self.grants.get(name)
        if known is not None and known.serial >= grant.serial:
            return
        self.grants[name] = grant
        if known is None or known.epoch != grant.epoch:
            self._change_role(grant)
            for primary in self.primaries.values():
                primary.moved(name)
        elif name in self.primaries:
            self.primaries[name].update(grant)
        self._ready[name] = None
        if name in self.copies and grant.is_synced and not grant.involves(self.name):
            _, journal = self.copies.pop(name)
            assert journal is not None
            journal.discard()
            self._note_dropped()

    def _note_dropped(self) -> None:
        self._dropped += 1
        if 4 * self._dropped > len(self.copies):
            self._dropped, self.has_garbage = 0, True

    def _change_role(self, grant: Grant) -> None:
        """Leaving the old role is the fence: entries of an older epoch are refused from here on."""
        name = grant.machine
        self.primaries.pop(name, None)
        if name in self.standbys:
            self.standbys.pop(name).catch_up()
        if grant.primary == self.name and grant.primary_life == self.life:
            self._serve(grant)

    def _serve(self, grant: Grant) -> None:
        name = grant.machine
        if name not in self.copies:
            assert not grant.current
            journal = None
            if self.plan.failover.enabled or self.plan.machines[name].is_outside:
                journal = self._journal(name)
                journal.start_segment(b"")
            self.copies[name] = (Replica(self.plan.machines[name], self.catalog), journal)
        self.primaries[name] = Primary(self, *self.copies[name], grant)
        self._ready[name] = None
        if grant.is_guarded:
            self._owing[name] = None

    def _load(self) -> None:
        for name in self.disk.names():
            if name in self.plan.machines and (journal := self._journal(name)).segments:
                try:
                    self.copies[name] = (self._recover(journal), journal)
                except Damaged as damage:
                    self.damaged[name] = str(damage)
        for name, spec in self.plan.machines.items():
            is_fixed_here = spec.home == self.name and not self.plan.is_replicated(name)
            if is_fixed_here and name not in self.damaged:
                self._serve(Grant(name, 0, self.name, self.life, "", 0, (), is_guarded=False))

    def _recover(self, journal: Journal) -> Replica:
        records = journal.recover()
        replica = Replica(self.plan.machines[journal.machine], self.catalog, next(records))
        for body in records:
            replica.follow(Entry.decode(body))
        replica.is_doubtful = journal.was_torn or not journal.fsync
        return replica

    def _journal(self, machine: str) -> Journal:
        return Journal(self.disk, machine, self.plan.failover.fsync, self.plan.keeps_history)

    def _give_up_disk(self, error: OSError) -> None:
        """What is in memory may be ahead of the disk, so all of it goes, as in a crash."""
        if not self.trouble:
            self._heartbeat_at = self.now
        self.trouble = (
            f"{self.name} acknowledges nothing, since it cannot write to "
            f"{self.disk.describe('')}: {error.strerror}"
        )
        self.copies, self.primaries, self.standbys, self.grants = {}, {}, {}, {}
        self._installs = {}
        self._unread.clear()
        self.serial = 0
        self._retry_at = self.now + DISK_RETRY

    def _try_disk_again(self) -> None:
        self.disk.create(PROBE, bytes(2**16), sync=False)
        self.disk.remove(PROBE)
        self.life += 1
        self._load()
        self.trouble = ""
        self._heartbeat_at = self.now

    def _heartbeat(self) -> None:
        self._heartbeat_at = self.now + self.plan.failover.heartbeat
        paired = [primary for primary in self.primaries.values() if primary.grant.standby]
        beat = Heartbeat(
            self.name,
            self.life,
            self.serial,
            {
                name: Copy(r.position, r.epoch, r.is_doubtful)
                for name, (r, _) in self.copies.items()
            },
            [(p.name, p.grant.epoch) for p in paired if p.is_synced and not p.grant.is_synced],
            [(p.name, p.grant.epoch) for p in paired if p.is_stalled()],
            self.damaged,
            self.trouble,
            self.longest_poll,
        )
        self.post.send(SUPERVISOR, beat)
