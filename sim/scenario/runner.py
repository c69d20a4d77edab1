"""Plays a scenario on a fresh exchange, and checks its expectations."""

from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from strikebook.cluster.plan import Failover, MachineSpec, place
from strikebook.cluster.runtime import Runtime
from strikebook.sim.catalog import venue_machines
from strikebook.sim.printing import Record
from strikebook.sim.scenario.expectations import differences, written
from strikebook.sim.scenario.port import PORT
from strikebook.sim.scenario.script import Script, Step
from strikebook.sim.scenario.stage import Stage
from strikebook.sim.scenario.world import World

MOST_CLASS_ACTORS = 16


class Mismatch(NamedTuple):
    where: str
    expected: list[str]
    actual: list[str]

    def __str__(self) -> str:
        expected, actual = self.expected or ["(nothing)"], self.actual or ["(nothing)"]
        rows = [("expected", "actual"), *zip_longest(expected, actual, fillvalue="")]
        width = max(len(left) for left, _ in rows)
        return "\n".join([self.where, *(f"    {a:<{width}}  |  {b}".rstrip() for a, b in rows)])


def play(script: Script, runtime: Runtime, audits: bool = False) -> Iterator[Record | Mismatch]:
    machines = [MachineSpec(PORT, PORT, b"", PORT)]
    for venue in script.venues.values():
        symbols = list(venue.listings.classes)
        per_actor = -(-len(symbols) // MOST_CLASS_ACTORS)
        machines += venue_machines(venue.listings.directory, symbols, per_actor)
    runtime.start(place(machines, 1, Failover(fsync=False)))
    runtime.converge()
    world = World(runtime)
    stages = {
        name: Stage(world, venue.listings.directory, venue.listings.names)
        for name, venue in script.venues.items()
    }
    for step in script.steps:
        records = world.play(partial(step.action, stages[step.venue]))
        yield from ({"file": script.path, "line": step.line, **record} for record in records)
        if script.has_expectations:
            yield from _check(script, step, stages[step.venue], records)
    for stage in stages.values():
        stage.recorder.firms.finish()
        if audits and (violations := stage.recorder.findings.violations):
            yield Mismatch(f"{script.path}: the audit", [], violations)
    runtime.stop()
    runtime.erase()


def _check(script: Script, step: Step, stage: Stage, records: list[Record]) -> Iterator[Mismatch]:
    if found := differences(step.expected, records):
        yield Mismatch(f"{script.path} line {step.line}: {step.text}", *found)
    venue = script.venues[step.venue]
    for line, name, expected in step.expected.tops:
        (top,) = stage.world.play(partial(venue.showing(venue.listings.series[name]), stage))
        if written(top) != expected:
            yield Mismatch(
                f"{script.path} line {line}: after {step.text}", [expected], [written(top)]
            )
