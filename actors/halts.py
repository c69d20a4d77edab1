"""Rule 504: which classes may trade. A class resumes only when every cause of its halt is gone."""

from msgspec import Struct

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import (
    AddClass,
    Alarm,
    Configure,
    ManualHalt,
    OpenAll,
    Tick,
    UnderlyingHalt,
)
from strikebook.engine.inputs import AnnounceResumption, Halt, StartTrading
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.engine.settings import VenueSettings

MANUAL_NOTICE = 20 * SECOND
"""Rule 504(d)(1)."""

HALTS = {
    "underlying": Halt("the underlying is halted", "504(a)(1)"),
    "manual": Halt("halted by the exchange", "504(a)(2)"),
}


class Status(Struct):
    has_opened: bool = False
    causes: list[str] = []
    notice: int = 0
    """The longest notice that any cause of the present halt calls for."""
    resumes_at: int | None = None


class State(Struct):
    settings: VenueSettings = VenueSettings()
    classes: dict[str, Status] = {}


class Halts(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        classes = self.state.classes
        if isinstance(message, UnderlyingHalt):
            self._change(message.symbol, "underlying", message.halted, out)
        elif isinstance(message, ManualHalt):
            for symbol in classes if message.symbol is None else [message.symbol]:
                self._change(symbol, "manual", message.halted, out)
        elif isinstance(message, Tick):
            for symbol, status in classes.items():
                if status.resumes_at is not None and status.resumes_at <= out.now:
                    self._start(symbol, out)
        elif isinstance(message, OpenAll):
            for symbol, status in classes.items():
                status.has_opened = True
                if not status.causes and status.resumes_at is None:
                    self._start(symbol, out)
        elif isinstance(message, AddClass):
            classes[message.symbol] = Status()
        elif isinstance(message, Configure):
            self.state.settings = message.settings
        else:
            super().handle(source, message, out)

    def _change(self, symbol: str, cause: str, halted: bool, out: Outbox) -> None:
        status = self.state.classes[symbol]
        address = self.directory.option_class(symbol)
        if halted == (cause in status.causes):
            return
        if halted:
            if not status.causes:
                out.send(address, HALTS[cause])
            status.causes.append(cause)
            status.resumes_at = None
            notice = MANUAL_NOTICE if cause == "manual" else self.state.settings.reopening_delay
            status.notice = max(status.notice, notice)
            return
        status.causes.remove(cause)
        if status.has_opened and not status.causes:
            status.resumes_at = out.now + status.notice
            out.send(address, AnnounceResumption(status.resumes_at))
            out.send(self.directory.control, Alarm(status.resumes_at))

    def _start(self, symbol: str, out: Outbox) -> None:
        self.state.classes[symbol] = Status(has_opened=True)
        out.send(self.directory.option_class(symbol), StartTrading())
