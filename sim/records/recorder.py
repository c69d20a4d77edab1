"""Follows each class's messages, and keeps the rows of the four reports."""

from collections import Counter

from strikebook.actors.messages import AddMaker
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.edition import EDITION
from strikebook.engine.events import Accepted, Adjusted, Booked, Fill, Nullified, Quoted
from strikebook.engine.inputs import BulkQuote, ListClass
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND, format_price
from strikebook.sim.audit.firm_audit import FirmAudit
from strikebook.sim.audit.ledger import Findings, OrderRecord
from strikebook.sim.audit.venues import audit_for
from strikebook.sim.printing import SIDES, Record, format_time
from strikebook.sim.records import liquidity_takers
from strikebook.sim.records.liquidity_takers import Arrival, LiquidityTakers
from strikebook.sim.records.obligations import (
    SERIES_PERCENT,
    TIME_PERCENT,
    Obligations,
    Stretch,
    time_together,
)

VOLUME_KEY = ("day", "symbol", "origin", "side", "position", "size")
COLUMNS = {
    "clearing": (
        *("time", "class", "trade", "status", "symbol", "side", "qty", "price"),
        *("member", "id", "clearing", "origin", "position"),
    ),
    "open-close": (*VOLUME_KEY, "trades", "contracts"),
    "liquidity-takers": liquidity_takers.COLUMNS,
    "obligations": (
        *("member", "role", "classes", "series_percent", "required_seconds"),
        *("quoted_percent", "required_percent", "met", "late_series"),
    ),
}


class Recorder:
    def __init__(self, venue: str, edition: int = EDITION) -> None:
        self.venue = venue
        self.edition = edition
        self.findings = Findings()
        self.firms = FirmAudit(self.findings)
        self.clearing_numbers: dict[str, str] = {}
        self.classes: dict[str, ClassRecorder] = {}
        self.streams: dict[str, list[Record]] = {"clearing": [], "liquidity-takers": []}
        """Rows in the order of their making. A writer may take them away as they come."""
        self.trades: Counter[tuple[str, ...]] = Counter()
        self.contracts: Counter[tuple[str, ...]] = Counter()

    def sent(self, symbol: str, now: int, messages: list[Message]) -> None:
        if symbol not in self.classes:
            self.classes[symbol] = ClassRecorder(self, symbol)
        self.classes[symbol].sent(now, messages)

    def received(self, symbol: str, now: int, messages: list[Message]) -> None:
        self.classes[symbol].received(now, messages)

    def stopped(self, symbol: str, answers: list[Message]) -> None:
        self.classes[symbol].audit.answers.stopped(answers)

    def rows(self, report: str, now: int = 0) -> list[Record]:
        if report == "open-close":
            return [
                dict(zip(VOLUME_KEY, key, strict=True))
                | {"trades": count, "contracts": self.contracts[key]}
                for key, count in sorted(self.trades.items())
                if count
            ]
        return self._obligations(now) if report == "obligations" else self.streams[report]

    def _obligations(self, now: int) -> list[Record]:
        """Rule 604(e) judges a maker on all its classes together, for each kind of appointment."""
        classes: Counter[tuple[str, str]] = Counter()
        required, met, late = classes.copy(), classes.copy(), classes.copy()
        pools: dict[tuple[tuple[str, str], str], list[Stretch]] = {}
        for symbol, recorder in self.classes.items():
            duty = recorder.obligations
            duty.advance(now)
            for key in {*duty.roles.items(), *duty.stretches}:
                classes[key] += 1
                pool = pools.setdefault((key, "" if self.edition >= 3 else symbol), [])
                pool += duty.stretches.get(key, [])
                late[key] += duty.late_series[key[0]] * (key[1] == "plmm")
        for (key, _), pool in pools.items():
            time_required, time_met = time_together(key[1], pool)
            required[key] += time_required
            met[key] += time_met
        return [
            {
                "member": key[0],
                "role": key[1],
                "classes": classes[key],
                "series_percent": SERIES_PERCENT[key[1]],
                "required_seconds": f"{required[key] / SECOND:.1f}",
                "quoted_percent": f"{100 * met[key] / required[key] if required[key] else 100:.1f}",
                "required_percent": TIME_PERCENT,
                "met": 100 * met[key] >= TIME_PERCENT * required[key],
                "late_series": late[key],
            }
            for key in sorted(classes)
        ]


