"""Prints a class's events in the terms in which its members wrote their strategies.

The class knows each strategy in lowest terms and one way round. An order's events use the name that
it was sent under. Others use the first name defined for the legs, or the legs themselves.
"""

from collections.abc import Sequence

from msgspec.structs import replace

from strikebook.engine.citations import cite
from strikebook.engine.events import Cancelled, Returned
from strikebook.engine.inputs import STOCK, Legs
from strikebook.engine.message import Event
from strikebook.engine.strategies.legs import lowest_terms
from strikebook.engine.strategies.messages import ComplexTrade, StockPending, StrategyListed
from strikebook.sim.printing import Record, record_of

SIZES = ("qty", "customer_qty", "matched", "imbalance")


class StrategyNames:
    def __init__(self, venue: str, symbol: str, series: Sequence[str]) -> None:
        self.venue = venue
        self.symbol = symbol
        self.series = series
        self.defined: dict[str, Legs] = {}
        self.used: dict[str, list[str]] = {}
        """The names that an order, or a maker's quotes, came under; the latest last."""
        self.listed: dict[int, Legs] = {}

    def use(self, label: str, name: str) -> None:
        names = self.used.setdefault(label, [])
        names[:] = [*(other for other in names if other != name), name]

    def record_of(self, event: Event) -> Record:
        if isinstance(event, StrategyListed):
            self.listed[event.strategy] = event.legs
            return self._record(event) | {"legs": self._spell(event.legs)}
        if isinstance(event, Cancelled | Returned | StockPending) and event.id in self.used:
            factor = abs(lowest_terms(self.defined[self.used[event.id][0]])[1])
            return self._record(
                event if event.qty % factor else replace(event, qty=event.qty // factor)
            )
        number = getattr(event, "strategy", None)
        if number is None:
            return self._record(event)
        name, scale = self._name_for(event, self.listed[number])
        return self._record(_rescaled(event, scale)) | {"symbol": name}

    def _record(self, event: Event) -> Record:
        record = record_of(event, self.symbol, self.series)
        return record | {"rule": cite(self.venue, record["rule"])} if "rule" in record else record

    def _name_for(self, event: Event, legs: Legs) -> tuple[str, int]:
        """With the signed factor that it has over the class's terms."""
        reduced, sign = lowest_terms(legs)
        scales = {}
        for name, written in self.defined.items():
            other, scale = lowest_terms(written)
            if other == reduced and not any(getattr(event, size, 0) % scale for size in SIZES):
                scales[name] = scale * sign
        labels = [getattr(event, field, "") for field in ("id", "buy", "sell")]
        labels.append(getattr(event, "member", "") if " " in labels[0] else "")
        own = [[name for name in self.used.get(label, []) if name in scales] for label in labels]
        latest = {names[-1] for names in own if names}
        choices = [name for name in scales if name in latest] or list(scales)
        return (choices[0], scales[choices[0]]) if choices else (self._spell(legs), 1)

    def _spell(self, legs: Legs) -> str:
        return " ".join(
            f"{ratio:+} {self.symbol if series == STOCK else self.series[series]}"
            for series, ratio in legs
        )


def _rescaled(event: Event, scale: int) -> Event:
    changes = {size: getattr(event, size) // abs(scale) for size in SIZES if hasattr(event, size)}
    if (price := getattr(event, "price", None)) is not None:
        changes["price"] = price * scale
    if scale < 0 and isinstance(event, ComplexTrade):
        changes |= {"buy": event.sell, "sell": event.buy}
    elif scale < 0 and (side := getattr(event, "side", None)) is not None:
        changes["side"] = 1 - side
    return replace(event, **changes)
