import pytest

from strikebook.cluster.codec import encode_packet
from strikebook.engine.inputs import NewOrder
from strikebook.engine.prices import BUY, DOLLAR
from strikebook.gateway.fix import blotter
from strikebook.gateway.messages import GATEWAY, Relay
from tests.gateway.fix_peer import EXCHANGE, Peer, leg, order, pick, series
from tests.gateway.rig import Rig

STOCK = "55=ABC|38=100|59=0|60=NOW"


@pytest.fixture
def rig():
    rig = Rig(EXCHANGE)
    yield rig
    assert rig.violations() == []


@pytest.fixture
def peer(rig):
    return Peer(rig)


def test_an_order_is_filled_in_part_replaced_and_cancelled(rig, peer):
    told = peer.ask("D", order("a", 10))
    Peer(rig, "FIRM").ask("D", order("s", 4, side=2))
    told += peer.ask("G", "41=a|" + order("b", 8, "1.02"))
    told += peer.ask("H", "11=b|55=XYZ")
    told += peer.ask("F", "11=c|41=b|60=NOW")
    assert pick(told, 11, 41, 20, 150, 39, 38, 44, 151, 14, 6) == [
        "a - 0 0 0 10 1.01 10 0 0",
        "a - 0 1 1 10 1.01 6 4 1.01",
        "b a 0 5 1 8 1.02 4 4 1.01",
        "b - 3 1 1 8 1.02 4 4 1.01",
        "c b 0 4 4 8 1.02 0 4 1.01",
    ]
    assert pick(peer.ask("F", "11=d|41=b|60=NOW"), 35, 39, 102, 434) == ["9 4 0 1"]


@pytest.mark.parametrize(
    ("fields", "reason", "why"),
    [
        (order("used"), 6, "has been used"),
        (order("a", strike=51), 1, "no such series"),
        (order("a", qty="1.5"), 0, "whole number"),
        (order("a", tif=4), 11, "TimeInForce (59) must be one of"),
        (order("a", qty=10_001), 0, "519"),
        (order("a", price="1.013"), 0, "51"),
    ],
)
def test_a_reject_names_its_cause(peer, fields, reason, why):
    peer.ask("D", order("used"))
    (reject,) = peer.ask("D", fields)
    assert (reject["150"], reject["103"], why in reject["58"]) == ("8", str(reason), True)


def test_a_member_can_neither_see_nor_cancel_anothers_order(rig, peer):
    id = peer.ask("D", order("a"))[0]["37"]
    other = Peer(rig, "FIRM")
    told = other.ask("F", "11=x|41=a|60=NOW") + other.ask("F", f"11=y|41={id}|37={id}|60=NOW")
    told += other.ask("H", "11=a|55=XYZ") + other.ask("D", order("a"))
    assert pick(told, 35, 39) == ["9 8", "9 8", "8 8", "8 0"]
    other.ask("F", "11=z|9100=37|60=NOW")
    assert pick(peer.ask("H", "11=a|55=XYZ"), 39) == ["0"]


def test_an_order_of_the_set_up_is_its_members(rig):
    firm = Peer(rig, "FIRM")
    assert pick(firm.greeting + firm.ask("F", "11=x|41=o1|60=NOW"), 35, 39, 38) == [
        "A - -",
        "8 4 3",
    ]


def test_a_routed_order_waits_for_its_route_to_be_amended(rig, peer):
    told = peer.ask("D", order("a", 15, "0.20", strike=60))
    told += peer.ask("G", "41=a|" + order("b", 14, "0.20", strike=60))
    rig.wait(0.5)
    assert pick(told + peer.news(), 11, 150, 30, 151) == [
        "a 0 - 15",
        "b E - 15",
        "a 1 CBOE 5",
        "b 5 - 4",
    ]


