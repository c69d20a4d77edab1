"""What must hold after every input of any flow."""

from collections import Counter

import pytest
from msgspec import msgpack

from strikebook.actors.messages import AddMaker
from strikebook.engine import snapshot
from strikebook.engine.book import AT_LIMIT, DERIVED
from strikebook.engine.inputs import Tick
from strikebook.engine.option_class import OptionClass
from strikebook.engine.prices import MILLISECOND
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.settings import ArmSettings
from strikebook.engine.stored import StoredClass3
from strikebook.sim.audit.class_audit import ClassAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.tally import Tally
from tests.engine.complex_flow import ComplexFlow
from tests.engine.flow import MAKERS, Flow
from tests.engine.sapphire_flow import SapphireFlow

FLOWS = [Flow, ComplexFlow, SapphireFlow]


def new_class(venue="emerald"):
    return OptionClass("X", RULEBOOKS[venue])


def handle(engine, now, message):
    engine.handle(now, message)
    tape = engine.tape
    said, tape.events, tape.notices = (tape.events, tape.notices), [], []
    return said


def copy_of(engine):
    stored = msgpack.decode(msgpack.encode(snapshot.save(engine)), type=StoredClass3)
    copy = OptionClass("X", engine.market.rulebook)
    snapshot.restore(copy, stored)
    return copy


def messages_of(flow, length):
    yield from flow.opening()
    for _ in range(length):
        yield from flow.next()
    yield from flow.closing()


def check_book(market, book):
    entries = book.bids.entries() + book.asks.entries()
    assert not (book.is_trading and book.is_crossed())
    assert book.managed == sorted(
        (entry for entry in entries if entry.handling != AT_LIMIT), key=lambda entry: entry.received
    )
    for entry in entries:
        assert entry.qty > 0
        assert (
            entry.shown <= entry.rank <= min(entry.limit, entry.protection) or not book.is_trading
        )
    for side in (book.bids, book.asks):
        assert [level.rank for level in side.levels] == sorted({e.rank for e in side.entries()})
        assert side.undisplayed == sum(entry.shown != entry.rank for entry in side.entries())
        for level in side.levels:
            assert level.qty == sum(entry.qty for entry in level.entries())
            assert level.entries() == sorted(level.entries(), key=lambda entry: entry.stamp)


def check_derived(market):
    reserved = Counter()
    for strategy in market.strategies.by_number.values():
        for order in strategy.derived:
            reserved[order.backing] += order.qty * order.ratio
            assert order.shown == order.home.best_shown()
            assert order.rank + order.home.opposite.away.best <= 0
            assert order.qty <= strategy.book.side(order.side).levels[-1].qty
    for side in market.sides:
        assert side.reserved == reserved[side]
        real = [entry for entry in side.entries() if entry.origin != DERIVED]
        assert side.reserved <= sum(entry.qty for entry in real if entry.rank == real[0].rank)


def check_nothing_was_skipped(engine, now):
    """Evaluating every strategy finds nothing that their bands let pass."""
    copy = copy_of(engine)
    for strategy in copy.market.strategies.by_number.values():
        if not strategy.is_idle():
            copy.tape.touch(strategy.book)
    said = handle(copy, now, Tick())
    assert said == ([], []), said


def run_flow(flow, length):
    engine, findings = new_class(flow.venue), Findings()
    audit = ClassAudit(findings, Tally(), "X")
    audit.sent([AddMaker(name, "X", role, ArmSettings()) for name, role in MAKERS.items()])
    for message in messages_of(flow, length):
        audit.sent([message])
        events, notices = handle(engine, flow.now, message)
        audit.received(events)
        flow.hear(events + notices)
        assert findings.violations == [], (message, events)
        for book in engine.market.books:
            check_book(engine.market, book)
        check_derived(engine.market)
        if engine.desk.listed and flow.now % (7 * 20 * MILLISECOND) == 0:
            check_nothing_was_skipped(engine, flow.now)
    audit.finish()
    return audit, findings


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", FLOWS)
def test_the_book_stays_sound_and_the_audit_clean(kind, seed):
    audit, findings = run_flow(kind(seed), 1200)
    assert findings.violations == []
    assert audit.trades > 20
    assert audit.is_reconciled


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", FLOWS)
def test_a_copy_restored_at_any_point_carries_on_alike(kind, seed):
    flow, engine, copy = kind(seed), new_class(kind.venue), new_class(kind.venue)
    for at, message in enumerate(messages_of(flow, 800)):
        if at % 7 == 0:
            copy = copy_of(copy)
        said = handle(engine, flow.now, message)
        assert handle(copy, flow.now, message) == said
        flow.hear(said[0] + said[1])
    assert snapshot.save(copy) == snapshot.save(engine)
