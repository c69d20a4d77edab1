"""The auditor passes a sound trade between complex orders, and catches each fault planted in it."""

import pytest
from msgspec.structs import replace

from strikebook.actors.messages import AddMaker
from strikebook.engine.events import Accepted, Booked, Fill, Opened, Quoted
from strikebook.engine.inputs import BulkQuote, ComplexTerms, ListSeries, NewOrder
from strikebook.engine.prices import CENT
from strikebook.engine.settings import ArmSettings
from strikebook.engine.strategies.messages import Leg, StrategyFill
from strikebook.sim.audit.class_audit import ClassAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.tally import Tally

TERMS = ComplexTerms([(0, 1), (1, -2)])
QUOTES = [(0, 200), (1, 210), (2, 50), (3, 60)]
SENT = [
    *(ListSeries(name, "", True, 1) for name in "AB"),
    AddMaker("MM", "X", "rmm", ArmSettings()),
    BulkQuote(1, "MM", [n for slot, cents in QUOTES for n in (slot, cents * CENT, 10)]),
    NewOrder(2, "C", "c", "X", 0, 0, 1, 200 * CENT, "customer"),
    NewOrder(3, "B", "b", "X", 0, 0, 5, 95 * CENT, complex=TERMS),
    NewOrder(4, "S", "s", "X", 0, 1, 5, 70 * CENT, complex=TERMS),
]


def checks_failed(net=95, first=205, second=55, sizes=(5, 10), qty=5):
    events = [Opened(0), Opened(1), Quoted(1, "MM", 0, 4), Accepted(2, "C", "c", "order")]
    events.append(Booked("C", "c", 0, 0, 1, 200 * CENT, 200 * CENT, "", ""))
    events += [Accepted(3, "B", "b", "order"), Accepted(4, "S", "s", "order")]
    events += [StrategyFill(m, m.lower(), 0, at, qty, int(net * CENT)) for at, m in enumerate("BS")]
    for series, (size, cents, ids) in enumerate(
        zip(sizes, (first, second), ("bs", "sb"), strict=False)
    ):
        leg = Leg(series + 1, series, size, int(cents * CENT), *ids, "518(c)(3)(ii)")
        fill = Fill(leg.number, "", "", series, 0, size, leg.price, False)
        events.append(leg)
        events += [replace(fill, member=id.upper(), id=id, side=at) for at, id in enumerate(ids)]
    findings = Findings()
    check = ClassAudit(findings, Tally(), "X")
    check.sent(SENT)
    check.received(events)
    check.finish()
    return {violation.partition(":")[0] for violation in findings.violations}


@pytest.mark.parametrize("terms", [{}, {"net": 82, "first": 200, "second": 59}])
def test_a_sound_trade_passes(terms):
    assert checks_failed(**terms) == set()


@pytest.mark.parametrize(
    ("check", "terms"),
    [
        ("ratio", {"sizes": (5,)}),
        ("ratio", {"sizes": (5, 5)}),
        ("ratio", {"sizes": (6, 10)}),
        ("net price", {"first": 204}),
        ("limit", {"net": 96, "first": 206}),
        ("leg price", {"first": 204, "second": 54.5}),
        ("leg price", {"net": 89, "first": 211, "second": 61}),
        ("priority", {"net": 80, "first": 200, "second": 60}),
        ("overfill", {"qty": 6, "sizes": (6, 12)}),
    ],
)
def test_a_planted_fault_is_caught(check, terms):
    assert check in checks_failed(**terms)
