"""Rule 529(b): the ISOs in flight, and the markets that have stopped answering them.

An ISO is never given up on, since a late fill would then overfill its order. Once it is overdue
its market is put under self-help, so that no more orders are sent there or held back by it.
"""

from msgspec import Struct

from strikebook.engine.events import Sweep
from strikebook.engine.inputs import Iso, RouteFill, RouteReturn
from strikebook.engine.message import Message
from strikebook.engine.prices import slot_of
from strikebook.routing.messages import AwayOrder, AwayReport


class OpenSweep(Struct):
    symbol: str
    member: str
    id: str
    sent: int
    unanswered: dict[int, Iso]
    unfilled: list[Iso] = []
    is_overdue: bool = False


class Sweeps(Struct):
    isos_sent: int = 0
    open: dict[int, OpenSweep] = {}
    """By the number of the sweep's first ISO; oldest first."""
    sweep_of: dict[int, int] = {}

    def start(self, now: int, sweep: Sweep) -> list[AwayOrder]:
        first = self.isos_sent + 1
        isos = dict(enumerate(sweep.isos, first))
        self.isos_sent += len(isos)
        self.open[first] = OpenSweep(sweep.symbol, sweep.member, sweep.id, now, isos)
        self.sweep_of.update(dict.fromkeys(isos, first))
        slot = slot_of(sweep.series, 1 - sweep.side)
        return [
            AwayOrder(number, iso.market, sweep.symbol, slot, iso.price, iso.qty)
            for number, iso in isos.items()
        ]

    def finish(self, report: AwayReport) -> tuple[str, list[Message]]:
        """The class and what to tell it. Fills go at once; the rest returns in one piece."""
        first = self.sweep_of.pop(report.number)
        sweep = self.open[first]
        iso = sweep.unanswered.pop(report.number)
        fills = [(qty, price) for qty, price in (*report.better, (report.qty, report.price)) if qty]
        news: list[Message] = [
            RouteFill(sweep.member, sweep.id, iso.market, price, qty) for qty, price in fills
        ]
        if unfilled := iso.qty - sum(qty for qty, _ in fills):
            sweep.unfilled.append(Iso(iso.market, iso.price, unfilled, iso.serial))
        if not sweep.unanswered:
            del self.open[first]
        if not sweep.unanswered or sweep.is_overdue:
            news += _return_unfilled(sweep)
        return sweep.symbol, news

    def expire(self, sent_by: int) -> list[tuple[str, list[Message]]]:
        """Mark sweeps sent by this time as overdue, and stop holding what has come back."""
        late = [s for s in self.open.values() if s.sent <= sent_by and not s.is_overdue]
        for sweep in late:
            sweep.is_overdue = True
        return [(sweep.symbol, _return_unfilled(sweep)) for sweep in late]

    def oldest_in_time(self) -> int | None:
        """When the oldest sweep that is not yet overdue was sent."""
        return next((sweep.sent for sweep in self.open.values() if not sweep.is_overdue), None)

    def silent_markets(self) -> list[str]:
        overdue = (sweep for sweep in self.open.values() if sweep.is_overdue)
        return sorted({iso.market for sweep in overdue for iso in sweep.unanswered.values()})


def _return_unfilled(sweep: OpenSweep) -> list[Message]:
    unfilled, sweep.unfilled = sweep.unfilled, []
    return [RouteReturn(sweep.member, sweep.id, unfilled)] if unfilled else []
