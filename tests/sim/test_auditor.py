"""The auditor passes a sound record, and catches each fault that is planted in it."""

import pytest
from msgspec.structs import replace

from strikebook.actors.messages import AddMaker
from strikebook.engine.events import (
    Abbos,
    Accepted,
    Adjusted,
    AwayFill,
    Booked,
    Cancelled,
    Closed,
    Correction,
    Fill,
    Halted,
    LimitStateChanged,
    Opened,
    Purged,
    Quoted,
    Routed,
    SideBlocked,
    Statement,
    Tops,
    Trade,
)
from strikebook.engine.inputs import BulkQuote, ListClass, ListSeries, NewOrder, PairedOrder
from strikebook.engine.settings import ArmSettings, ClassSettings
from strikebook.sim.audit.class_audit import ClassAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.tally import Tally

SENT = [
    BulkQuote(1, "MM", [0, 100, 10, 1, 110, 10]),
    NewOrder(2, "A", "c1", "X", 0, 1, 5, 110, "customer"),
    NewOrder(3, "A", "c2", "X", 0, 1, 5, 110, "customer"),
    NewOrder(4, "B", "buy", "X", 0, 0, 4, 110, "customer"),
    AddMaker("MM", "X", "rmm", ArmSettings()),
]
HEARD = {
    "open": Opened(0),
    "away": Abbos([0, 95, 1, 115]),
    "quoted": Quoted(1, "MM", 0, 2),
    "top": Tops([0, 100, 10, 0, 0, 1, 110, 10, 0, 0]),
    "c1 accepted": Accepted(2, "A", "c1", "order"),
    "c1 booked": Booked("A", "c1", 0, 1, 5, 110, 110, "", ""),
    "c2 accepted": Accepted(3, "A", "c2", "order"),
    "c2 booked": Booked("A", "c2", 0, 1, 5, 110, 110, "", ""),
    "accepted": Accepted(4, "B", "buy", "order"),
    "trade": Trade(1, 0, 4, 110, "buy", "c1", ""),
    "bought": Fill(1, "B", "buy", 0, 0, 4, 110, False),
    "sold": Fill(1, "A", "c1", 0, 1, 4, 110, True),
    "statement": Statement([("A", "c1", 1), ("A", "c2", 5)], {"MM": [0, 10, 1, 10]}),
}


def audit(changes, sent=SENT, customers_first=True, is_call=True):
    findings = Findings()
    check = ClassAudit(findings, Tally(), "X")
    rules = ClassSettings() if customers_first else ClassSettings(overlays=())
    check.sent([ListClass(rules), ListSeries("C50", "", is_call, -(10**6))])
    check.sent(sent)
    for name, event in HEARD.items():
        check.received(changes.get(name, [event]))
    check.finish()
    return findings


def edited(*names, **fields):
    return {name: [replace(HEARD[name], **fields)] for name in names}


def sold_by(member, id):
    return edited("trade", sell=id or member) | edited("sold", member=member, id=id)


def before(name, *events):
    return {name: [*events, HEARD[name]]}


