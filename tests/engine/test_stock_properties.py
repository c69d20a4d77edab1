"""What must hold of a stock after every input of any flow."""

import pytest
from msgspec import msgpack

from strikebook.engine.equities import snapshot
from strikebook.engine.equities.market import TRADING
from strikebook.engine.equities.stock import Stock
from strikebook.engine.equities.stored import StoredStock
from strikebook.engine.inputs import Tick
from strikebook.engine.prices import NO_RANK
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.stock_audit import StockAudit
from tests.engine.stock_flow import StockFlow


def handle(stock, now, message):
    stock.handle(now, message)
    stock.report_terms()
    tape = stock.tape
    said, tape.events, tape.notices = (tape.events, tape.notices), [], []
    return said


def saved(stock):
    return msgpack.encode(snapshot.save(stock.market))


def copy_of(stock):
    copy = Stock("X")
    snapshot.restore(copy.market, msgpack.decode(saved(stock), type=StoredStock))
    return copy


def check_book(market):
    book = market.book
    assert book.bids.best_displayed() + book.asks.best_displayed() < 0
    for order in market.orders.values():
        assert order.size == order.qty + order.filled + order.routed
        rests = order.level is not None
        assert rests == (order.qty > 0 and market.phase == TRADING) or (order.is_peg and not rests)
        if rests:
            assert order.shown <= order.rank <= min(order.cap, order.home.ceiling)
            assert order.cap <= order.limit
            assert order.shown == NO_RANK or not order.is_hidden
            passes_away = order.rank + order.home.opposite.away.best > 0
            assert order.shown == order.rank or not passes_away


def run_flow(seed, length):
    flow, stock, findings = StockFlow(seed), Stock("X"), Findings()
    audit = StockAudit(findings, "X")
    for message in flow.messages(length):
        audit.sent([message])
        events, notices = handle(stock, flow.now, message)
        audit.received(events)
        flow.hear(notices)
        assert findings.violations == [], (message, events)
        check_book(stock.market)
        assert handle(stock, flow.now, Tick()) == ([], [])
    audit.finish()
    assert findings.violations == []
    return audit


@pytest.mark.parametrize("seed", range(20))
def test_the_book_settles_and_the_audit_is_clean(seed):
    audit = run_flow(seed, 1000)
    assert audit.trades > 20
    assert audit.is_reconciled


@pytest.mark.parametrize("seed", range(8))
def test_a_copy_restored_at_any_point_carries_on_alike(seed):
    flow, stock, copy = StockFlow(seed), Stock("X"), Stock("X")
    for at, message in enumerate(flow.messages(800)):
        if at % 5 == 0:
            assert saved(copy) == saved(stock)
            copy = copy_of(copy)
        said = handle(stock, flow.now, message)
        assert handle(copy, flow.now, message) == said
        flow.hear(said[1])
