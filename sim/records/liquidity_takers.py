"""Rule 531(a) and (c): who tried to take a resting order, and how much later than the winner."""

from dataclasses import dataclass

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

    def is_racing(self, now: int) -> bool:
        self.races = [race for race in self.races if now <= race.ends_at]
        return bool(self.races)

    def arrive(self, arrival: Arrival) -> None:
        slot, limit = arrival.order.slot, arrival.order.limit
        for race in self.races if self.is_racing(arrival.time) else []:
            reaches = not limit or not is_better(slot, race.resting.shown, limit)
            if race.resting.order.slot == slot ^ 1 and reaches:
                self._report(race, arrival)

    def take(self, resting: Arrival, winner: Arrival, qty: int) -> None:
        """A resting order's first execution starts a race, as does its first after the window."""
        delay = winner.time - resting.time
        report = "531(a)" if delay <= WINDOW else "531(c)"
        if report in resting.reports or delay < 0:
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
        start = resting.time if delay <= WINDOW else winner.time
        self.races.append(Race(resting, winner, start + WINDOW, facts))
        self._report(self.races[-1], winner)

    def _report(self, race: Race, response: Arrival) -> None:
        """A row names no member but its recipient."""
        row = race.facts | {
            "recipient": response.member,
            "resting_is_own": response.member == race.resting.member,
            "first_is_own": response.member == race.winner.member,
            "response_id": response.id,
            "response_delay_ns": response.time - race.winner.time,
            "response_qty": response.order.size,
            "response_type": response.order.tif,
        }
        self.rows.append({column: row[column] for column in COLUMNS})
