"""Who would have traded under pro-rata, and who under price-time.

Each class's journal is fed to two blank copies that differ only in allocation. Away markets
answered the real run's routes and not theirs, so orders do not route and stock legs are left out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, get_args

from msgspec import msgpack
from msgspec.structs import replace

from strikebook.actors.class_actor import ClassActor
from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.cluster.codec import packet_decoder
from strikebook.cluster.disk import Disk
from strikebook.cluster.history import History
from strikebook.cluster.journal import Entry
from strikebook.cluster.plan import MachineSpec, Plan
from strikebook.engine.events import Fill
from strikebook.engine.inputs import (
    STOCK,
    Equote,
    ListClass,
    NewOrder,
    PairedOrder,
    RouteFill,
    RouteReturn,
)
from strikebook.engine.message import Message
from strikebook.engine.strategies.messages import ComplexQuote, StockReport
from strikebook.sim.printing import Record
from strikebook.sim.progress import steps_of_part
from strikebook.sim.watcher import Watcher

Method = Literal["pro-rata", "price-time"]
METHODS: tuple[Method, ...] = get_args(Method)
MEASURES = ("contracts", "resting_contracts", "resting_fills", "resting_percent")
COLUMNS = ["venue", "member"] + [f"{m.replace('-', '_')}_{n}" for n in MEASURES for m in METHODS]

Totals = defaultdict[tuple[str, str], Counter[tuple[str, Method]]]
"""By venue and member, each measure under each method."""


def compare(disk: Disk, plan: Plan, watcher: Watcher) -> list[Record]:
    totals: Totals = defaultdict(Counter)
    classes = [spec for spec in plan.machines.values() if spec.role == "class"]
    for at, spec in enumerate(classes):
        directory = msgpack.decode(spec.config, type=Directory)
        for method in METHODS if not directory.lists_stocks() else ():
            history = History(disk, plan, spec.name)
            steps = steps_of_part(history, watcher, "Comparing allocations", at, len(classes))
            _rerun(steps, spec, directory, method, totals)
    rows = []
    for (venue, member), counts in sorted(totals.items()):
        for method in METHODS:
            key = ("resting_contracts", method)
            whole = sum(other[key] for (at, _), other in totals.items() if at == venue)
            counts["resting_percent", method] = round(100 * counts[key] / max(whole, 1))
        values = [counts[measure, method] for measure in MEASURES for method in METHODS]
        rows.append(dict(zip(COLUMNS, [venue, member, *values], strict=True)))
    return rows


def _rerun(
    history: Iterable[Entry],
    spec: MachineSpec,
    directory: Directory,
    method: Method,
    totals: Totals,
) -> None:
    actor = ClassActor(directory, directory.symbol_of(spec.name))
    decode = packet_decoder().decode
    now = 0
    for entry in history:
        for source, packet in entry.inputs:
            sent, messages = decode(packet)
            now = max(now, sent)
            out = Outbox(now)
            actor.receive(source, [_under(method, m) for m in messages if _is_kept(m)], out)
            for fill in out.packets.get(actor.outside, []):
                if isinstance(fill, Fill):
                    counts = totals[directory.venue, fill.member]
                    counts["contracts", method] += fill.qty
                    counts["resting_contracts", method] += fill.qty * fill.resting
                    counts["resting_fills", method] += fill.resting


def _is_kept(message: Message) -> bool:
    if isinstance(message, NewOrder | PairedOrder | Equote) and message.complex:
        return STOCK not in dict(message.complex.legs)
    if isinstance(message, ComplexQuote):
        return STOCK not in dict(message.legs)
    return not isinstance(message, RouteFill | RouteReturn | StockReport)


def _under(method: Method, message: Message) -> Message:
    if isinstance(message, ListClass):
        message.settings = replace(message.settings, allocation=method)
    elif isinstance(message, NewOrder):
        message.dnr = True
    return message
