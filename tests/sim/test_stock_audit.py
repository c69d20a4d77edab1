"""The audit of a stock finds each fault that is planted in an honest record."""

import pytest
from msgspec.structs import replace

from strikebook.engine.equities.messages import NewStockOrder
from strikebook.engine.equities.stock import Stock
from strikebook.engine.events import Abbos, Booked, Fill, Halted, Tops, Trade
from strikebook.engine.inputs import StartTrading
from strikebook.engine.prices import BUY, CENT, DOLLAR, SELL
from strikebook.engine.strategies.messages import StockLimits, StockOrder
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.stock_audit import StockAudit
from strikebook.sim.clock import OPENING

TEN = 10 * DOLLAR


def order(id, side, price=TEN, **terms):
    return NewStockOrder(ord(id), "M", id, "X", 0, side, 100, price, **terms)


def findings_of(messages, plant=lambda events: events, told=None):
    """`plant` changes the events of the last message; `told` is what its member really sent."""
    stock, findings = Stock("X"), Findings()
    audit = StockAudit(findings, "X")
    for message in (StartTrading(), *messages):
        is_last = message is messages[-1]
        audit.sent([told or message if is_last else message])
        stock.handle(OPENING, message)
        events, stock.tape.events = stock.tape.events, []
        audit.received(plant(events) if is_last else events)
    return {violation.partition(":")[0] for violation in findings.violations}


def changing(kinds, **changes):
    return lambda events: [replace(e, **changes) if isinstance(e, kinds) else e for e in events]


def after(news):
    return lambda events: [news, *events]


def filling_b(events):
    events = changing(Trade, sell="b")(events)
    return [replace(e, id="b") if isinstance(e, Fill) and e.resting else e for e in events]


TRADE = [order("a", SELL, mark="short"), order("c", BUY)]
QUEUES = {
    "price": [order("b", SELL, TEN + CENT), order("a", SELL), order("c", BUY, TEN + CENT)],
    "display": [order("b", SELL, hidden=True), order("a", SELL), order("c", BUY)],
    "time": [order("a", SELL), order("b", SELL), order("c", BUY)],
}
FAULTS = [
    *((queue, filling_b, "priority") for queue in QUEUES.values()),
    (TRADE, changing(Trade | Fill, price=TEN + CENT), "limit"),
    (TRADE, after(Abbos([SELL, TEN - CENT])), "trade-through"),
    (TRADE, after(StockLimits(False, 9 * DOLLAR, TEN - CENT)), "bands"),
    (TRADE, after(Halted("halted", "2622(d)")), "halt"),
    (TRADE, changing(Trade | Fill, qty=150), "overfill"),
    ([order("a", BUY), order("c", SELL, mark="short")], after(StockLimits(True)), "short sale"),
    ([order("a", BUY)], after(Abbos([SELL, TEN])), "display"),
    ([order("a", BUY)], after(StockLimits(False, 0, TEN - CENT)), "bands"),
    ([order("a", BUY)], changing(Tops, sides=[BUY, TEN, 200, 0, 0]), "display"),
    ([order("a", BUY, hidden=True)], changing(Booked, shown=TEN), "display"),
    ([StockOrder(1, 100, TEN, "long", "b", "s")], after(StockLimits(False, 0, DOLLAR)), "bands"),
]


@pytest.mark.parametrize(("messages", "plant", "check"), FAULTS)
def test_a_planted_fault_is_found(messages, plant, check):
    assert findings_of(messages) == set()
    assert check in findings_of(messages, plant)


def test_an_instruction_that_was_ignored_is_found():
    assert findings_of(TRADE, told=order("c", BUY, post_only=True)) == {"post-only"}
    own = [order("a", SELL, stp="both"), order("c", BUY)]
    assert findings_of(own, told=order("c", BUY, stp="newest")) == {"self-trade"}
