"""Plays a scenario on a fresh exchange, and checks its expectations."""

from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from strikebook.actors.directory import Directory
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
    directories = [venue.directory for venue in script.venues.values()]
    machines = [MachineSpec(PORT, PORT, b"", PORT), *exchange_of(script, directories)]
    runtime.start(place(machines, 1, Failover(fsync=False)))
    runtime.converge()
    yield from perform(script, World(runtime), audits)
    runtime.stop()
    runtime.erase()


def exchange_of(script: Script, directories: list[Directory]) -> list[MachineSpec]:
    machines = []
    for directory in directories:
        symbols = list(script.venues[directory.venue].listings.classes)
        machines += venue_machines(directory, symbols, -(-len(symbols) // MOST_CLASS_ACTORS))
    return machines


def perform(script: Script, world: World, audits: bool = False) -> Iterator[Record | Mismatch]:
    stages: dict[str, Stage] = {}
    yield from take_steps(script, world, stages)
    for stage in stages.values():
        stage.recorder.firms.finish()
        if audits and (violations := stage.recorder.findings.violations):
            yield Mismatch(f"{script.path}: the audit", [], violations)


def take_steps(
    script: Script, world: World, stages: dict[str, Stage]
) -> Iterator[Record | Mismatch]:
    """`stages` gains one for each venue that is new."""
    for name, venue in script.venues.items():
        if name not in stages:
            stages[name] = Stage(world, venue.listings.directory, venue.listings.names)
    for step in script.steps:
        records = world.play(partial(step.action, stages[step.venue]))
        yield from ({"file": script.path, "line": step.line, **record} for record in records)
        if script.has_expectations:
            yield from _check(script, step, stages[step.venue], records)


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