def test_a_cancel_is_pending_while_part_is_away(rig, peer):
    peer.ask("D", order("a", 15, "0.20", strike=60))
    told = peer.ask("F", "11=b|41=a|60=NOW") + peer.ask("F", "11=c|41=a|60=NOW")
    rig.wait(0.5)
    assert pick(told + peer.news(), 11, 39, 102, 151, 14) == [
        "b 6 - 10 0",
        "c 6 3 - -",
        "a 6 - 0 10",
        "b 4 - 0 10",
    ]


@pytest.mark.parametrize(
    ("scope", "gone"), [(31, "abc"), (32, "b"), (33, "ac"), (34, "ab"), (36, "a")]
)
def test_a_mass_cancel_takes_what_it_names(peer, scope, gone):
    for fields in (order("a"), order("b", tif=1), order("c", price="0.40", symbol="QQQ")):
        peer.ask("D", fields)
    answer, *cancels = peer.ask("F", f"11=m|9100={scope}|55=XYZ|60=NOW")
    assert (answer["11"], sorted(pick(cancels, 11, 150))) == ("m", [f"{name} 4" for name in gone])


@pytest.mark.parametrize(("logon", "gone"), [("", "a"), ("|95=1|96=1", "ab")])
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_lost_session_cancels_the_orders_that_asked(rig, logon, gone, is_killed):
    peer = Peer(rig, logon="98=0|108=30" + logon)
    peer.ask("D", order("a", more="18=o"))
    peer.ask("D", order("b"))
    rig.kill(GATEWAY) if is_killed else peer.socket.close()
    _, *missed = Peer(rig, number=peer.number).greeting
    assert pick(missed, 11, 150, 58) == [f"{n} 4 519C(c)(2): the session was lost" for n in gone]


def test_prime_runs_on_the_clock(rig, peer):
    sides = "552=2|54=1|11=agency|78=1|80=10|204=0|54=2|11=contra|78=1|80=10|204=1"
    told = peer.ask("s", f"548=x|549=2|38=10|40=2|44=1.08|{series()}|60=NOW|{sides}")
    Peer(rig, "FIRM").ask("D", order("r", 4, "1.07", side=2, tif=9))
    rig.wait(0.25)
    assert pick(told + peer.news(), 11, 548, 150, 32, 31) == [
        "agency x 0 - -",
        "contra x 0 - -",
        "agency x 1 4 1.07",
        "agency x 2 6 1.08",
        "contra x 1 6 1.08",
        "contra x 4 - -",
    ]


def test_a_strategy_and_its_reverse_are_reported_as_each_was_written(rig, peer):
    terms = "38=2|40=2|59=0|60=NOW|204=0|555=2"
    peer.ask("AB", f"11=a|44=0.58|{terms}|{leg(50, 1)}|{leg(55, 2)}")
    assert pick(peer.ask("AC", "11=b|41=a|38=2|40=2|44=0.60|60=NOW"), 150) == ["5"]
    _, whole, *legs = Peer(rig, "FIRM").ask(
        "AB", f"11=s|44=-0.60|{terms}|{leg(50, 2)}|{leg(55, 1)}"
    )
    assert pick([whole, peer.news()[0]], 442, 39, 32, 31) == ["3 2 2 -0.60", "3 2 2 0.60"]
    assert pick(legs, 442, 654, 202, 54, 32) == ["2 L50 50.00 2 2", "2 L55 55.00 1 2"]
    assert round(float(legs[0]["31"]) - float(legs[1]["31"]), 2) == 0.60


def test_a_stock_leg_goes_to_the_broker(peer):
    legs = f"555=2|600=XYZ|608=ES|623=100|624=1|654=S|{leg(50, 2)}"
    sides = "73=2|11=a|78=1|80=1|204=0|11=b|78=1|80=1|204=0"
    told = peer.ask("As", f"548=x|549=4|38=1|40=2|44=48.96|60=NOW|{sides}|{legs}")
    own = [report for report in told if report["11"] == "a" and "32" in report]
    assert sorted(pick(own, 442, 654, 54, 32)) == ["2 L50 2 1", "2 S 1 100", "3 - 1 1"]


