"""What the driver can do to a cluster, whichever runtime moves its bytes and fires its timers."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from msgspec import Struct

from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import BadInput, ClusterFailure
from strikebook.cluster.frames import Died, Grant
from strikebook.cluster.host import Host
from strikebook.cluster.plan import SUPERVISOR, Catalog, Plan
from strikebook.cluster.process import Attach, Load, Process, Status, Traffic
from strikebook.cluster.supervisor import Supervisor
from strikebook.engine.message import Message
from strikebook.engine.prices import MILLISECOND, SECOND

PATIENCE = 60 * SECOND
MOST_CAUSES = 8
READS = ("status", "loads", "look")
"""The calls that have no effect."""
LIVES_APART = 1_000_000
"""A host counts its life up by itself each time that it gets its disk back."""


class ActorInfo(Struct):
    name: str
    role: str
    node: int
    pid: int
    compiled: bool


def death_of(host: str, life: int) -> Died:
    """The notice for a process that was started with this life."""
    return Died(host, life + LIVES_APART - 1)


def new_process(
    name: str, plan: Plan, catalog: Catalog, disk: Disk, life: int, now: int
) -> Process:
    if name == SUPERVISOR:
        return Supervisor(plan, disk, now)
    return Host(name, plan, catalog, disk, life, now)


class Runtime(ABC):
    """A process that dies is started again, on its node, as soon as that node is there."""

    name: str
    plan: Plan

    @abstractmethod
    def start(self, plan: Plan) -> None:
        """Run a plan, recovering whatever its hosts' folders hold."""

    @abstractmethod
    def stop(self) -> None:
        """End the plan's processes."""

    def erase(self) -> None:  # noqa: B027 (a simulated disk is blank at each start)
        """After `stop`, remove the plan's folders on this machine, so that another can start."""

    @abstractmethod
    def clock(self) -> int:
        """Nanoseconds, as the hosts of outside machines count them."""

    @abstractmethod
    def advance(self, duration: int) -> None:
        """Let the cluster run."""

    @abstractmethod
    def call(self, hosts: Sequence[str], method: str, *args: object) -> dict[str, Any]:
        """Call a method of these processes. Those that do not answer are left out."""

    @abstractmethod
    def actors(self) -> list[ActorInfo]: ...

    @abstractmethod
    def gather(self) -> Disk:
        """All nodes' journals, in one place. Call it before `stop`."""

    @abstractmethod
    def replan(self, plan: Plan) -> None:
        """Move machines, drain a node or use a new one. The caller stores the plan first."""

    @abstractmethod
    def kill(self, host: str) -> None: ...

    @abstractmethod
    def freeze(self, host: str, frozen: bool) -> None: ...

    @abstractmethod
    def power(self, node: int, on: bool) -> None:
        """Take a whole node away, or bring it back with its disk."""

    @abstractmethod
    def cut(self, sender: str, receiver: str, is_cut: bool) -> None:
        """Drop all frames in one direction, or stop doing so."""

    @abstractmethod
    def fill_disk(self, host: str, is_full: bool) -> None: ...

    def attach(self, host: str, make: Attach) -> None:
        """To a host's process, now and in each of its later lives."""
        raise BadInput(f"the {self.name} runtime has no sockets")

    def can_grow(self) -> bool:
        """Whether a plan may have one node more."""
        return True

    def stopwatch(self) -> int:
        """Real nanoseconds, for reporting speed. Nothing else may depend on them."""
        return time.perf_counter_ns()

    def inject(self, machine: str, now: int, messages: Sequence[Message]) -> None:
        """Hand messages to an outside machine."""
        self.wait_until(lambda: self.try_inject(machine, now, messages), machine)

    def try_inject(self, machine: str, now: int, messages: Sequence[Message]) -> bool:
        home = self.plan.machines[machine].home
        return bool(self.call([home], "inject", machine, encode_packet(now, messages)).get(home))

    def collect(self) -> Iterator[tuple[int, str, Message]]:
        """What outside machines have sent the driver, each with its clock time and sender."""
        decode = packet_decoder().decode
        for letters in self.call(self.plan.outside_hosts(), "collect").values():
            for clock, source, packet in letters:
                for message in decode(packet)[1]:
                    yield clock, source, message

    def statuses(self) -> dict[str, Status]:
        return self.call(list(self.plan.hosts), "status")

    def loads(self) -> dict[str, dict[str, Load]]:
        """Of each host that answers, by machine."""
        return self.call([host for host in self.plan.hosts if host != SUPERVISOR], "loads")

    def latencies(self) -> list[int]:
        """Nanoseconds from order to acknowledgement, for those timed since the last call."""
        samples = self.call(self.plan.outside_hosts(), "latencies")
        return [time for times in samples.values() for time in times]

    def look(self, host: str, machine: str, reader: Callable[[Any], object]) -> Any:
        """Read a host's copy of a machine. On Ray, the reader and its result are pickled."""
        return self.call([host], "look", machine, reader).get(host)

    def grants(self) -> dict[str, Grant]:
        """Empty while the supervisor is away."""
        return self.supervision().grants

    def supervision(self) -> Status:
        status: Status = self.call([SUPERVISOR], "status").get(SUPERVISOR, Status())
        return status

    def settle(self) -> None:
        """Wait until no message is in flight: twice running, all that was sent is handled."""
        last: dict[str, Traffic] = {}

        def is_quiet() -> bool:
            nonlocal last
            before, last = last, self._traffic()
            if len(last) < len(self.plan.machines) or any(t.is_busy for t in last.values()):
                return False
            return last == before and sum(t.sent - t.handled for t in last.values()) == 0

        self.wait_until(is_quiet, "the messages in flight")

    def converge(self) -> None:
        """Wait until every machine is at home, with a standby that has caught up."""
        self.wait_until(self.is_converged, "every machine to be at home with a standby")

    def is_converged(self) -> bool:
        plan = self.plan
        grants = self.grants()
        return all(
            (grant := grants.get(name)) is not None
            and grant.is_synced
            and grant.primary == plan.machines[name].home
            and plan.hosts[grant.standby].node not in plan.drained
            for name in filter(plan.is_replicated, plan.machines)
        )

    def wait_until(self, condition: Callable[[], bool], what: str) -> None:
        start = self.clock()
        checked = start
        while not condition():
            waited = self.clock() - start
            if self.clock() - checked > SECOND:
                checked = self.clock()
                self.check(f"gave up waiting for {what}" if waited > PATIENCE else "")
            self.advance(min(max(MILLISECOND, waited // 4), 50 * MILLISECOND))

    def check(self, complaint: str = "") -> None:
        """Raise if a machine has no sound copy, or else the complaint with all known causes."""
        statuses = self.statuses().values()
        lost = [why for status in statuses for why in status.lost]
        if lost:
            raise BadInput("; ".join(lost[:MOST_CAUSES]))
        if complaint:
            troubles = dict.fromkeys(trouble for status in statuses for trouble in status.troubles)
            raise ClusterFailure("; ".join([complaint, *troubles][:MOST_CAUSES]))

    def _traffic(self) -> dict[str, Traffic]:
        traffic: dict[str, Traffic] = {}
        hosts = [host for host in self.plan.hosts if host != SUPERVISOR]
        for status in self.call(hosts, "status").values():
            for machine, seen in status.traffic.items():
                if machine not in traffic or seen.epoch > traffic[machine].epoch:
                    traffic[machine] = seen
        return traffic