class ClassRecorder:
    """The audit already follows each order and quote, so this reads them from there."""

    def __init__(self, recorder: Recorder, symbol: str) -> None:
        self.recorder = recorder
        self.symbol = symbol
        self.audit = audit_for(recorder.venue, recorder.findings, recorder.firms.tally, symbol)
        self.obligations = Obligations(self.audit, recorder.venue)
        self.takers = LiquidityTakers(self.audit.market, recorder.streams["liquidity-takers"])
        self.arrivals: dict[str, Arrival] = {}
        self.taker: Arrival | None = None
        self.quoted: dict[str, tuple[int, BulkQuote, Quoted]] = {}
        """Each maker's latest quotes: when they came, and the answer to them."""
        self.reviewable = 0
        self.cleared: dict[int, list[tuple[Record, tuple[str, ...]]]] = {}

    def sent(self, now: int, messages: list[Message]) -> None:
        self.audit.sent(messages)
        for message in messages:
            if isinstance(message, AddMaker | ListClass) and self.recorder.edition >= 3:
                self.obligations.advance(now)  # the time until now goes by the old terms
            if isinstance(message, AddMaker):
                self.obligations.appoint(message.member, message.role)
            elif isinstance(message, ListClass):
                self.obligations.width = message.settings.quote_width
                self.reviewable = message.settings.reviewable_trades

    def received(self, now: int, messages: list[Message]) -> None:
        self.obligations.advance(now)
        for message in messages:
            if isinstance(message, Fill):
                self._fill(now, message)
            elif isinstance(message, Quoted):
                self._quoted(now, message)
            self.audit.received([message])
            if isinstance(message, Accepted) and message.request in ("order", "equote", "replace"):
                key = f"{message.member} {message.id}"
                order = self.audit.orders[key]
                is_simple = order.spread is None
                if order.number == self.audit.accepted and (
                    is_simple or self.recorder.edition >= 3
                ):
                    self.arrivals[key] = Arrival(message.member, message.id, now, order)
                    if is_simple:
                        self.takers.arrive(self.arrivals[key])
            elif isinstance(message, Booked):
                resting = self.arrivals[f"{message.member} {message.id}"]
                resting.shown = message.shown
                if self.recorder.edition >= 3:
                    self.takers.watch(resting)
            elif isinstance(message, Adjusted):
                self._correct(now, message)
            else:
                self.obligations.follow(now, message)
        if len(self.arrivals) > 2 * len(self.audit.orders) + 100:
            self.arrivals = {key: a for key, a in self.arrivals.items() if key in self.audit.orders}
            self.takers.forget_all_but(self.arrivals)

    def _quoted(self, now: int, answer: Quoted) -> None:
        bulk = self.audit.answers.awaited.get(answer.ref)
        if not isinstance(bulk, BulkQuote):
            return
        self.quoted[bulk.member] = now, bulk, answer
        if self.takers.is_listening(now):
            for at in range(3 * answer.first, 3 * (answer.first + answer.count), 3):
                slot, price, qty = bulk.sides[at : at + 3]
                if price:
                    self.takers.arrive(_quote(now, bulk.member, slot, price, qty))

    def _fill(self, now: int, fill: Fill) -> None:
        key = f"{fill.member} {fill.id}"
        order = self.audit.orders.get(key)
        row: Record = {
            "time": format_time(now),
            "class": self.symbol,
            "trade": fill.number,
            "status": "trade",
            "symbol": self.audit.market.name(fill.series),
            "side": SIDES[fill.side],
            "qty": fill.qty,
            "price": format_price(fill.price),
            "member": fill.member,
            "id": fill.id,
            "clearing": (order and order.give_up)
            or self.recorder.clearing_numbers.get(fill.member, ""),
            "origin": order.origin if order else "mm",
            "position": "close" if order and order.is_closing else "open",
        }
        size = "under-100" if fill.qty < 100 else "100-199" if fill.qty < 200 else "200-up"
        volume = (calendar.day_of(now).isoformat(), *(row[name] for name in VOLUME_KEY[1:-1]), size)
        self.recorder.streams["clearing"].append(row)
        self.recorder.trades[volume] += 1
        self.recorder.contracts[volume] += fill.qty
        self.cleared.setdefault(fill.number, []).append((row, volume))
        self.cleared.pop(fill.number - self.reviewable - 1, None)
        arrival = self.arrivals.get(key)
        if not fill.resting and not fill.id:
            self.taker = self._taking_quote(now, fill)
        elif not fill.resting:
            self.taker = arrival and _in_series(arrival, fill)
        elif self.taker is not None and arrival is not None and arrival.order.spread is None:
            traded_at = now if self.recorder.edition >= 3 else self.taker.time
            self.takers.take(arrival, self.taker, fill.qty, traded_at)

    def _taking_quote(self, now: int, fill: Fill) -> Arrival | None:
        """The side as it was submitted. A repriced quote that advances later is no response."""
        slot = 2 * fill.series + fill.side
        if self.recorder.edition < 3:
            return _quote(now, fill.member, slot, fill.price, fill.qty)
        if fill.member in self.quoted:
            time, bulk, answer = self.quoted[fill.member]
            for at in reversed(range(0, 3 * (answer.first + answer.count), 3)):
                if time == now and bulk.sides[at] == slot:
                    return _quote(now, fill.member, slot, fill.price, bulk.sides[at + 2])
        return None

    def _correct(self, now: int, correction: Adjusted) -> None:
        is_nullified = isinstance(correction, Nullified)
        for row, volume in self.cleared[correction.number]:
            status = "nullified" if is_nullified else "adjusted"
            change = {
                "time": format_time(now),
                "status": status,
                "price": format_price(correction.price),
            }
            self.recorder.streams["clearing"].append(row | change)
            self.recorder.trades[volume] -= is_nullified
            self.recorder.contracts[volume] -= is_nullified * correction.qty


def _in_series(arrival: Arrival, fill: Fill) -> Arrival:
    """A complex order responds with its leg in the series of this fill."""
    order, slot = arrival.order, 2 * fill.series + fill.side
    if order.spread is None:
        return arrival
    qty = order.size * order.spread.ratios.get(slot, 0)
    leg = OrderRecord(arrival.member, arrival.id, slot, qty, fill.price, order.origin)
    leg.tif = order.tif
    return Arrival(arrival.member, arrival.id, arrival.time, leg)


def _quote(now: int, member: str, slot: int, price: int, qty: int) -> Arrival:
    quote = OrderRecord(member, "", slot, qty, price, "mm")
    quote.tif = "quote"
    return Arrival(member, member, now, quote)
