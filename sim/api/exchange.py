"""An exchange to drive from Python. Each method is a line of the scenario language."""

import contextlib
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import partial
from random import Random
from typing import Literal, Self, get_args

from strikebook.cluster.errors import BadInput
from strikebook.cluster.launch import RuntimeName
from strikebook.engine.inputs import Inquire
from strikebook.sim import config, values
from strikebook.sim.api import arguments
from strikebook.sim.api.arguments import Price, Setting, Sized, refusing
from strikebook.sim.api.books import Book, read_book
from strikebook.sim.api.events import Events, event_from
from strikebook.sim.api.hosting import Hosting, hosting
from strikebook.sim.config import FaultKind
from strikebook.sim.explain.biography import explain
from strikebook.sim.explain.text import text_of
from strikebook.sim.faults import Striker, check_schedule
from strikebook.sim.printing import in_eastern_time
from strikebook.sim.scenario.runner import Mismatch, take_steps
from strikebook.sim.scenario.script import MOST_BYTES, Script
from strikebook.sim.scenario.stage import Stage
from strikebook.sim.scenario.world import World
from strikebook.sim.watcher import Watcher

MOST_NODES = 16


class Fault:
    """A fault that has started. It ends with its `with` block, or with `end`."""

    def __init__(self, target: str, end: Callable[["Fault"], None]) -> None:
        self.target = target
        """The actor or node that it struck."""
        self._end = end

    def end(self) -> None:
        """If no other fault lasts, also wait until each actor is back, with a standby."""
        self._end(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.end()


class Exchange:
    """A fresh exchange, for a `with` block. Its clock starts at 09:00 on 2027-01-04.

    A call returns once nothing is in flight, with all the events that it caused. What cannot be
    understood raises `BadInput` and changes nothing. What the rules refuse is a `Rejected` event.
    """

    def __init__(
        self,
        venue: config.Venue = "emerald",
        *,
        runtime: RuntimeName = "local",
        nodes: int = 1,
        seed: int = 0,
    ) -> None:
        if type(nodes) is not int or not 1 <= nodes <= MOST_NODES:
            raise BadInput(f"nodes must be 1 to {MOST_NODES}, not {nodes!r}")
        with refusing():
            venue = values.choice("venue", arguments.word(venue), get_args(config.Venue))
        self.events = Events()
        """All events so far."""
        self._script = Script("play()", f"venue {venue}")
        self._launch = hosting(runtime, nodes, seed)
        self._is_used = False
        self._stack = contextlib.ExitStack()
        self._running: tuple[Hosting, World] | None = None
        self._stages: dict[str, Stage] = {}
        self._random = Random(seed)
        self._faults: dict[Fault, Callable[[], None]] = {}

    def __enter__(self) -> Self:
        if self._is_used:
            raise BadInput("an Exchange runs once; make a new one")
        self._is_used = True
        cluster = self._stack.enter_context(self._launch)
        self._running = cluster, World(cluster.runtime)
        return self

    def __exit__(self, *raised: object) -> None:
        self._running = None
        self._faults.clear()
        self._stack.close()

    def list_class(self, symbol: str, **settings: Setting) -> None:
        """An option class, with settings such as `allocation="price-time"`."""
        self._read("class", symbol, **settings)

    def list_series(
        self,
        name: str,
        symbol: str,
        expiry: date | str,
        kind: Literal["call", "put"],
        strike: Price,
    ) -> None:
        """A series of the class `symbol`. Orders, quotes and events call it `name`."""
        self._read("series", name, symbol, expiry, kind, strike)

    def list_stock(self, symbol: str, close: Price, **settings: Setting) -> None:
        """A stock on Pearl, with its previous close."""
        self._read("stock", symbol, close=close, **settings)

    def add_member(self, name: str, **settings: Setting) -> None:
        """A member, with appointments such as `plmm="XYZ"` and risk settings."""
        self._read("member", name, **settings)

    def open(self) -> Events:
        """Move to 09:30 and start trading, with no opening process."""
        return self._do("open")

    def order(
        self,
        id: str,
        member: str,
        side: Literal["buy", "sell", "short", "exempt"],
        qty: int,
        symbol: str,
        price: Price,
        **options: Setting,
    ) -> Events:
        """The price may be `"market"`. Options are as in scenarios: `tif="ioc", dnr=True`."""
        return self._do("order", id, member, side, qty, symbol, price, **options)

    def quote(
        self, member: str, symbol: str, *, bid: Sized | None, ask: Sized | None, **options: Setting
    ) -> Events:
        """A maker's whole quote. A side is `(size, price)`, or None to withdraw it."""
        with refusing():
            sides = {"bid": arguments.sized(bid), "ask": arguments.sized(ask)}
        return self._do("quote", member, symbol, **sides, **options)

    def away(
        self, market: str, symbol: str, *, bid: Sized | None, ask: Sized | None, **options: Setting
    ) -> Events:
        """Another market's whole quote. It fills what is routed to it, unless `fade=True`."""
        with refusing():
            sides = {"bid": arguments.sized(bid), "ask": arguments.sized(ask)}
        return self._do("away", market, symbol, **sides, **options)

    def cancel(self, id: str) -> Events:
        return self._do("cancel", id)

    def replace(self, id: str, *, qty: int | None = None, price: Price | None = None) -> Events:
        """The order keeps its ID. `qty` is the new total, fills included."""
        return self._do("replace", id, qty=qty, price=price)

    def wait(self, duration: timedelta | str) -> Events:
        """Move the clock by `"100ms"`, or on to `"16:00"`. Timers fire on the way."""
        return self._do("wait", duration)

    def play(self, lines: str) -> Events:
        """Run scenario lines, up to the first that is bad. A failed `expect` is an assertion."""
        if not isinstance(lines, str) or len(lines) > MOST_BYTES:
            raise BadInput(f"play() takes a scenario's text, of up to {MOST_BYTES >> 20} MiB")
        self._run()
        try:
            self._script.read(lines)
        finally:
            events = self._run()
        return events

    @property
    def now(self) -> datetime:
        return in_eastern_time(self._parts()[1].out.now)

    def book(self, symbol: str) -> Book:
        """The displayed depth of a series, strategy or stock, at the current venue."""
        self._run()
        venue = self._script.trading
        if symbol not in venue.listings.series:
            raise BadInput(str(values.unknown("series", str(symbol), venue.listings.series)))
        series = venue.listings.series[symbol]
        reader = partial(read_book, series.number, series.legs)
        book: Book = self._parts()[0].look(venue.directory.option_class(series.symbol), reader)
        return book

    def fault(self, kind: FaultKind, target: str | int = "") -> Fault:
        """Strike a class, a role such as `"router"`, or a node's number. Trading may go on."""
        self._run()
        cluster = self._parts()[0]
        runtime = cluster.runtime
        with refusing():
            kind = values.choice("fault", arguments.word(kind), get_args(FaultKind))
        planned = config.Fault(kind, 0, target=str(target))
        check_schedule([planned], cluster.plan, is_local=False, is_joined=False)
        if kind == "node" and not planned.target:
            planned = config.Fault(kind, 0, target=str(cluster.plan.nodes - 1))
        strike = Striker(runtime, self._random, cluster.store).strike(planned)
        if kind in ("kill", "supervisor"):
            strike.end()  # The local runtime might otherwise wait for the actor's next write.
        fault = Fault(strike.target, self._end)
        if kind in ("freeze", "node", "partition", "disk"):
            self._faults[fault] = strike.end
        return fault

    @property
    def failovers(self) -> int:
        """How often an actor has lost its primary or its standby."""
        self._run()
        runtime = self._parts()[0].runtime
        runtime.settle()
        runtime.wait_until(lambda: bool(runtime.grants()), "the supervisor")
        return sum(grant.failovers for grant in runtime.grants().values())

    def audit(self) -> list[str]:
        """The violations so far, from what members sent and heard. Empty if all is well."""
        self._run()
        world = self._parts()[1]

        def inquire() -> None:
            for venue in self._script.venues.values():
                for symbol in venue.listings.classes:
                    world.out.send(venue.directory.option_class(symbol), Inquire())

        world.play(inquire)
        violations: list[str] = []
        for stage in self._stages.values():
            stage.recorder.firms.finish()
            violations += stage.recorder.findings.violations
        return list(dict.fromkeys(violations))

    def explain(self, id: str) -> str:
        """An order's life so far at the current venue, as `strikebook explain` tells it."""
        self._run()
        cluster, venue = self._parts()[0], self._script.trading.directory.venue
        return text_of(explain(cluster.runtime.gather(), cluster.plan, id, Watcher(), venue))

    def _parts(self) -> tuple[Hosting, World]:
        if self._running is None:
            raise BadInput("the exchange is not running; use it inside `with Exchange() as ...:`")
        return self._running

    def _read(self, verb: str, /, *words: object, **settings: object) -> None:
        """Set-up waits for the next call that needs it, so that the cluster starts only once."""
        self._parts()
        with refusing():
            line = [verb, *map(arguments.word, words), *arguments.settings(settings)]
            self._script.read_line(0, line)

    def _do(self, verb: str, /, *words: object, **options: object) -> Events:
        self._run()
        with refusing():
            self._read(verb, *words, *arguments.options(options))
        return self._run()

    def _run(self) -> Events:
        cluster, world = self._parts()
        script, events = self._script, Events()
        if script.steps and (machines := cluster.missing(script)):
            for fault in list(self._faults):
                fault.end()
            cluster.add(machines)
        mismatches: list[str] = []
        try:
            for outcome in take_steps(script, world, self._stages):
                if isinstance(outcome, Mismatch):
                    mismatches.append(str(outcome))
                    continue
                del outcome["file"], outcome["line"]
                time = datetime.fromisoformat(outcome.get("time") or self.now.isoformat())
                venue = outcome.get("venue", script.trading.directory.venue)
                events.append(event_from(outcome, venue, time.astimezone(self.now.tzinfo)))
        finally:
            script.steps, script.has_expectations = [], False
            self.events += events
        if mismatches:
            raise AssertionError("\n".join(mismatches))
        return events

    def _end(self, fault: Fault) -> None:
        if end := self._faults.pop(fault, None):
            end()
        if self._running is not None and not self._faults:
            self._running[0].recover()
