"""A live exchange on the local runtime, with the test in place of its sockets."""

from collections import defaultdict
from itertools import count

from strikebook.cluster.disk import FileDisk
from strikebook.cluster.local import LocalRuntime
from strikebook.engine.prices import MILLISECOND, SECOND
from strikebook.gateway.access import Refused
from strikebook.gateway.interfaces import DOORS
from strikebook.gateway.messages import (
    GATEWAY,
    Arrived,
    Clock,
    Datagram,
    Drained,
    Drop,
    Lost,
    Operate,
    Operated,
    Restarted,
    Write,
)
from strikebook.sim import catalog, run_directory
from strikebook.sim.audit.auditor import audit
from strikebook.sim.clock import OPENING
from strikebook.sim.live.setup import FromScenario
from strikebook.sim.scenario.script import Script
from strikebook.sim.watcher import Watcher

WALL = 1_800_000_000 * SECOND


class Wire:
    """One connection, which looks to a client like a socket."""

    def __init__(self, rig, service):
        self.rig, self.service, self.number = rig, service, next(rig.numbers)
        self.splitter = DOORS[service].splitter()
        self.unread = b""
        self.is_open, self.is_admitted = True, False
        rig.wires[self.number] = self

    def sendall(self, data):
        try:
            frames = self.splitter.feed(data)
            if frames and not self.is_admitted:
                frames[0] = DOORS[self.service].admit(frames[0], self.rig.credentials)
                self.is_admitted = True
        except Refused as refusal:
            self.unread += refusal.farewell
            self.close()
        else:
            if frames and self.is_open:
                self.rig.tell(Arrived(self.service, self.number, frames))

    def recv(self, _=0):
        data, self.unread = self.unread, b""
        return data

    def close(self):
        self.is_open = False
        if self.is_admitted:
            self.rig.tell(Lost(self.service, self.number))


class Rig:
    def __init__(self, scenario, nodes=1, credentials=None, source=None, folder=None):
        """With a folder, it recovers the exchange that is stored there."""
        self.credentials = credentials
        self.runtime = LocalRuntime(catalog.build, 0, folder and FileDisk(folder))
        source = None if folder else source or FromScenario(Script("set-up", scenario))
        self.runtime.start(source.plan(nodes) if source else run_directory.read_plan(folder))
        self.runtime.converge()
        if source:
            source.set_up(self.runtime)
        self.numbers = count(1_000 if folder else 1)
        self.wires = {}
        self.datagrams = defaultdict(list)
        self.operated = []
        self.elapsed = 0
        self.settles = True
        """False lets a test act while the exchange cannot come to rest."""
        self.tell(Restarted())

    def connect(self, service):
        return Wire(self, service)

    def tell(self, *messages):
        self.elapsed += MILLISECOND
        clock = Clock(WALL + self.elapsed)
        self.runtime.inject(GATEWAY, OPENING + self.elapsed, [clock, *messages])
        if self.settles:
            self.runtime.settle()
        else:
            self.runtime.advance(20 * MILLISECOND)
        drained = []
        for _, _, output in self.runtime.collect():
            if isinstance(output, Datagram):
                self.datagrams[output.channel].append(output.data)
            elif isinstance(output, Operated):
                self.operated.append(output)
            elif isinstance(output, Write | Drop) and self.wires[output.connection].is_open:
                wire = self.wires[output.connection]
                wire.is_open = isinstance(output, Write)
                if wire.is_open:
                    wire.unread += output.data
                    drained += [Drained(wire.service, wire.number)] * output.asks_back
        if drained:
            self.tell(*drained)

    def wait(self, seconds):
        for _ in range(round(4 * seconds)):
            self.elapsed += SECOND // 4
            self.tell()

    def operate(self, words, venue=""):
        self.tell(Operate(0, venue, words.split()))
        return self.operated.pop()

    def kill(self, machine):
        self.runtime.kill(self.runtime.plan.machines[machine].home)
        self.runtime.advance(SECOND)
        self.runtime.converge()
        if machine == GATEWAY:
            for wire in self.wires.values():
                wire.is_open, wire.unread = False, b""
            self.tell(Restarted())

    def gateway_copy(self):
        """A new gateway machine from this one's snapshot, with the snapshot itself."""
        machine = self.runtime.processes[GATEWAY][0].primaries[GATEWAY].replica.machine
        copy = catalog.build(self.runtime.plan.machines[GATEWAY])
        copy.restore(machine.save())
        return copy, machine.save()

    def violations(self):
        return audit(self.runtime.gather(), self.runtime.plan, Watcher()).findings.violations
