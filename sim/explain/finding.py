"""Which order a user means. Orders are in an order monitor's journal, and eQuotes in a class's."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from strikebook.actors.directory import class_at, venue_of
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import Disk
from strikebook.cluster.errors import BadInput
from strikebook.cluster.history import History
from strikebook.cluster.plan import Plan
from strikebook.engine.inputs import Equote, NewOrder, PairedOrder
from strikebook.engine.message import Message
from strikebook.gateway.messages import GATEWAY
from strikebook.sim import values
from strikebook.sim.explain.client_ids import orders_named
from strikebook.sim.watcher import Watcher

LONGEST_NAME = 200
MOST_LISTED = 8
MOST_COMPARED = 20_000

Entering = NewOrder | PairedOrder | Equote


class Subject(NamedTuple):
    venue: str
    symbol: str
    member: str
    id: str
    monitor: str
    """The one that it went through; empty for an eQuote."""

    @property
    def name(self) -> str:
        return f"{self.member}:{self.id}"

    def is_named_in(self, message: Message | None) -> bool:
        ids = (getattr(message, "id", None), getattr(message, "contra", None))
        return self.id in ids and getattr(message, "member", None) == self.member


def find(
    disk: Disk, plan: Plan, name: str, venue: str | None, symbol: str | None, watcher: Watcher
) -> Subject:
    """`name` is an ID or a ClOrdID, alone or after MEMBER and a colon."""
    if not 0 < len(name) <= LONGEST_NAME:
        raise BadInput(f"an order is named ID or MEMBER:ID, in 1 to {LONGEST_NAME} characters")
    machines = _machines(plan, venue, symbol)
    tail = name.rpartition(":")[2].encode(errors="replace")
    found = [s for s in _search(disk, plan, machines, tail, watcher) if name in (s.id, s.name)]
    if GATEWAY in plan.machines:
        watcher.progress("Looking for the ClOrdID", 0, None)
        for *owner, id in orders_named(disk, plan, name, tail)[:MOST_LISTED]:
            alike = _search(disk, plan, machines, id.encode(), watcher)
            found += [s for s in alike if [s.venue, s.member, s.id] == [*owner, id]]
    found = [subject for subject in dict.fromkeys(found) if symbol in (None, subject.symbol)]
    if len(found) == 1:
        return found[0]
    if found:
        raise BadInput(_ask_which(name, found))
    others = (order for machine in machines for order in _orders(disk, plan, machine, b""))
    known = (order for order in others if symbol in (None, order.symbol))
    raise BadInput(_suggest(name, list(islice(known, MOST_COMPARED))))


def _machines(plan: Plan, venue: str | None, symbol: str | None) -> list[str]:
    classes = [spec.name for spec in plan.machines.values() if spec.role == "class"]
    monitors = [spec.name for spec in plan.machines.values() if spec.role == "order-monitor"]
    for what, given, part in (("venue", venue, venue_of), ("class", symbol, class_at)):
        known = dict.fromkeys(map(part, classes))
        if given is not None and given not in known:
            raise BadInput(str(values.unknown(what, given, known)))
    chosen = monitors + [name for name in classes if symbol in (None, class_at(name))]
    return [name for name in chosen if venue in (None, venue_of(name))]


def _search(
    disk: Disk, plan: Plan, machines: list[str], holding: bytes, watcher: Watcher
) -> list[Subject]:
    """A member has one use of an ID at each machine. Later ones are in the first's story."""
    found: dict[tuple[str, str, str], Subject] = {}
    for at, machine in enumerate(machines):
        watcher.progress("Looking for the order", at, len(machines))
        for subject in _orders(disk, plan, machine, holding):
            found.setdefault((machine, subject.member, subject.id), subject)
    return list(found.values())


def _orders(disk: Disk, plan: Plan, machine: str, holding: bytes) -> Iterator[Subject]:
    """Those whose IDs hold these bytes. Packets without them are not even decoded."""
    decode = packet_decoder().decode
    venue, symbol = venue_of(machine), class_at(machine)
    packets = (packet for entry in History(disk, plan, machine) for _, packet in entry.inputs)
    for packet in packets:
        for message in decode(packet)[1] if holding in packet else ():
            if isinstance(message, Equote) and holding in message.id.encode():
                yield Subject(venue, symbol, message.member, message.id, "")
            elif isinstance(message, NewOrder | PairedOrder) and not symbol:
                for id in (message.id, *([message.contra] if type(message) is PairedOrder else [])):
                    if holding in id.encode():
                        yield Subject(venue, message.symbol, message.member, id, machine)


def _ask_which(name: str, subjects: list[Subject]) -> str:
    choices = []
    for subject in subjects[:MOST_LISTED]:
        twins = [other for other in subjects if other.name == subject.name]
        choice = subject.name
        if len({twin.venue for twin in twins}) > 1:
            choice += f" --venue {subject.venue}"
        if len({twin.symbol for twin in twins}) > 1:
            choice += f" --class {subject.symbol}"
        choices.append(values.printable(choice))
    more = f", and {len(subjects) - MOST_LISTED} more" if len(subjects) > MOST_LISTED else ""
    return (
        f"{len(subjects)} orders are {values.quoted(name)}; which one? {', '.join(choices)}{more}"
    )


def _suggest(name: str, known: list[Subject]) -> str:
    if not known:
        return f"no order is {values.quoted(name)}; there are no orders here at all"
    names = {subject.name if ":" in name else subject.id: subject.name for subject in known}
    close = get_close_matches(name, names, 3) or list(names)[:3]
    examples = values.printable(", ".join(names[each] for each in close))
    return f"no order is {values.quoted(name)}; there are, for example, {examples}"
