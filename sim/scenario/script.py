"""Reads a whole scenario file into steps, so that a bad line stops it before anything runs."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import time

from strikebook.cluster.errors import BadInput
from strikebook.engine.prices import format_price
from strikebook.sim import values
from strikebook.sim.printing import event_names
from strikebook.sim.records.recorder import COLUMNS
from strikebook.sim.scenario import equities
from strikebook.sim.scenario.expectations import FORMS, Expected, read_event, written_side
from strikebook.sim.scenario.listings import Action
from strikebook.sim.scenario.staff import Staff
from strikebook.sim.scenario.trading import QUOTE_SIDES, Trading, read_side
from strikebook.sim.scenario.words import Words
from strikebook.sim.text_file import read_text

VERSION = 1
MOST_BYTES = 16 * 2**20
LONGEST_RUN = 50 * values.LONGEST_WAIT

USAGE = {
    "version": "version NUMBER",
    "venue": "venue NAME",
    "set": "set NAME=VALUE...",
    "class": "class NAME [SETTING=VALUE...]",
    "series": "series NAME CLASS DATE call|put STRIKE",
    "strategy": "strategy NAME buy|sell RATIO SERIES|CLASS ...",
    "member": "member NAME [plmm=CLASS,...] [lmm=...] [rmm=...] [SETTING=VALUE...]",
    "open": "open",
    "wait": "wait DURATION|HH:MM[:SS]",
    "underlying": "underlying CLASS open|halt|pause|resume|limit-state|straddle|normal|ssr|quote",
    "broker": "broker CLASS fills|refuses|waits",
    "index": "index VALUE close=VALUE",
    "opening": "opening SERIES delay|release|compel",
    "halt": "halt [CLASS]",
    "resume": "resume [CLASS]",
    "away": "away MARKET SERIES [bid=QTY@PRICE] [ask=QTY@PRICE] [fade] [firm=QTY]",
    "market": "market MARKET [latency=DURATION] [down|up]",
    "quote": "quote MEMBER SERIES [bid=QTY@PRICE|none] [ask=QTY@PRICE|none] [post-only]",
    "equote": "equote ID MEMBER buy|sell QTY SERIES PRICE [tif=ioc|aoc|opg] [iso]",
    "prime": "prime ID MEMBER buy|sell QTY SERIES PRICE contra=ID [OPTION...]",
    "cross": "cross ID MEMBER buy|sell QTY SERIES PRICE contra=ID kind=customer|qcc",
    "order": "order ID MEMBER buy|sell QTY SERIES PRICE|market [OPTION...]",
    "qfo": "qfo BROKER ID PRICE [contra=ID] [surrender=N] [crowd=sequence|parity|collective]",
    "cancel": "cancel ID",
    "replace": "replace ID [qty=N] [price=P]",
    "reenter": "reenter MEMBER CLASS [ssp]",
    "mass-cancel": "mass-cancel MEMBER [CLASS] [block]",
    "pull-quotes": "pull-quotes MEMBER [CLASS] [equotes]",
    "reset": "reset MEMBER",
    "rates": "rates MEMBER pause|restart|clear",
    "clearing": "clearing NUMBER [authorized=MEMBER,...|none] [now]",
    "review": "review ID [catastrophic|official|bust|malfunction[=PRICE]|agreed=PRICE] [tp=PRICE]",
    "survey": "survey DURATION [penalty=P] [contracts=N] [notional=P] [trades=N]",
    "report": "report clearing|open-close|liquidity-takers|obligations",
    "arm": "arm MEMBER CLASS SETTING=VALUE...",
    "show": "show SERIES",
    "kill": "kill CLASS|nbbo|router|order-monitor|arm|halts",
    "expect": "expect EVENT ...",
} | equities.USAGE
VENUES: dict[str, Callable[[str], Trading]] = {
    "emerald": Trading,
    "sapphire": Trading,
    "pearl": equities.Equities,
}


@dataclass
class Step:
    line: int
    text: str
    venue: str
    action: Action
    expected: Expected = field(default_factory=Expected)


class Script:
    def __init__(self, path: str, text: str | None = None) -> None:
        self.path = path
        self.steps: list[Step] = []
        self.has_expectations = False
        self.venues: dict[str, Trading] = {}
        self._trading: Trading | None = None
        self._waited = 0
        self.read(read_text(path, MOST_BYTES) if text is None else text)
        if self._trading is None:
            raise BadInput(f"{path}: no commands; a scenario starts with `venue emerald`")

    def read(self, text: str) -> None:
        """Add these lines' steps, up to the first line that is bad."""
        for number, line in enumerate(text.split("\n"), 1):
            words = line.partition("#")[0].split()
            try:
                if words:
                    self.read_line(number, words)
            except ValueError as error:
                raise BadInput(f"{self.path} line {number}: {error}") from None

    @property
    def trading(self) -> Trading:
        if self._trading is None:
            raise ValueError("no venue yet; a scenario starts with `venue emerald`")
        return self._trading

    def read_line(self, number: int, line: list[str]) -> None:
        verb = values.choice("command", line[0], USAGE)
        words = Words(line[1:], USAGE[verb])
        if verb == "expect":
            self._expect(number, words)
        elif verb == "version":
            if values.whole_number("version", words.take("number")) != VERSION:
                raise ValueError(f"this release reads scenarios of version {VERSION}")
        else:
            action = self._command(verb)(words)
            words.end()
            self.steps.append(Step(number, " ".join(line), self.trading.directory.venue, action))
        words.end()

    def _command(self, verb: str) -> Callable[[Words], Action]:
        if verb == "venue":
            return self._venue
        if verb == "wait":
            return self._wait
        command = self.trading.command(verb, Staff(self.trading))
        if command is None:
            raise ValueError(f"{self.trading.directory.venue} has no `{verb}` command")
        return command

    def _venue(self, words: Words) -> Action:
        venue = words.keyword("venue", VENUES)
        words.end()
        if venue not in self.venues:
            self.venues[venue] = VENUES[venue](venue)
        self._trading = self.venues[venue]
        return lambda _: None

    def _wait(self, words: Words) -> Action:
        text = words.take("duration")
        if re.fullmatch(r"([01][0-9]|2[0-3])(:[0-5][0-9]){1,2}", text):
            return lambda stage: stage.world.wait_until(time.fromisoformat(text))
        length = values.duration("wait", text)
        self._waited += length
        if self._waited > LONGEST_RUN:
            raise ValueError("a scenario waits 50 years at most")
        return lambda stage: stage.world.wait(length)

    def _expect(self, number: int, words: Words) -> None:
        listings = self.trading.listings
        if not self.steps:
            raise ValueError("an expect line follows the command that it is about")
        expected = self.steps[-1].expected
        self.has_expectations = True
        kind = words.keyword("expectation", (*FORMS, "top", "event", "no-event"))
        if kind == "top":
            words.usage = "expect top SERIES bid=QTY@PRICE|none ask=QTY@PRICE|none"
            name = words.known("series", listings.series)
            given = words.options(QUOTE_SIDES)
            if len(given) < len(QUOTE_SIDES):
                raise ValueError(f"expected: {words.usage}")
            bid, ask = (_written(given[side]) for side in QUOTE_SIDES)
            expected.tops.append((number, name, f"top {name} bid={bid} ask={ask}"))
            return
        if kind in FORMS:
            key, qty = read_event(kind, list(words.left))
            expected.events[key] += qty
        else:
            words.usage = f"expect {kind} NAME [FIELD=VALUE...]"
            known = event_names() | COLUMNS
            name = values.choice("event", words.take("event"), known)
            fields = words.options(known[name])
            expected.details.append((kind == "event", {"event": name, **fields}))
        words.left.clear()


def _written(side: str) -> str:
    qty, price = read_side(side)
    return written_side(qty, format_price(price) if qty else None)
