"""A market maker's risk across classes: Rules 502, 519C(b)(2) and 612, with 612.02(a)-(b).

The count of Rule 612(b) runs in the class, which must pull quotes before the next order trades.
"""

from msgspec import Struct, field

from strikebook.actors.count_log import CountLog
from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import AddMaker, ArmEngaged, ArmLocked, MassPull, Reset
from strikebook.actors.rates import Window
from strikebook.engine import reasons
from strikebook.engine.events import Accepted, ArmTriggered, QuoteCount, Rejected
from strikebook.engine.inputs import Appoint, PullQuotes, Reenter, ResetSides, SetArm, Throttle
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import ArmSettings


class Standing(Struct):
    """Of one market maker in one class."""

    arm: ArmSettings
    triggers: int = 0
    recent: Window = field(default_factory=Window)
    triggered_at: int = 0
    is_engaged: bool = False
    lock: tuple[str, str] | None = None
    """The rule and the reason for which it cannot re-enter."""


class Firm(Struct):
    classes: dict[str, Standing] = {}
    quotes: Window = field(default_factory=Window)
    throttled_until: int = 0


class State(Struct):
    makers: dict[str, Firm] = {}


class ArmActor(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()
        self.log = CountLog(directory)

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        makers = self.state.makers
        if isinstance(message, ArmTriggered):
            self._engage(message, out)
        elif isinstance(message, QuoteCount):
            self._count_quotes(message, out)
        elif isinstance(message, Reenter | SetArm | ResetSides | MassPull):
            member = message.member
            if reason := self._serve(source, message, makers.get(member, Firm()), out):
                out.send(source, Rejected(message.ref, member, member, reason.text, reason.rule))
        elif isinstance(message, Reset):
            for standing in makers.get(message.member, Firm()).classes.values():
                standing.lock, standing.recent, standing.triggered_at = None, Window(), 0
            self.log.mark(out, message.member, "reset")
        elif isinstance(message, AddMaker):
            makers.setdefault(message.member, Firm()).classes[message.symbol] = Standing(
                message.arm
            )
            appointment = Appoint(message.member, message.role, message.arm)
            out.send(self.directory.option_class(message.symbol), appointment)
        else:
            super().handle(source, message, out)

    def _engage(self, trigger: ArmTriggered, out: Outbox) -> None:
        member, now = trigger.member, out.now
        classes = self.state.makers[member].classes
        standing = classes[trigger.symbol]
        self.log.mark(out, member, "triggers", trigger.symbol)
        standing.triggers += 1
        standing.triggered_at = now
        standing.is_engaged = True
        engaged = [symbol for symbol, other in classes.items() if other.is_engaged]
        notice = ArmEngaged(member, trigger.symbol, standing.triggers, engaged)
        out.send(self.directory.outside_of(trigger.symbol), notice)
        in_class, in_firm = standing.arm.arm2_triggers, standing.arm.arm2_classes
        tripped = sum(now - other.triggered_at < in_firm.period for other in classes.values())
        if 0 < in_firm.count <= tripped:
            self._lock(member, list(classes), False, reasons.FIRM_LOCKED, out)
        elif in_class.count and standing.recent.add(now, in_class.period, 1) >= in_class.count:
            self._lock(member, [trigger.symbol], False, reasons.CLASS_LOCKED, out)

    def _lock(
        self, member: str, symbols: list[str], with_equotes: bool, reason: Reason, out: Outbox
    ) -> None:
        """The class that tripped is told too, in case a re-entry overtook its trigger."""
        classes = self.state.makers[member].classes
        unlocked = [symbol for symbol in symbols if with_equotes or classes[symbol].lock is None]
        for symbol in unlocked:
            classes[symbol].lock = (reason.rule, reason.text)
            pull = PullQuotes(member, with_equotes, reason.text, reason.rule)
            out.send(self.directory.option_class(symbol), pull)
        if unlocked:
            self.log.tell(out, ArmLocked(member, unlocked, reason.rule))

    def _count_quotes(self, count: QuoteCount, out: Outbox) -> None:
        """Rule 502. Quotes go straight to their classes, so the limit takes hold a moment late."""
        firm = self.state.makers[count.member]
        total = firm.quotes.add(out.now, SECOND, count.sides)
        self.log.add(out, count.member, "quotes", count.sides, count.symbol)
        if (
            0 < firm.classes[count.symbol].arm.max_quotes <= total
            and firm.throttled_until <= out.now
        ):
            firm.throttled_until = firm.quotes.times[0] + SECOND
            self.log.mark(out, count.member, "throttle", str(firm.throttled_until))
            for symbol in firm.classes:
                throttle = Throttle(count.member, firm.throttled_until)
                out.send(self.directory.option_class(symbol), throttle)

    def _serve(
        self,
        source: str,
        request: Reenter | SetArm | ResetSides | MassPull,
        firm: Firm,
        out: Outbox,
    ) -> Reason | None:
        symbols = [symbol for symbol in firm.classes if request.symbol in (None, symbol)]
        if not symbols:
            return reasons.NOT_APPOINTED
        if isinstance(request, MassPull):
            out.send(source, Accepted(request.ref, request.member, request.member, "mass-pull"))
            self._lock(request.member, symbols, request.with_equotes, reasons.MEMBER_BLOCKED, out)
            return None
        standing = firm.classes[request.symbol]
        if isinstance(request, SetArm):
            standing.arm = request.arm
        elif isinstance(request, Reenter):
            if standing.lock is not None:
                return Reason(*standing.lock)
            standing.is_engaged = False
            self.log.add(out, request.member, "reentries", about=request.symbol)
        out.send(self.directory.option_class(request.symbol), request)
        return None