def test_a_rate_monitor_sends_a_risk_notice(rig):
    fast = Peer(rig, "FAST")
    told = [report for name in "abcd" for report in fast.ask("D", order(name))]
    (notice,) = (report for report in told if report["35"] == "CB")
    assert pick([notice], 9002, 9003, 9005, 9006, 9010) == ["O T 1000 2 B"]
    assert told[-1]["150"] == "8"
    assert rig.operate("reset FAST").is_done
    assert pick(fast.ask("D", order("e")), 150) == ["0"]


def test_drop_copies_have_fills_and_corrections(rig, peer):
    copies = [Peer(rig, name, "EMERALD-DROP") for name in ("BRK", "MM1", "FIRM")]
    id = peer.ask("D", order("a", price="1.10"))[0]["37"]
    assert "nullified" in rig.operate(f"review BRK XYZ {id} bust").text
    assert [pick(copy.news(), 11, 20, 17, 19, 54, 32)[:2] for copy in copies] == [
        ["a 0 XYZ-1B - 1 5", "a 1 2 XYZ-1B 1 5"],
        ["QUOTE 0 XYZ-1S - 2 5", "QUOTE 1 1 XYZ-1S 2 5"],
        [],
    ]
    assert pick(copies[0].ask("D", order("b")), 35) == ["j"]


def test_stock_orders(rig):
    peer, firm = Peer(rig, venue="PEARL"), Peer(rig, "FIRM", "PEARL")
    slid = peer.ask("D", f"11=a|{STOCK}|54=1|40=2|44=10.12|9303=N")
    assert pick(slid, 150, 378, 9690) == ["0 - -", "D 3 10.10"]
    assert pick(firm.ask("D", f"11=s|{STOCK}|54=5|40=2|44=10.05"), 150, 31) == ["0 -", "2 10.10"]
    assert pick(firm.ask("D", f"11=p|{STOCK}|54=2|40=P|18=M|44=9"), 150, 9690)[1] == "D 10.00"
    assert pick(firm.ask("G", f"11=q|41=p|{STOCK}|54=6|40=P|44=9"), 150, 54)[0] == "5 6"
    assert pick(firm.ask("D", f"11=r|{STOCK}|54=2|40=2|44=11|111=10"), 150, 103) == ["8 11"]


def test_a_class_failover_is_only_a_pause(rig, peer):
    rig.settles = False
    rig.runtime.freeze("emerald.class.XYZ", frozen=True)
    for name, symbol in zip("abcd", ["XYZ", "QQQ", "NONE", "XYZ"], strict=True):
        peer.send("D", order(name, price="0.45", symbol=symbol))
    assert peer.news() == []
    rig.runtime.kill("emerald.class.XYZ")
    rig.settles = True
    rig.wait(0.25)
    assert pick(peer.news(), 11, 150) == ["a 0", "b 0", "c 8", "d 0"]


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("halt NOPE", "unknown class"),
        ("reset", "expected: reset MEMBER"),
        ("explode", "unknown command"),
    ],
)
def test_an_operators_mistake_is_explained(rig, words, why):
    answer = rig.operate(words)
    assert (answer.is_done, why in answer.text) == (False, True)


def test_an_operator_halts_resumes_and_blocks(rig, peer):
    rig.operate("halt XYZ")
    assert pick(peer.ask("D", order("a", tif=3)), 150) == ["8"]
    peer.ask("D", order("b"))
    assert rig.operate("mass-cancel BRK block").is_done
    assert pick(peer.ask("D", order("c")), 11, 150) == ["b 4", "c 8"]


def pipeline(peer, *requests):
    peer.socket.sendall(b"".join(peer.frame(*request) for request in requests))
    return peer.news()


def test_a_pending_cancel_is_too_late_if_the_route_fills_it_all(rig, peer):
    peer.ask("D", order("a", 10, "0.20", strike=60))
    told = peer.ask("F", "11=b|41=a|60=NOW")
    rig.wait(0.5)
    assert pick(told + peer.news(), 35, 11, 39, 102) == ["8 b 6 -", "8 a 2 -", "9 b 2 0"]


