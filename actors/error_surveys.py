"""Rule 521(e): adds up every class's potentially erroneous trades, and acts on the total."""

from msgspec import Struct
from msgspec.structs import astuple

from strikebook.actors.machine import Outbox
from strikebook.actors.messages import MarketEvent, SurveyErrors
from strikebook.engine.errors import is_significant
from strikebook.engine.events import Exposure
from strikebook.engine.inputs import Survey


class Surveys(Struct):
    """One at a time, since a class's answer does not say which it is for."""

    waiting: list[SurveyErrors] = []
    unanswered: int = 0

    def handle(
        self, message: SurveyErrors | Exposure, classes: list[str], control: str, out: Outbox
    ) -> None:
        if isinstance(message, SurveyErrors):
            self.waiting.append(message)
            if len(self.waiting) > 1:
                return
            self._ask(classes, False, out)
        else:
            totals = zip(astuple(self.waiting[0].elsewhere), astuple(message), strict=True)
            self.waiting[0].elsewhere = Exposure(*map(sum, totals))
            self.unanswered -= 1
        while self.waiting and not self.unanswered:
            total = self.waiting[0].elsewhere
            out.send(control, MarketEvent(is_significant(total), *astuple(total)))
            if is_significant(total):
                self._ask(classes, True, out)
            self.waiting.pop(0)
            if self.waiting:
                self._ask(classes, False, out)

    def _ask(self, classes: list[str], corrects: bool, out: Outbox) -> None:
        for address in classes:
            out.send(address, Survey(self.waiting[0].start, self.waiting[0].end, corrects))
        self.unanswered = 0 if corrects else len(classes)
