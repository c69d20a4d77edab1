"""A machine's primary in one epoch. Nothing leaves it before the input behind it is committed.

An entry is committed once it is in this journal and, when there is a standby that has taken its
snapshot, in the standby's too. Only a new epoch can release a primary from that wait.
"""

from collections import deque
from typing import NamedTuple, Protocol

from strikebook.actors.machine import DRIVER
from strikebook.cluster.frames import Ack, Append, Data, Grant, Install, Post
from strikebook.cluster.journal import Entry, Journal
from strikebook.cluster.link import BACKLOG_BYTES
from strikebook.cluster.plan import Plan
from strikebook.cluster.replica import Replica

STEP_BYTES = 256_000
GUARDED_INSTALLS = 2
"""A planned change is given up once this many snapshots have gone unanswered."""


class Surroundings(Protocol):
    plan: Plan
    post: Post
    now: int

    def host_of(self, machine: str) -> str | None: ...

    def tell_driver(self, machine: str, packet: bytes) -> None: ...

    def reload(self, machine: str) -> Replica: ...


class Uncommitted(NamedTuple):
    position: int
    since: int
    consumed: dict[str, int]
    numbered: dict[str, int]


class Primary:
    def __init__(
        self, host: Surroundings, replica: Replica, journal: Journal | None, grant: Grant
    ) -> None:
        self.host = host
        self.replica = replica
        self.journal = journal
        self.grant = grant
        self.name = replica.spec.name
        self.is_active = False
        self.from_driver: deque[bytes] = deque()
        self.uncommitted: Uncommitted | None = None
        self.unreplicated: deque[Append] = deque()
        self.installs = 0
        self.installed_from = 0
        self.standby_position: int | None = None
        """None until the standby has taken its snapshot."""
        self.committed_alone = 0
        self.retry_at = 0
        self.queued = dict.fromkeys(replica.senders)
        """The targets that may have packets waiting. A shared role has thousands that do not."""
        self.newly_acknowledged = dict.fromkeys(replica.senders)
        self.failure: Exception | None = None
        self.update(grant)

    @property
    def is_synced(self) -> bool:
        return self.standby_position is not None and self.standby_position >= self.committed_alone

    def update(self, grant: Grant) -> None:
        self.grant = grant
        if not self.is_active and (grant.is_synced or not grant.is_guarded):
            self.is_active = True
            self.replica.is_doubtful = False
            for sender in self.replica.senders.values():
                sender.rewind()
            # An empty entry marks the start of the epoch, and commits all that came before.
            self._step([])

    def is_stalled(self) -> bool:
        """Whether the standby has held this machine up for too long."""
        patience = 2 * self.host.plan.failover.timeout
        if self.uncommitted is not None:
            return self.host.now - self.uncommitted.since > patience
        return not (self.is_active or self.is_synced) and self.installs > GUARDED_INSTALLS

    def work(self) -> bool:
        """Take a step if there is input; say whether there may be more.

        While an entry waits for the standby, input gathers into one larger step.
        """
        if not self.is_active or self.uncommitted is not None:
            return False
        if self.failure is not None:
            raise self.failure
        inputs = self._gather()
        if inputs:
            self._step(inputs)
        return sum(len(packet) for _, packet in inputs) >= STEP_BYTES

    def repeated(self, source: str) -> None:
        """A packet came again, so its acknowledgement may have been lost."""
        if self.is_active:
            self._acknowledge(source)

    def acknowledged(self, ack: Ack) -> None:
        self.replica.senders[ack.target].acknowledge(ack.number, self.host.now)
        self.newly_acknowledged[ack.target] = None
        self._transmit(ack.target)

    def appended(self, position: int) -> None:
        if self.standby_position is None:
            if not self.installs or position < self.installed_from:
                return
            self.committed_alone = self.replica.position
            self._replicate_again()
        elif position <= self.standby_position:
            return
        self.standby_position = position
        self.retry_at = self.host.now + self.host.plan.failover.timeout // 2
        while self.unreplicated and self.unreplicated[0].position <= position:
            self.unreplicated.popleft()
        if self.uncommitted is not None and self.uncommitted.position <= position:
            step, self.uncommitted = self.uncommitted, None
            self._commit(step)

    def moved(self, machine: str) -> None:
        """Another machine has a new primary, which may have missed what was sent."""
        if machine in self.replica.senders:
            self.replica.senders[machine].rewind()
            self._transmit(machine)

    def tick(self) -> None:
        now = self.host.now
        senders = self.replica.senders
        self.queued = {target: None for target in self.queued if senders[target].queue}
        for target in self.queued:
            if senders[target].times_out(now):
                self.moved(target)
        if self.standby_position is not None and self.unreplicated and now >= self.retry_at:
            self._replicate_again()

    def owes_snapshot(self) -> bool:
        is_waiting = bool(self.grant.standby) and self.standby_position is None
        return is_waiting and self.host.now >= self.retry_at

    def _gather(self) -> list[tuple[str, bytes]]:
        """A machine that cannot get rid of its output takes input only from downstream."""
        replica = self.replica
        inputs = [(DRIVER, self.from_driver.popleft()) for _ in range(len(self.from_driver))]
        is_backed_up = not replica.spec.is_outside and any(
            replica.senders[target].queued_bytes > BACKLOG_BYTES for target in self.queued
        )
        machines = self.host.plan.machines
        for source in list(replica.holding):
            receiver = replica.receivers[source]
            if not receiver.held:
                del replica.holding[source]
            if is_backed_up and machines[source].depth < replica.spec.depth:
                continue
            number, room = receiver.consumed + 1, STEP_BYTES
            while room > 0 and (packet := receiver.held.get(number)) is not None:
                inputs.append((source, packet))
                number, room = number + 1, room - len(packet)
        return inputs

    def _step(self, inputs: list[tuple[str, bytes]]) -> None:
        replica = self.replica
        try:
            outputs = replica.step(inputs, self.grant.epoch)
        except Exception as error:
            if not self._waits_for_standby():
                raise
            self._confirm(error)
            return
        if self.journal is not None:
            self._record(self.journal, inputs, outputs)
        sources = [source for source, _ in inputs] if inputs else replica.receivers
        targets = [target for target, _ in outputs] if inputs else replica.senders
        step = Uncommitted(
            replica.position,
            self.host.now,
            {name: replica.receivers[name].consumed for name in sources if name != DRIVER},
            {name: replica.senders[name].numbered for name in targets if name != DRIVER},
        )
        if self._waits_for_standby():
            self.uncommitted = step
            return
        self._commit(step)
        for target, packet in outputs:
            if target == DRIVER:
                self.host.tell_driver(self.name, packet)

    def _confirm(self, failure: Exception) -> None:
        """Undo a step that failed, and raise its error only if an empty entry still commits.

        A primary that was deposed unawares can be sent answers to what its successor said. They
        make no sense in its own state, and that is no fault of the machine.
        """
        self.failure = failure
        self.replica = self.host.reload(self.name)
        self._step([])

    def _waits_for_standby(self) -> bool:
        return self.standby_position is not None

    def _record(
        self, journal: Journal, inputs: list[tuple[str, bytes]], outputs: list[tuple[str, bytes]]
    ) -> None:
        replica = self.replica
        is_outside = replica.spec.is_outside
        acks = {target: replica.senders[target].acknowledged for target in self.newly_acknowledged}
        self.newly_acknowledged = {}
        due = max(self.host.plan.failover.snapshot_bytes, 4 * journal.snapshot_bytes)
        can_save = not is_outside or replica.spec.takes_snapshots
        is_checkpoint = bool(inputs) and can_save and journal.entry_bytes >= due
        snapshot, digest = replica.checkpoint() if is_checkpoint else (b"", b"")
        sent = outputs if is_outside else []
        if replica.spec.takes_snapshots:
            sent = [output for output in sent if output[0] != DRIVER]
        body = journal.write(Entry(replica.position, self.grant.epoch, inputs, acks, sent, digest))
        if is_checkpoint:
            journal.start_segment(snapshot)
        if not self.installs:
            return
        append = Append(self.name, self.grant.epoch, replica.position, body)
        if self.standby_position is not None:
            if not self.unreplicated:
                self.retry_at = self.host.now + self.host.plan.failover.timeout // 2
            self.host.post.send(self.grant.standby, append)
        self.unreplicated.append(append)

    def _commit(self, step: Uncommitted) -> None:
        for source, number in step.consumed.items():
            self.replica.receivers[source].committed = number
            self._acknowledge(source)
        for target, number in step.numbered.items():
            self.replica.senders[target].released = number
            self.queued[target] = None
            self._transmit(target)

    def _acknowledge(self, source: str) -> None:
        host = self.host.host_of(source)
        if host is not None:
            number = self.replica.receivers[source].committed
            self.host.post.send_later(host, Ack(source, self.name, number))

    def _transmit(self, target: str) -> None:
        host = self.host.host_of(target)
        if host is not None and self.is_active:
            for number, packet in self.replica.senders[target].take(self.host.now):
                self.host.post.send(host, Data(self.name, target, number, packet))

    def offer_snapshot(self) -> None:
        """Offer the standby a fresh snapshot, waiting longer each time for a large one to land."""
        self.retry_at = self.host.now + (self.host.plan.failover.timeout << min(self.installs, 4))
        self.installs += 1
        self.installed_from = self.replica.position
        self.unreplicated.clear()
        snapshot, _ = self.replica.checkpoint()
        self.host.post.send(self.grant.standby, Install(self.grant, self.installed_from, snapshot))

    def _replicate_again(self) -> None:
        self.retry_at = self.host.now + self.host.plan.failover.timeout // 2
        for append in self.unreplicated:
            self.host.post.send(self.grant.standby, append)
