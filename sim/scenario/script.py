"""Reads a whole scenario file into steps, so that a bad line stops it before anything runs."""

from collections.abc import Callable
from dataclasses import dataclass, field

from strikebook.cluster.errors import BadInput
from strikebook.engine.prices import format_price
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.sim import values
from strikebook.sim.printing import event_names
from strikebook.sim.scenario.expectations import FORMS, Expected, read_event, written_side
from strikebook.sim.scenario.listings import Action, Listings
from strikebook.sim.scenario.stage import Stage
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
    "member": "member NAME [plmm=CLASS,...] [lmm=...] [rmm=...] [SETTING=VALUE...]",
    "open": "open",
    "wait": "wait DURATION",
    "underlying": "underlying CLASS halt|resume",
    "halt": "halt [CLASS]",
    "resume": "resume [CLASS]",
    "away": "away MARKET SERIES [bid=QTY@PRICE] [ask=QTY@PRICE] [fade] [firm=QTY]",
    "market": "market MARKET [latency=DURATION] [down|up]",
    "quote": "quote MEMBER SERIES [bid=QTY@PRICE|none] [ask=QTY@PRICE|none] [post-only]",
    "equote": "equote ID MEMBER buy|sell QTY SERIES PRICE [iso]",
    "order": "order ID MEMBER buy|sell QTY SERIES PRICE|market [OPTION...]",
    "cancel": "cancel ID",
    "replace": "replace ID [qty=N] [price=P]",
    "reenter": "reenter MEMBER CLASS",
    "arm": "arm MEMBER CLASS SETTING=VALUE...",
    "show": "show SERIES",
    "kill": "kill CLASS|nbbo|router|order-monitor|arm|halts",
    "expect": "expect EVENT ...",
}
NOT_BUILT = ("strategy", "stock", "prime", "cross", "review")
VENUES = ("emerald", "sapphire", "pearl")


@dataclass
class Step:
    line: int
    text: str
    action: Action
    expected: Expected = field(default_factory=Expected)


class Script:
    def __init__(self, path: str, text: str | None = None) -> None:
        self.path = path
        self.steps: list[Step] = []
        self.has_expectations = False
        self._trading: Trading | None = None
        self._waited = 0
        text = read_text(path, MOST_BYTES) if text is None else text
        for number, line in enumerate(text.split("\n"), 1):
            words = line.partition("#")[0].split()
            try:
                if words:
                    self._read(number, words)
            except ValueError as error:
                raise BadInput(f"{path} line {number}: {error}") from None
        if self._trading is None:
            raise BadInput(f"{path}: no commands; a scenario starts with `venue emerald`")

    @property
    def trading(self) -> Trading:
        if self._trading is None:
            raise ValueError("no venue yet; a scenario starts with `venue emerald`")
        return self._trading

    def _read(self, number: int, line: list[str]) -> None:
        if line[0].lower() in NOT_BUILT:
            raise ValueError(f"this release does not have the `{line[0].lower()}` command")
        verb = values.choice("command", line[0], USAGE)
        words = Words(line[1:], USAGE[verb])
        if verb == "expect":
            self._expect(number, words)
        elif verb == "version":
            if values.whole_number("version", words.take("number")) != VERSION:
                raise ValueError(f"this release reads scenarios of version {VERSION}")
        else:
            self.steps.append(Step(number, " ".join(line), self._command(verb)(words)))
        words.end()

    def _command(self, verb: str) -> Callable[[Words], Action]:
        if verb == "venue":
            return self._venue
        trading = self.trading
        listings = trading.listings
        commands: dict[str, Callable[[Words], Action]] = {
            "set": listings.set,
            "class": listings.list_class,
            "series": listings.list_series,
            "member": listings.add_member,
            "open": lambda _: Stage.open,
            "wait": self._wait,
            "arm": trading.set_arm,
        }
        return commands.get(verb) or getattr(trading, verb)

    def _venue(self, words: Words) -> Action:
        venue = words.keyword("venue", VENUES)
        if venue not in RULEBOOKS:
            raise ValueError(f"this release does not have the venue {venue}")
        self._trading = self._trading or Trading(Listings(venue))
        return lambda _: None

    def _wait(self, words: Words) -> Action:
        length = values.duration("wait", words.take("duration"))
        self._waited += length
        if self._waited > LONGEST_RUN:
            raise ValueError("a scenario waits 50 years at most")
        return lambda stage: stage.wait(length)

    def _expect(self, number: int, words: Words) -> None:
        listings = self.trading.listings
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
            name = values.choice("event", words.take("event"), event_names())
            fields = words.options(event_names()[name])
            expected.details.append((kind == "event", {"event": name, **fields}))
        words.left.clear()


def _written(side: str) -> str:
    qty, price = read_side(side)
    return written_side(qty, format_price(price) if qty else None)