TRADE = ("trade", "bought", "sold")
PLANTED = {
    "an input without an answer": ("answers", {"quoted": []}),
    "a quote side without an answer": ("answers", edited("quoted", first=1, count=1)),
    "an input answered twice": ("answers", before("c1 accepted", HEARD["c1 accepted"])),
    "a quote answered twice": ("answers", before("quoted", Quoted(1, "MM", 0, 1))),
    "sides that differ in size": ("sides", edited("sold", qty=3)),
    "sides that differ in price": ("sides", edited("bought", price=109)),
    "a trade with one side": ("sides", {"sold": []}),
    "an overfilled order": ("overfill", edited(*TRADE, qty=5)),
    "a fill after a cancel": ("overfill", before("trade", Cancelled("A", "c1", 5, "", ""))),
    "an away fill beyond the route": (
        "overfill",
        before("trade", Routed("B", "buy", "Z", 1, 105, ""), AwayFill("B", "buy", "Z", 2, 105)),
    ),
    "a buyer beyond its limit": ("limit", edited(*TRADE, price=111)),
    "a seller beyond its limit": ("limit", edited(*TRADE, price=109)),
    "a trade-through": ("trade-through", before("accepted", Abbos([1, 109]))),
    "a trade in a halt": ("halt", before("accepted", Halted("", ""))),
    "a trade before the opening": ("halt", {"open": []}),
    "a customer skipped for a quote": ("priority", sold_by("MM", "")),
    "a customer skipped for a later one": ("priority", sold_by("A", "c2")),
    "a locked book": ("display", before("accepted", Tops([0, 110, 1, 0, 0]))),
    "a crossed book": ("display", before("accepted", Tops([0, 111, 1, 0, 0]))),
    "a new price that locks an away quote": ("display", edited("away", sides=[1, 100])),
    "a quote taken after a purge": ("risk", before("quoted", Purged("MM", "", "612(b)(1)"))),
    "a quote taken on a blocked side": ("risk", before("quoted", SideBlocked("MM", 0, 1))),
    "a day order that outlives the close": ("close", before("statement", Closed([]))),
    "a correction that reaches one member": (
        "corrections",
        before(
            "statement", Adjusted(1, 0, 4, 105, "buy", "c1", ""), Correction(1, "B", "buy", 105)
        ),
    ),
    "a correction of no trade": (
        "corrections",
        before("statement", Adjusted(2, 0, 4, 105, "", "", "")),
    ),
    "two opening prices": (
        "opening",
        {"trade": [Trade(1, 0, 4, 110, "buy", "c1", "503")]}
        | before("statement", Trade(2, 0, 1, 111, "buy", "c1", "503")),
    ),
    "a missing trade": ("trades", edited(*TRADE, number=2)),
    "an order that the exchange forgot": (
        "statement",
        edited("statement", orders=[("A", "c1", 1)]),
    ),
}


def test_a_sound_record_passes():
    assert audit({}).violations == []


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_fault_is_caught(name):
    check, changes = PLANTED[name]
    assert check in [violation.partition(":")[0] for violation in audit(changes).violations]


def test_an_overfilled_quote_is_caught():
    sent = [replace(SENT[0], sides=[0, 100, 10, 1, 110, 3]), *SENT[1:]]
    findings = audit(sold_by("MM", ""), sent, customers_first=False)
    assert findings.violations[1] == "overfill: trade 1 in C50 overfills MM"


def test_an_iso_may_trade_through():
    sent = [*SENT[:3], replace(SENT[3], iso=True), SENT[4]]
    assert audit(before("accepted", Abbos([1, 109])), sent).violations == []


def test_lost_and_duplicated_are_counted_apart():
    forgotten = audit(PLANTED["an order that the exchange forgot"][1])
    repeated = audit(PLANTED["an input answered twice"][1])
    assert (forgotten.lost, forgotten.duplicated, repeated.lost, repeated.duplicated) == (
        1,
        0,
        0,
        1,
    )


def checks_failed(findings):
    return {violation.partition(":")[0] for violation in findings.violations}


def test_a_put_above_its_greatest_value_is_caught():
    assert checks_failed(audit({}, is_call=False)) == {"put"}


def test_a_market_order_in_a_limit_state_is_caught():
    sent = [*SENT[:3], replace(SENT[3], price=None), SENT[4]]
    assert checks_failed(audit(before("accepted", LimitStateChanged(True)), sent)) == {
        "limit state"
    }


@pytest.mark.parametrize(
    ("stop", "checks"), [(112, {"auction"}), (116, {"auction", "trade-through"})]
)
def test_a_prime_order_is_stopped_within_the_away_market_and_filled_in_full(stop, checks):
    sent = [*SENT, PairedOrder(5, "B", "p", "k", "X", 0, 0, 9, stop, "prime")]
    ending = [Accepted(5, "B", "p", "prime"), *(Cancelled("B", id, 9, "", "") for id in "pk")]
    assert checks_failed(audit(before("statement", *ending), sent)) == checks


def test_a_quote_needs_an_appointment_and_the_least_size():
    small = [replace(SENT[0], sides=[0, 100, 9, 1, 110, 10]), *SENT[1:]]
    assert audit({}, small).violations[0] == "obligations: MM quoted under the least size"
    assert checks_failed(audit({}, SENT[:4])) == {"obligations"}
