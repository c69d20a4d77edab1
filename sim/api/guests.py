"""Seats a user's participants among the simulated members.

They speak through the machine of their class's crowd, so what they send and hear is in the
members' record like anything else. The audit and a replay read that record and never build a
crowd, so neither needs the user's code. It reaches the actors in the catalog, which is not stored.
"""

import copy
import sys
import traceback
from collections.abc import Callable, Sequence
from datetime import date
from itertools import takewhile
from pathlib import Path
from typing import Any

from msgspec import msgpack

from strikebook.actors.machine import Machine, Outbox
from strikebook.actors.messages import AddMaker, AddMember
from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import MachineSpec
from strikebook.engine.events import Abbos, Statement, Tops
from strikebook.engine.inputs import ListSeries
from strikebook.engine.message import Event, Message
from strikebook.routing.messages import Nbbos
from strikebook.sim import catalog
from strikebook.sim.api import arguments
from strikebook.sim.api.events import event_from
from strikebook.sim.api.participant import Desk, Participant, Series
from strikebook.sim.api.seat import Seat
from strikebook.sim.market.crowd import listings_of
from strikebook.sim.market.messages import (
    CONDUCTOR,
    PARTICIPANTS,
    Close,
    ConductorConfig,
    CrowdConfig,
    Prepare,
    Round,
)
from strikebook.sim.printing import format_time, in_eastern_time
from strikebook.sim.strategy_names import StrategyNames

NOT_TOLD = (Abbos, Statement, Tops)


class SearchPath:
    """Unpickling it in a worker lets that find the modules that the user's process can."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _search_also, ([str(Path(folder).resolve()) for folder in sys.path],)


def _search_also(folders: list[str]) -> None:
    sys.path += [folder for folder in folders if folder not in sys.path]


class Guests:
    """A catalog. Each participant's venue is set."""

    def __init__(self, participants: Sequence[Participant]) -> None:
        self.search_path = SearchPath()  # It must be unpickled before they are.
        self.participants = participants
        self.failures: list[BadInput] = []
        """Those in this process."""

    def __call__(self, spec: MachineSpec) -> Machine:
        machine = catalog.build(spec)
        if spec.role == CONDUCTOR:
            return Admitting(machine, msgpack.decode(spec.config, type=ConductorConfig), self)
        if spec.role == PARTICIPANTS:
            return Seating(machine, msgpack.decode(spec.config, type=CrowdConfig), self)
        return machine


class Admitting(Machine):
    """The conductor, which also makes the guests members."""

    def __init__(self, conductor: Machine, config: ConductorConfig, guests: Guests) -> None:
        self.conductor = conductor
        self.config = config
        self.waiting = list(guests.participants)

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        self.conductor.receive(source, messages, out)
        if any(isinstance(message, Prepare) for message in messages):
            for guest in self.waiting:
                monitor = self.config.directory.at(str(guest.venue)).monitor(guest.name)
                out.send(monitor, AddMember(guest.name, self.config.limits))
            self.waiting = []


class Seating(Machine):
    """One class's crowd, with a copy of each guest. The crowd hears nothing that is theirs."""

    def __init__(self, crowd: Machine, config: CrowdConfig, guests: Guests) -> None:
        self.crowd = crowd
        self.config = config
        self.failures = guests.failures
        self.seat = Seat(config)
        self.venue = config.directory.venue
        self.names = StrategyNames(self.venue, config.symbol, config.names())
        is_stock = config.directory.lists_stocks()
        series = [Series(config.symbol, "stock")] if is_stock else _series(listings_of(config))
        self.guests = {
            guest.name: (copy.deepcopy(guest), Desk(self.seat, guest.name, series))
            for guest in guests.participants
            if guest.venue == self.venue
        }
        self.is_closed = False

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        seat, guests = self.seat, self.guests
        others = [message for message in messages if getattr(message, "member", "") not in guests]
        self.crowd.receive(source, others, out)
        seat.now = out.now
        for message in messages if guests else ():
            self.handle(source, message, out)
        # After the last round they only listen, so that the run comes to rest.
        for address, request in () if self.is_closed else seat.letters:
            out.send(address, request)
        seat.letters = []

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        seat = self.seat
        if isinstance(message, Nbbos):
            sides = message.sides
            seat.nbbo.update(
                zip(sides[::3], zip(sides[1::3], sides[2::3], strict=True), strict=True)
            )
        elif isinstance(message, Event):
            self._tell(message)
        elif isinstance(message, Round):
            seat.ref_at_round = seat.ref
            for guest, desk in self.guests.values():
                self._call(guest, guest.on_round, desk)
        elif isinstance(message, Close):
            self.is_closed = True
        elif isinstance(message, Prepare):
            for name, (guest, _) in self.guests.items():
                if guest.maker:
                    appointment = AddMaker(name, seat.symbol, "rmm", self.config.arm)
                    out.send(seat.directory.arm(name), appointment)

    def _tell(self, news: Event) -> None:
        member = getattr(news, "member", None)
        if isinstance(news, NOT_TOLD) or not (member is None or member in self.guests):
            return
        now = self.seat.now
        record = self.names.record_of(news) | {"time": format_time(now), "venue": self.venue}
        event = event_from(record, self.venue, in_eastern_time(now))
        for name, (guest, desk) in self.guests.items():
            if member in (None, name):
                self._call(guest, guest.on_event, desk, event)

    def _call(self, guest: Participant, method: Callable[..., None], *given: object) -> None:
        try:
            method(*given)
        except Exception as error:
            # Only this text comes back from a Ray actor, so it says where the user's code was.
            frames = traceback.extract_tb(error.__traceback__)
            package = str(Path(__file__).parent)
            own = [*takewhile(lambda f: not f.filename.startswith(package), frames[1:])] or frames
            failure = BadInput(
                f"participant {guest.name} failed in {self.seat.symbol}, at {own[-1].filename} "
                f"line {own[-1].lineno}: {type(error).__name__}: {error}"
            )
            self.failures.append(failure)
            raise failure from error


def read_guests(machine: Seating) -> dict[tuple[str, str], Participant]:
    """It runs where the crowd does."""
    return {(name, machine.seat.symbol): guest for name, (guest, _) in machine.guests.items()}


def _series(listings: list[ListSeries]) -> list[Series]:
    return [
        Series(
            listing.name,
            "call" if listing.is_call else "put",
            date.fromisoformat(listing.expiry),
            arguments.dollars(listing.strike),
        )
        for listing in listings
    ]
