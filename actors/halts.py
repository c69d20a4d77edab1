"""Rules 501, 503(e)(1), 504 and 530: the trading day, and which classes may trade in it.

A class opens once it is 09:30, its stock has opened, and no cause of a halt is left.
"""

from datetime import date

from msgspec import UNSET, Struct, UnsetType, field

from strikebook.actors.circuit_breaker import DECLINES, Breaker
from strikebook.actors.directory import Directory
from strikebook.actors.error_surveys import Surveys
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import (
    AddClass,
    CircuitBreaker,
    Configure,
    IndexLevel,
    ManualHalt,
    OpenAll,
    SurveyErrors,
    Underlying,
)
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.events import Alarm, Exposure
from strikebook.engine.inputs import (
    AnnounceResumption,
    CloseDay,
    Halt,
    LimitState,
    PreOpen,
    StartOpening,
    StartTrading,
    Tick,
)
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.engine.settings import VenueSettings
from strikebook.engine.strategies.messages import StockQuote

MANUAL_NOTICE = 20 * SECOND
"""Rule 504(d)(1)."""
ANY_MAKER_AFTER = 120 * SECOND
"""Rule 503(e)(4)."""

CAUSES = {
    "halt": ("the underlying is halted", "504(a)(1)"),
    "pause": ("the underlying is in a trading pause", "504(c)"),
    "manual": ("halted by the exchange", "504(a)(2)"),
    "breaker": ("a market-wide circuit breaker", "530(e)"),
}


class Status(Struct):
    late_close: bool
    session: date
    phase: str = "waiting"
    """Then `open`, then `closed` until the next session's pre-opening."""
    stock_opened_at: int = 0
    causes: list[str] = []
    notice: int = 0
    """The longest notice that any cause of the present halt calls for."""
    notice_ends_at: int = 0
    in_limit_state: bool = False
    was_manual: bool | UnsetType = UNSET
    """Whether the exchange's own halt is or was among those causes. Stored from edition 3."""


class State(Struct):
    settings: VenueSettings = VenueSettings()
    classes: dict[str, Status] = {}
    breaker: Breaker = field(default_factory=Breaker)
    surveys: Surveys = field(default_factory=Surveys)
    alarm: int = 0


