"""The supervisor alone grants epochs, and stores each before it is heard of.

After a failure it grants at once, and the survivor commits alone until a new standby has caught
up. Every other change is guarded, so it never runs on one copy: a machine returns to its home, or
moves to a new one, by making that host its standby and then promoting it.
"""

from msgspec import convert, to_builtins
from msgspec.structs import replace

from strikebook.cluster.disk import Disk
from strikebook.cluster.frames import Died, Frame, Grant, Grants, Heartbeat
from strikebook.cluster.journal import Journal
from strikebook.cluster.liveness import Liveness
from strikebook.cluster.plan import STANDBY, SUPERVISOR, Plan
from strikebook.cluster.process import Process, Status
from strikebook.cluster.records import pack, unpack

JOURNAL_BYTES = 1_000_000
DOUBT_TIMEOUTS = 30
"""How long a doubtful copy waits for the other one, in timeouts."""
STALL_TIMEOUTS = 10
"""How long planned changes rest after a standby has stalled."""


class Supervisor(Process):
    def __init__(self, plan: Plan, disk: Disk, now: int) -> None:
        super().__init__(plan, now)
        self.journal = Journal(disk, SUPERVISOR, fsync=True, keeps_history=False)
        self.grants: dict[str, Grant] = {}
        if self.journal.segments:
            for body in self.journal.recover():
                for grant in convert(unpack(body), list[Grant]):
                    self.grants[grant.machine] = grant
        self.serial = max((grant.serial for grant in self.grants.values()), default=0)
        self.hosts = Liveness(plan, now)
        self.heard = self.hosts.heard
        self.trouble = ""
        self._is_stale = True
        self._resting_until: dict[str, int] = {}
        self._looked_at = now

    def poll(self, now: int, frames: list[Frame]) -> bool:
        self.now = now
        self.hosts.advance(self.plan, now)
        for frame in frames:
            if isinstance(frame, Heartbeat):
                self._hear(frame)
            elif isinstance(frame, Died):
                self.hosts.mourn(frame)
        if self.hosts.judge() or self._is_stale or now - self._looked_at > self.hosts.timeout:
            self._looked_at = now
            self._reconcile()
        return False

    def replan(self, plan: Plan) -> None:
        super().replan(plan)
        self._is_stale = True

    def status(self) -> Status:
        machines = filter(self.plan.is_replicated, self.plan.machines)
        lost = [why for machine in machines if (why := self._why_lost(machine))]
        troubles = [self.trouble]
        for beat in self.heard.values():
            troubles += [beat.trouble, *beat.damaged.values()]
        return Status(grants=self.grants, troubles=list(filter(None, troubles)), lost=lost)

    def _hear(self, beat: Heartbeat) -> None:
        last = self.heard.get(beat.host)
        if not self.hosts.hear(beat):
            return
        is_same = last is not None and (last.life, *last.copies) == (beat.life, *beat.copies)
        self._is_stale |= not is_same or bool(beat.synced or beat.stalled)
        if beat.serial < self.serial:
            self._send_grants(beat.host, beat.serial)

    def _reconcile(self) -> None:
        changes: list[Grant] = []
        self._is_stale = False
        for machine in filter(self.plan.is_replicated, self.plan.machines):
            grant = self._decide(machine)
            if grant is not None:
                serial = self.serial + len(changes) + 1
                changes.append(replace(grant, serial=serial, failovers=self._failovers(grant)))
        self._is_stale |= bool(changes)
        if changes and self._store(changes):
            since, self.serial = self.serial, changes[-1].serial
            self.grants.update({grant.machine: grant for grant in changes})
            for host in self._audience(changes):
                self.post.send(host, Grants(since, changes))

    def _audience(self, changes: list[Grant]) -> list[str]:
        """Whom trading waits for, most urgent first. The rest catch up at their next heartbeat."""
        machines = self.plan.machines
        depths = {machines[grant.machine].depth for grant in changes}
        peers = [
            self.grants[spec.name].primary if spec.name in self.grants else spec.home
            for spec in sorted(machines.values(), key=lambda spec: spec.depth)
            if depths != {spec.depth}
        ]
        hosts = [*(grant.primary for grant in changes), *peers, *(g.standby for g in changes)]
        return [host for host in dict.fromkeys(hosts) if self.hosts.is_up(host)]

    def _failovers(self, grant: Grant) -> int:
        last = self.grants.get(grant.machine)
        if last is None:
            return 0
        was_paired = bool(last.standby) or last.primary_life != grant.primary_life
        return last.failovers + (grant.epoch > last.epoch and not grant.is_guarded and was_paired)

    def _store(self, changes: list[Grant]) -> bool:
        journal = self.journal
        try:
            if self.trouble or not journal.segments or journal.entry_bytes > JOURNAL_BYTES:
                journal.start_segment(pack(to_builtins(list(self.grants.values()))))
            journal.write(to_builtins(changes))
        except OSError as error:
            where = journal.disk.describe("")
            self.trouble = f"no epoch is granted, since {where} cannot be written: {error.strerror}"
            return False
        self.trouble = ""
        return True

    def _send_grants(self, host: str, since: int) -> None:
        grants = [grant for grant in self.grants.values() if grant.serial > since]
        self.post.send(host, Grants(since, grants))

    def _decide(self, machine: str) -> Grant | None:
        grant = self.grants.get(machine)
        if self._has_forgotten(machine):
            return None
        if grant is None:
            return self._first_grant(machine, 0)
        concerned = [host for host in (grant.primary, grant.standby, *grant.current) if host]
        if any(map(self.hosts.is_unknown, concerned)):
            return None
        if not self.hosts.is_alive(grant.primary, grant.primary_life):
            return self._fail_over(grant)
        beat = self.heard[grant.primary]
        is_slow = any(map(self.hosts.is_overloaded, (grant.primary, grant.standby)))
        is_stalled = (machine, grant.epoch) in beat.stalled and not is_slow
        if is_stalled:
            self._resting_until[machine] = self.now + STALL_TIMEOUTS * self.plan.failover.timeout
        if is_stalled or not self.hosts.is_alive(grant.standby, grant.standby_life):
            return self._replace_standby(grant)
        if grant.is_synced:
            return self._improve(grant) if self.now >= self._resting_until.get(machine, 0) else None
        if (machine, grant.epoch) in beat.synced:
            return replace(grant, is_synced=True, current=(grant.primary, grant.standby))
        return None

    def _first_grant(self, machine: str, last_epoch: int) -> Grant | None:
        home = self.plan.machines[machine].home
        others = self.plan.hosts.keys() - {SUPERVISOR}
        if not self.hosts.is_up(home) or any(map(self.hosts.is_unknown, others)):
            return None
        standby = self._best_standby(machine, home)
        return self._grant(machine, last_epoch, home, standby, ()) if standby else None

    def _fail_over(self, grant: Grant) -> Grant | None:
        machine = grant.machine
        if not grant.current:
            return self._first_grant(machine, grant.epoch)
        copies = {
            host: self.heard[host].copies[machine]
            for host in grant.current
            if self.hosts.is_up(host) and machine in self.heard[host].copies
        }
        # A copy that never stopped is preferred: one read back from disk may have lost its tail.
        heir = max(
            copies,
            key=lambda host: (
                host == grant.standby and self.hosts.is_alive(host, grant.standby_life),
                copies[host].position,
            ),
            default=None,
        )
        if heir is None:
            return None
        # An heir that has missed a heartbeat may be dead, and would then strand the machine.
        if self.hosts.is_late(heir) or (
            copies[heir].is_doubtful and self._may_return(grant.current)
        ):
            self._is_stale = True
            return None
        return self._grant(machine, grant.epoch, heir, self._best_standby(machine, heir), None)

    def _replace_standby(self, grant: Grant) -> Grant | None:
        if not grant.current:
            return self._first_grant(grant.machine, grant.epoch)
        standby = self._best_standby(grant.machine, grant.primary)
        if not standby and not grant.standby:
            return None
        return self._grant(grant.machine, grant.epoch, grant.primary, standby, None)

    def _improve(self, grant: Grant) -> Grant | None:
        """One guarded step towards the machine's home and the best standby for it."""
        machine, primary = grant.machine, grant.primary
        home = self.plan.machines[machine].home
        if primary != home and self.hosts.is_up(home):
            if grant.standby != home:
                return self._grant(machine, grant.epoch, primary, home, grant.current)
            primary = home
        standby = self._best_standby(machine, primary)
        if not standby or (primary, standby) == (grant.primary, grant.standby):
            return None
        return self._grant(machine, grant.epoch, primary, standby, grant.current)

    def _grant(
        self,
        machine: str,
        last_epoch: int,
        primary: str,
        standby: str,
        kept: tuple[str, ...] | None,
    ) -> Grant:
        """A guarded grant if the copies in `kept` are to stay current; otherwise a lone one."""
        return Grant(
            machine,
            last_epoch + 1,
            primary,
            self.heard[primary].life,
            standby,
            self.heard[standby].life if standby else 0,
            current=(primary,) if kept is None else kept,
            is_guarded=kept is not None,
        )

    def _best_standby(self, machine: str, primary: str) -> str:
        """The next node's standby process; failing all of those, the machine's own home."""
        plan = self.plan
        node = plan.hosts[primary].node
        shared = [host for host in plan.hosts.values() if host.role == STANDBY]
        candidates = [*shared, plan.hosts[plan.machines[machine].home]]
        best = min(
            (host for host in candidates if host.name != primary and self.hosts.is_up(host.name)),
            key=lambda host: (
                host.node in plan.drained,
                host.node == node,
                host.role != STANDBY,
                (host.node - node) % plan.nodes,
            ),
            default=None,
        )
        return "" if best is None else best.name

    def _may_return(self, hosts: tuple[str, ...]) -> bool:
        patience = DOUBT_TIMEOUTS * self.hosts.timeout
        return any(
            host in self.hosts.down and self.hosts.silence(host) < patience for host in hosts
        )

    def _has_forgotten(self, machine: str) -> bool:
        """Whether some copy has seen an epoch that is not in this supervisor's journal."""
        epoch = self.grants[machine].epoch if machine in self.grants else 0
        copies = (beat.copies.get(machine) for beat in self.heard.values())
        return any(copy is not None and copy.epoch > epoch for copy in copies)

    def _why_lost(self, machine: str) -> str:
        """Empty unless it is certain that no copy can be trusted."""
        grant = self.grants.get(machine)
        if self._has_forgotten(machine):
            where = self.journal.disk.describe("")
            return f"the supervisor's journal in {where} is missing or older than that of {machine}"
        if (
            grant is None
            or not grant.current
            or self.hosts.is_alive(grant.primary, grant.primary_life)
        ):
            return ""
        if any(not self.hosts.is_up(h) or machine in self.heard[h].copies for h in grant.current):
            return ""
        causes = [
            self.heard[host].damaged.get(machine, f"{self.plan.hosts[host].folder} has no journal")
            for host in grant.current
        ]
        return f"no sound copy of {machine} is left: {'; '.join(causes)}"
