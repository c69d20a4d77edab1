"""What a scenario's venues share: the runtime, the clock, and the wires between them."""

from collections.abc import Callable
from datetime import time, timedelta
from typing import Protocol

from strikebook.actors.directory import venue_of
from strikebook.actors.machine import Outbox
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.cluster.runtime import Runtime
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.inputs import Tick
from strikebook.engine.message import Message
from strikebook.gateway.messages import Relay
from strikebook.sim.clock import START
from strikebook.sim.printing import Record
from strikebook.sim.scenario.port import PORT
from strikebook.sim.scenario.surroundings import Outside


class Venue(Protocol):
    def sent(self, address: str, message: Message) -> None: ...

    def heard(self, source: str, messages: list[Message]) -> None: ...

    def take_nbbo(self) -> list[Record]: ...


class World(Outside):
    def __init__(self, runtime: Runtime, port: str = PORT) -> None:
        super().__init__(START)
        self.runtime = runtime
        self.port = port
        self.venues: dict[str, Venue] = {}
        self.records: list[Record] = []

    def play(self, action: Callable[[], None]) -> list[Record]:
        """Run one command until nothing is in flight; return the events that it caused."""
        action()
        self._settle()
        records, self.records = self.records, []
        return records + [record for venue in self.venues.values() for record in venue.take_nbbo()]

    def wait(self, length: int) -> None:
        end = self.out.now + length
        while (due := self.alarms.earliest()) is not None and due <= end:
            self.out.now = max(self.out.now, due)
            for machine in self.alarms.pop_due(self.out.now):
                if machine != PORT:
                    self.out.send(machine, Tick())
                self._settle()
        self.out.now = end

    def wait_for_the_opening(self) -> None:
        session = calendar.session_of(self.out.now)
        self.wait(max(0, calendar.moment(session, calendar.OPENING) - self.out.now))

    def wait_until(self, clock: time) -> None:
        """The next time, on any day, that an Eastern clock shows this."""
        today = calendar.day_of(self.out.now)
        moments = (calendar.moment(today + timedelta(days), clock) for days in (0, 1))
        self.wait(min(at for at in moments if at >= self.out.now) - self.out.now)

    def kill(self, machine: str) -> None:
        """Kill its primary, and wait until it has been through failover and is home again."""
        runtime = self.runtime
        epoch = runtime.grants()[machine].epoch
        runtime.kill(runtime.plan.machines[machine].home)
        runtime.wait_until(lambda: runtime.grants()[machine].epoch > epoch, "the failover")
        runtime.converge()

    def _settle(self) -> None:
        while True:
            self._exchange()
            letters = [letter for venue in self.surroundings for letter in venue.answer()]
            if not letters and not self.out.packets:
                return
            for address, message in letters:
                if self.out.packets and address not in self.out.packets:
                    self._exchange()
                self.out.send(address, message)

    def _exchange(self) -> None:
        now, packets = self.out.now, self.out.packets
        if not packets:
            return
        self.out = Outbox(now)
        relays = [Relay(to, encode_packet(now, messages)) for to, messages in packets.items()]
        for address, messages in packets.items():
            for message in messages:
                self._venue_of(address).sent(address, message)
        self.runtime.inject(self.port, now, relays)
        self.runtime.settle()
        heard = [relay for _, _, relay in self.runtime.collect() if isinstance(relay, Relay)]
        for relay in sorted(heard, key=lambda relay: (".class." not in relay.peer, relay.peer)):
            self._venue_of(relay.peer).heard(relay.peer, packet_decoder().decode(relay.packet)[1])

    def _venue_of(self, address: str) -> Venue:
        return self.venues[venue_of(address)]