def test_a_blocked_members_replace_is_refused_and_cancels_the_order(rig, peer):
    peer.ask("D", order("a"))
    assert rig.operate("mass-cancel BRK QQQ block").is_done
    told = peer.ask("G", "41=a|" + order("b", 20, "1.02"))
    assert sorted(pick(told, 35, 11)) == ["8 a", "9 b"]
    assert pick(peer.ask("H", "11=a|55=XYZ"), 39, 151) == ["4 0"]


def test_a_status_shows_a_pending_replace(rig, peer):
    peer.ask("D", order("a", 15, "0.20", strike=60))
    peer.ask("G", "41=a|" + order("b", 8, "0.20", strike=60))
    told = peer.ask("H", "11=a|55=XYZ")
    rig.wait(0.5)
    assert pick(told + peer.news(), 35, 11, 39) == ["8 a E", "8 a E", "9 b 1"]


def test_a_status_follows_the_requests_before_it(peer):
    status, cancel = ("H", "11=a|55=XYZ"), ("F", "11=b|41=a|60=NOW")
    told = pipeline(peer, ("D", order("a")), status, cancel, status)
    assert pick(told, 11, 20, 39) == ["a 0 0", "a 3 0", "b 0 4", "a 3 4"]


def test_a_quick_refusal_does_not_overtake_its_orders_answer(peer):
    told = pipeline(peer, ("D", order("a")), ("G", "41=a|" + order("b", 99_999)))
    assert pick(told, 35, 11) == ["8 a", "9 b"]


def test_a_replace_cannot_name_another_series(peer):
    peer.ask("D", order("a", price="0.41"))
    told = peer.ask("G", "41=a|" + order("b", price="0.42", strike=55))
    terms = "38=2|40=2|44=0.58|59=0|60=NOW"
    peer.ask("AB", f"11=c|{terms}|204=0|555=2|{leg(50, 1)}|{leg(55, 2)}")
    for name, strike in (("d", 60), ("e", 55)):
        told += peer.ask("AC", f"11={name}|41=c|{terms}|555=2|{leg(50, 1)}|{leg(strike, 2)}")
    assert pick(told, 35, 11) == ["9 b", "9 d", "8 e"]


def test_a_self_trade_decrement_lowers_the_size(rig):
    peer = Peer(rig, venue="PEARL")
    terms = "55=ABC|59=0|60=NOW|40=2|44=10"
    peer.ask("D", f"11=a|{terms}|38=300|54=1|7928=D")
    told = peer.ask("D", f"11=s|{terms}|38=100|54=2|7928=D")[:1]
    told += peer.ask("G", f"11=b|41=a|{terms}|38=250|54=1")
    Peer(rig, "FIRM", "PEARL").ask("D", f"11=s|{terms}|38=200|54=2")
    assert pick(told + peer.news(), 150, 38, 151) == ["D 200 200", "5 250 250", "1 250 50"]


def test_a_simulated_participants_orders_are_not_kept(rig):
    simulated = NewOrder(99, "BRK", "sim", "XYZ", 0, BUY, 1, DOLLAR)
    monitor = rig.gateway_copy()[0].desk.directories["emerald"].monitor("BRK")
    rig.tell(Relay(monitor, encode_packet(0, [simulated])))
    assert pick(Peer(rig).greeting, 35) == ["A"]


def test_an_order_is_remembered_until_its_requests_are_answered(monkeypatch):
    monkeypatch.setattr(blotter, "KEPT_CLOSED", 4)
    book = blotter.Blotter()
    for name in "abcdefgh":
        book.add(one := blotter.Order(name, [name], name, "XYZ", "1", 1, None, "day", "", ""))
        if name == "a":
            book.take_turn(one)
        book.close(one, "4")
    assert (book.named("a") is None, book.named("b") is None) == (False, True)
