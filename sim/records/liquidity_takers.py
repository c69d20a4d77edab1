"""Rule 531(a) and (c): who tried to take a resting order, and how much later than the winner."""

from dataclasses import dataclass, field
from typing import NamedTuple

from strikebook.engine.prices import format_price
from strikebook.sim.audit.ledger import OrderRecord
from strikebook.sim.audit.market_checks import MarketChecks, is_better
from strikebook.sim.printing import SIDES, Record, format_time

WINDOW = 200_000
"""200 microseconds."""

COLUMNS = (
    *("recipient", "report", "symbol", "resting_received", "resting_id", "resting_is_own"),
    *("resting_origin", "resting_side", "resting_price", "resting_qty"),
    *("ebb", "ebo", "abb", "abo", "first_received", "first_qty", "first_type", "first_delay_ns"),
    *("first_is_own", "response_id", "response_delay_ns", "response_qty", "response_type"),
)


@dataclass
class Arrival:
    member: str
    id: str
    time: int
    order: OrderRecord
    shown: int = 0
    reports: tuple[str, ...] = ()
    """Those in which its race has been run."""
    attempts: list["Attempt"] = field(default_factory=list)
    """Those made on it before a race."""
    first_attempt_at: int = 0
    """Rule 531(c)(2): the first after its own 200 microseconds, whether or not that traded."""

    @property
    def key(self) -> str:
        return f"{self.member} {self.id}"

    def attempt(self) -> "Attempt":
        return Attempt(self.member, self.id, self.time, self.order.size, self.order.tif)


class Attempt(NamedTuple):
    member: str
    id: str
    time: int
    qty: int
    tif: str


@dataclass
class Race:
    resting: Arrival
    winner: Arrival
    ends_at: int
    facts: Record


class LiquidityTakers:
    def __init__(self, market: MarketChecks, rows: list[Record]) -> None:
        self.market = market
        self.rows = rows
        self.races: list[Race] = []
        self.watched: dict[int, dict[int, dict[str, Arrival]]] = {}
        """Resting orders whose last window has not passed, by slot, displayed price and key."""

    def watch(self, resting: Arrival) -> None:
        prices = self.watched.setdefault(resting.order.slot, {})
        prices.setdefault(resting.shown, {})[resting.key] = resting

    def forget_all_but(self, arrivals: dict[str, Arrival]) -> None:
        watched, self.watched = self.watched, {}
        for prices in watched.values():
            for orders in prices.values():
                for key in orders.keys() & arrivals.keys():
                    self.watch(arrivals[key])

    def is_listening(self, now: int) -> bool:
        return bool(self.watched) or self._is_racing(now)

    def _is_racing(self, now: int) -> bool:
        self.races = [race for race in self.races if now <= race.ends_at]
        return bool(self.races)

    def arrive(self, arrival: Arrival) -> None:
        slot, limit = arrival.order.slot, arrival.order.limit
        for race in self.races if self._is_racing(arrival.time) else []:
            reaches = not limit or not is_better(slot, race.resting.shown, limit)
            if race.resting.order.slot == slot ^ 1 and reaches:
                self._report(race, arrival.attempt())
        prices = self.watched.get(slot ^ 1)
        if prices and self.market.is_open[slot >> 1]:
            for price in [p for p in prices if not limit or not is_better(slot, p, limit)]:
                for key, resting in list(prices[price].items()):
                    if resting.shown != price or not _note_attempt(resting, arrival):
                        del prices[price][key]
                if not prices[price]:
                    del prices[price]

    def take(self, resting: Arrival, winner: Arrival, qty: int, traded_at: int) -> None:
        """A resting order's first execution in each of its two windows makes a race."""
        delay = winner.time - resting.time
        report = "531(a)" if delay <= WINDOW else "531(c)"
        start = resting.time if delay <= WINDOW else resting.first_attempt_at or winner.time
        if report in resting.reports or delay < 0 or traded_at > start + WINDOW:
            return
        resting.reports += (report,)
        market, order = self.market, resting.order
        bid = order.slot & ~1
        prices = (*market.shown[bid : bid + 2], *market.away_prices[bid : bid + 2])
        facts: Record = {
            "report": report,
            "symbol": market.name(order.slot >> 1),
            "resting_received": format_time(resting.time),
            "resting_id": order.number,
            "resting_origin": order.origin,
            "resting_side": SIDES[order.slot & 1],
            "resting_price": format_price(resting.shown),
            "resting_qty": order.here,
            **dict(zip(("ebb", "ebo", "abb", "abo"), map(format_price, prices), strict=True)),
            "first_received": format_time(winner.time),
            "first_qty": qty,
            "first_type": winner.order.tif,
            "first_delay_ns": delay,
        }
        self.races.append(Race(resting, winner, start + WINDOW, facts))
        won = winner.attempt()
        for attempt in resting.attempts:
            if start <= attempt.time <= start + WINDOW and attempt[:3] != won[:3]:
                self._report(self.races[-1], attempt)
        self._report(self.races[-1], won)

    def _report(self, race: Race, response: Attempt) -> None:
        """A row names no member but its recipient."""
        row = race.facts | {
            "recipient": response.member,
            "resting_is_own": response.member == race.resting.member,
            "first_is_own": response.member == race.winner.member,
            "response_id": response.id,
            "response_delay_ns": response.time - race.winner.time,
            "response_qty": response.qty,
            "response_type": response.tif,
        }
        self.rows.append({column: row[column] for column in COLUMNS})


def _note_attempt(resting: Arrival, arrival: Arrival) -> bool:
    """Say whether later attempts can still count."""
    if not resting.first_attempt_at and arrival.time > resting.time + WINDOW:
        resting.first_attempt_at = arrival.time
    if not resting.order.here or 0 < resting.first_attempt_at < arrival.time - WINDOW:
        return False
    resting.attempts.append(arrival.attempt())
    return True
