"""Rule 612 across classes: a market maker's settings, its triggers and its re-entry.

The count itself runs in the class, which must pull quotes before the next order trades.
"""

from msgspec import Struct

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import AddMaker, ArmEngaged
from strikebook.engine import reasons
from strikebook.engine.events import ArmTriggered, Rejected
from strikebook.engine.inputs import Appoint, Reenter, SetArm
from strikebook.engine.message import Message
from strikebook.engine.settings import ArmSettings


class Standing(Struct):
    """Of one market maker in one class."""

    arm: ArmSettings
    triggers: int = 0
    is_engaged: bool = False


class State(Struct):
    makers: dict[str, dict[str, Standing]] = {}


class ArmActor(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        if isinstance(message, ArmTriggered):
            self._engage(message, out)
        elif isinstance(message, Reenter | SetArm):
            self._serve(source, message, out)
        elif isinstance(message, AddMaker):
            self.state.makers.setdefault(message.member, {})[message.symbol] = Standing(message.arm)
            appointment = Appoint(message.member, message.role, message.arm)
            out.send(self.directory.option_class(message.symbol), appointment)
        else:
            super().handle(source, message, out)

    def _engage(self, trigger: ArmTriggered, out: Outbox) -> None:
        classes = self.state.makers[trigger.member]
        standing = classes[trigger.symbol]
        standing.triggers += 1
        standing.is_engaged = True
        engaged = [symbol for symbol, other in classes.items() if other.is_engaged]
        notice = ArmEngaged(trigger.member, trigger.symbol, standing.triggers, engaged)
        out.send(self.directory.outside_of(trigger.symbol), notice)

    def _serve(self, source: str, request: Reenter | SetArm, out: Outbox) -> None:
        member = request.member
        standing = self.state.makers.get(member, {}).get(request.symbol)
        if standing is None:
            reason = reasons.NOT_APPOINTED
            out.send(source, Rejected(request.ref, member, member, reason.text, reason.rule))
            return
        if isinstance(request, SetArm):
            standing.arm = request.arm
        else:
            standing.is_engaged = False
        out.send(self.directory.option_class(request.symbol), request)
