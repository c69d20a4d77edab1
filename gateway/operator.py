"""An operator's commands to the exchange itself."""

from collections.abc import Callable, Iterable
from typing import Any, get_args

from msgspec import Struct

from strikebook.actors.directory import Directory
from strikebook.actors.machine import DRIVER
from strikebook.actors.messages import ManualHalt, MassCancel, Reset, StockNews, Underlying
from strikebook.engine.equities.messages import StockReview
from strikebook.engine.events import Accepted, Adjusted, Nullified, Rejected, Ruling
from strikebook.engine.inputs import Review
from strikebook.engine.message import Message
from strikebook.engine.prices import format_price
from strikebook.gateway.catalogue import Catalogue
from strikebook.gateway.messages import Operate, Operated
from strikebook.gateway.service import Desk, Service

USAGE = {
    "halt": "halt [CLASS]",
    "resume": "resume [CLASS]",
    "underlying": "underlying CLASS open|halt|pause|resume|limit-state|straddle|normal",
    "reset": "reset MEMBER",
    "mass-cancel": "mass-cancel MEMBER [CLASS] [block]",
    "review": "review MEMBER CLASS ORDER [obvious|catastrophic|bust]",
}
NEWS = [news for news in get_args(StockNews) if news not in ("ssr", "quote")]

Letters = list[tuple[str, Message]]


class State(Struct):
    waiting: dict[int, int] = {}
    """The number of each command that awaits an answer, by ref."""


class Operator(Service):
    state: State

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.state = State()

    def command(self, request: Operate) -> None:
        try:
            letters = self._letters(request)
        except ValueError as error:
            self._answer(request.number, False, str(error))
            return
        refs = [message.ref for _, message in letters if isinstance(message, MassCancel | Review)]
        self.state.waiting |= dict.fromkeys(refs, request.number)
        for address, message in letters:
            self.desk.send(address, message)
        if not refs:
            self._answer(request.number, True, "sent")

    def heard(self, venue: str, symbol: str, messages: list[Message]) -> None:
        waiting = self.state.waiting
        for answer in messages if waiting else ():
            if isinstance(answer, Accepted | Rejected) and answer.ref in waiting:
                number = waiting.pop(answer.ref)
                if isinstance(answer, Rejected):
                    self._answer(number, False, f"{answer.rule}: {answer.reason}")
                elif number not in waiting.values():
                    self._answer(number, True, "; ".join(_rulings(messages)) or "done")

    def _letters(self, request: Operate) -> Letters:
        """For each venue that knows all the names in the command."""
        verb, *words = request.words
        _known("command", verb, USAGE)
        venues = self.desk.directories
        letters: Letters = []
        errors = []
        for venue in [_known("venue", request.venue, venues)] if request.venue else venues:
            command: Callable[..., Letters] = getattr(self, f"_{verb.replace('-', '_')}")
            fewest = sum(not word.startswith("[") for word in USAGE[verb].split()[1:])
            if not fewest <= len(words) < len(USAGE[verb].split()):
                raise ValueError(f"expected: {USAGE[verb]}")
            try:
                letters += command(venues[venue], self.desk.shared.catalogues[venue], *words)
            except ValueError as error:
                errors.append(error)
        if not letters:
            raise errors[0]
        if verb == "review" and len(letters) > 1:
            raise ValueError("several venues list this class; name one with --venue")
        return letters

    def _halt(self, venue: Directory, listed: Catalogue, symbol: str = "") -> Letters:
        return [(venue.halts(), ManualHalt(_class_or_all(listed, symbol), True))]

    def _resume(self, venue: Directory, listed: Catalogue, symbol: str = "") -> Letters:
        return [(venue.halts(), ManualHalt(_class_or_all(listed, symbol), False))]

    def _underlying(self, venue: Directory, listed: Catalogue, symbol: str, news: str) -> Letters:
        told = Underlying(_known("class", symbol, listed.classes), _known("news", news, NEWS))
        return [(venue.halts(), told)]

    def _reset(self, venue: Directory, listed: Catalogue, member: str) -> Letters:
        reset = Reset(_known("member", member, listed.members))
        arm = [] if listed.lists_stocks else [(venue.arm(member), reset)]
        return [(venue.monitor(member), reset), *arm]

    def _mass_cancel(self, venue: Directory, listed: Catalogue, member: str, *rest: str) -> Letters:
        blocks = rest[-1:] == ("block",)
        if len(rest) - blocks > 1:
            raise ValueError(f"expected: {USAGE['mass-cancel']}")
        symbol = _class_or_all(listed, rest[0] if len(rest) > blocks else "")
        member = _known("member", member, listed.members)
        return [(venue.monitor(member), MassCancel(self.desk.next_ref(), member, symbol, blocks))]

    def _review(
        self,
        venue: Directory,
        listed: Catalogue,
        member: str,
        symbol: str,
        id: str,
        kind: str = "obvious",
    ) -> Letters:
        review = (StockReview if listed.lists_stocks else Review)(
            self.desk.next_ref(),
            _known("member", member, listed.members),
            id,
            _known("kind of review", kind, ("obvious", "catastrophic", "bust")),
        )
        return [(venue.option_class(_known("class", symbol, listed.classes)), review)]

    def _answer(self, number: int, is_done: bool, text: str) -> None:
        self.desk.out.send(DRIVER, Operated(number, is_done, text))


def _known(what: str, name: str, names: Iterable[str]) -> Any:
    if name not in names:
        raise ValueError(f"unknown {what} {name!r}; there are {', '.join(list(names)[:12])}")
    return name


def _class_or_all(listed: Catalogue, symbol: str) -> str | None:
    return _known("class", symbol, listed.classes) if symbol else None


def _rulings(messages: list[Message]) -> list[str]:
    lines = []
    for news in messages:
        if isinstance(news, Ruling):
            lines.append(f"trade {news.number} stands: {news.reason} ({news.rule})")
        elif isinstance(news, Adjusted):
            is_void = isinstance(news, Nullified)
            outcome = "nullified" if is_void else f"adjusted to {format_price(news.price)}"
            lines.append(f"trade {news.number} is {outcome} ({news.rule})")
    return lines