class Halts(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        state = self.state
        self._catch_up(out)
        super().receive(source, messages, out)
        due = self._catch_up(out)
        if due and (state.alarm <= out.now or due < state.alarm):
            state.alarm = due
            out.send(self.directory.control, Alarm(due))

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        state = self.state
        if isinstance(message, Underlying):
            self._hear(message, out)
        elif isinstance(message, ManualHalt):
            for symbol in state.classes if message.symbol is None else [message.symbol]:
                self._change(symbol, "manual", message.halted, out)
        elif isinstance(message, IndexLevel):
            if level := state.breaker.trip(out.now, message):
                out.send(self.directory.control, CircuitBreaker(level))
                for symbol in state.classes:
                    self._change(symbol, "breaker", True, out)
        elif isinstance(message, OpenAll):
            self._open_all(out)
        elif isinstance(message, SurveyErrors | Exposure):
            classes = [self.directory.option_class(symbol) for symbol in state.classes]
            state.surveys.handle(message, classes, self.directory.control, out)
        elif isinstance(message, AddClass):
            self._add_class(message, out)
        elif isinstance(message, Configure):
            state.settings = message.settings
        elif not isinstance(message, Tick):
            super().handle(source, message, out)

    def _add_class(self, listing: AddClass, out: Outbox) -> None:
        """One that is listed between the close and the pre-opening starts closed."""
        new = Status(listing.late_close, calendar.session_of(out.now))
        status = self.state.classes.setdefault(listing.symbol, new)
        status.late_close = listing.late_close
        is_night = out.now < calendar.moment(new.session, calendar.PRE_OPENING)
        if status is new and is_night and self.directory.edition >= 3:
            status.phase = "closed"
            out.send(self.directory.option_class(listing.symbol), CloseDay(new.session.isoformat()))
        if self.state.breaker.ends_at:
            self._change(listing.symbol, "breaker", True, out)

    def _hear(self, news: Underlying, out: Outbox) -> None:
        symbol, status = news.symbol, self.state.classes[news.symbol]
        if news.quote is not None:
            out.send(self.directory.option_class(symbol), StockQuote(*news.quote))
        if news.limits is not None:
            out.send(self.directory.option_class(symbol), news.limits)
        if news.news in ("halt", "pause"):
            self._change(symbol, news.news, True, out, news.since)
        elif news.news in ("open", "resume"):
            is_early = out.now < calendar.moment(status.session, calendar.OPENING)
            opens = news.news == "open" or not is_early or self.directory.edition < 3
            if opens and status.phase != "closed" and not status.stock_opened_at:
                status.stock_opened_at = out.now
                if status.notice and not status.causes and self.directory.edition >= 2:
                    self._announce_late(symbol, status, out)
            for cause in ("halt", "pause"):
                self._change(symbol, cause, False, out)
        # Rule 530(b): a halt or pause ends a limit state too.
        is_limited = news.news in ("limit-state", "straddle")
        if (
            news.news not in ("open", "resume", "ssr", "quote")
            and is_limited != status.in_limit_state
        ):
            status.in_limit_state = is_limited
            out.send(self.directory.option_class(symbol), LimitState(is_limited))

    def _announce_late(self, symbol: str, status: Status, out: Outbox) -> None:
        """A halt that ended before the stock opened gets its whole notice from now."""
        if self.directory.edition >= 3:
            status.notice_ends_at = out.now + status.notice
        self._announce(symbol, status, out)

    def _announce(self, symbol: str, status: Status, out: Outbox) -> None:
        """A notice that would outlast the day is given on the next."""
        if self._held_notice_at(status):
            return
        opens_at = self._opens_at(status)
        if opens_at < _closes_at(status) or self.directory.edition < 3:
            out.send(self.directory.option_class(symbol), AnnounceResumption(opens_at))

    def _held_notice_at(self, status: Status) -> int:
        """Rule 504(d): when to give a notice that would have run out before 09:30, or 0."""
        opening = calendar.moment(status.session, calendar.OPENING)
        is_held = status.notice and status.notice_ends_at < opening and self.directory.edition >= 3
        return opening - status.notice if is_held else 0

    def _change(self, symbol: str, cause: str, halted: bool, out: Outbox, since: int = 0) -> None:
        status = self.state.classes[symbol]
        address = self.directory.option_class(symbol)
        if halted == (cause in status.causes):
            return
        if halted:
            if status.phase != "closed" and (since or not status.causes):
                status.phase = "waiting"
                out.send(address, Halt(*CAUSES[cause], since))
            elif since and self.directory.edition >= 2:
                out.send(address, Halt(*CAUSES[cause], since))  # a closed class only nullifies
            status.causes.append(cause)
            notice = MANUAL_NOTICE if cause == "manual" else self.state.settings.reopening_delay
            status.notice = max(status.notice, notice)
            if cause == "manual" and self.directory.edition >= 3:
                status.was_manual = True
            return
        status.causes.remove(cause)
        if not status.causes:
            status.notice_ends_at = out.now + status.notice
            if status.stock_opened_at:
                status.stock_opened_at = out.now
                self._announce(symbol, status, out)

    def _open_all(self, out: Outbox) -> None:
        for symbol, status in self.state.classes.items():
            if status.phase != "closed":
                status.stock_opened_at = status.stock_opened_at or out.now
                if not status.causes and status.notice_ends_at <= out.now:
                    status.phase, status.notice, status.was_manual = "open", 0, UNSET
                    out.send(self.directory.option_class(symbol), StartTrading())

    def _catch_up(self, out: Outbox) -> int:
        """Do all that is due; return when the next thing will be, or 0."""
        state = self.state
        for symbol, status in state.classes.items():
            while self._due(status) <= out.now:
                self._advance(symbol, status, out)
        if 0 < state.breaker.ends_at <= out.now:
            state.breaker.ends_at = 0
            ended_the_day = state.breaker.level == len(DECLINES) and self.directory.edition >= 3
            for symbol, status in state.classes.items():
                if ended_the_day and status.causes == ["breaker"] and not status.was_manual:
                    status.notice = 0  # the next day opens as any other
                self._change(symbol, "breaker", False, out)
        times = [state.breaker.ends_at, *map(self._due, state.classes.values())]
        return min(filter(None, times), default=0)

    def _due(self, status: Status) -> int:
        if status.phase == "closed":
            return calendar.moment(status.session, calendar.PRE_OPENING)
        closes_at = _closes_at(status)
        may_open = status.phase == "waiting" and status.stock_opened_at and not status.causes
        if not may_open:
            return closes_at
        return self._held_notice_at(status) or min(self._opens_at(status), closes_at)

    def _opens_at(self, status: Status) -> int:
        return max(
            calendar.moment(status.session, calendar.OPENING),
            status.stock_opened_at + self.state.settings.opening_pause,
            status.notice_ends_at,
        )

    def _advance(self, symbol: str, status: Status, out: Outbox) -> None:
        address = self.directory.option_class(symbol)
        if status.phase == "closed":
            status.phase = "waiting"
            out.send(address, PreOpen())
            causes = [cause for cause in status.causes if cause != "breaker"]
            out.send_all(address, [Halt(*CAUSES[cause]) for cause in causes[:1]])
        elif self._due(status) == _closes_at(status):
            status.phase, status.stock_opened_at = "closed", 0
            status.session = calendar.next_trading_day(status.session)
            out.send(address, CloseDay(status.session.isoformat()))
            self._hear(Underlying(symbol, "normal"), out)
        elif self._held_notice_at(status):
            status.notice_ends_at = self._held_notice_at(status) + status.notice
            self._announce(symbol, status, out)
        else:
            status.phase, status.notice, status.was_manual = "open", 0, UNSET
            opened_at = max(
                status.stock_opened_at, calendar.moment(status.session, calendar.OPENING)
            )
            out.send(address, StartOpening(opened_at + ANY_MAKER_AFTER))


def _closes_at(status: Status) -> int:
    return calendar.moment(
        status.session, calendar.LATE_CLOSE if status.late_close else calendar.CLOSE
    )
