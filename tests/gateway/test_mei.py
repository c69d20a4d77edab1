import pytest

from examples.mei_client import MEI, SESM
from strikebook.engine.prices import CENT, DOLLAR, SECOND
from strikebook.gateway.access import Credentials
from strikebook.gateway.mei import service, session
from strikebook.gateway.mei.door import MEI_DOOR
from strikebook.gateway.messages import GATEWAY, Hold
from strikebook.gateway.wire.sesm import packet
from tests.gateway.makers import A10, BW, C50, C55, O10, SCENARIO, UP, Maker, ask, assert_sound, bid
from tests.gateway.rig import Rig

FILL = ("client_message_id", "bulk_index", "liquidity_type", "side", "last_size", "last_price")


@pytest.fixture
def rig():
    rig = Rig(SCENARIO, nodes=2)
    yield rig
    assert_sound(rig)


def kinds(messages):
    return " ".join(message["type"] for message in messages)


def test_a_login_learns_the_series_of_its_classes(rig):
    greeting = Maker(rig, "MM1").greeting
    assert kinds(greeting) == "R SN SU SU UN SU UN C"
    terms = (
        "product_id",
        "underlying_symbol",
        "expiration_yyyymmdd",
        "call_or_put",
        "strike_price",
    )
    assert [greeting[5][name] for name in terms] == [A10, "ABC", "20270115", "P", 10 * DOLLAR]


def test_logins_that_are_refused(rig):
    first = Maker(rig, "MM1", sequence=0)
    assert kinds(first.greeting) == "R"
    for member, venue, sequence, status in [
        ("BRK", "EMERALD", 0, "X"),
        ("MM2", "SAPPHIRE", 0, "X"),
        ("MM2", "PEARL", 0, "A"),
        ("MM1", "EMERALD", 0, "L"),
        ("MM2", "EMERALD", 99, "N"),
    ]:
        refused = Maker(rig, member, venue, sequence)
        assert (refused.greeting[0]["status"], refused.wire.is_open) == (status, False)
    assert first.statuses(bid(C50, 101)) == "_"


def test_the_computer_id_is_checked_and_kept_from_the_journal(rig):
    rig.credentials = Credentials(computer_ids={"MM1": "SECRET"})
    tries = [("MM1", "WRONG"), ("MM2", ""), ("MM2", "SECRET"), ("MM1", "SECRET")]
    statuses = [Maker(rig, name, computer_id=id).greeting[0]["status"] for name, id in tries]
    assert statuses == ["X", "X", "X", ""]
    login = SESM["login"].pack(user="MM1", computer_id="SECRET")
    first, second = MEI_DOOR.splitter().feed(packet(login) * 2)
    assert b"SECRET" not in MEI_DOOR.admit(first, rig.credentials) + second


def test_a_bulk_spans_classes_and_is_answered_once(rig):
    maker = Maker(rig, "MM1")
    sides = {
        bid(C50, 101): "_",
        bid(A10, 50, post_only=1): "_",
        ask(C50, 119, post_only=1): "_",
        bid(99, 50): "O",
        bid(UP, 50): "O",
        bid(O10, 50): "X",
        (C55, "S", CENT, 10): "S",
        ask(A10, 301): "P",
        bid(C55, 41, 1): "M",
        bid(C55, 41, 2**32 - 1): "Q",
        bid(C55, 41, post_only=2): "B",
        ask(C55, 59): "_",
    }
    assert maker.statuses(*sides) == "".join(sides.values())
    maker.send("bulk_quote", quote_count=1)
    maker.quote(*[bid(C50, 101)] * 51)
    maker.send("bulk_quote", {}, quote_count=1, mpid="MM2")
    assert maker.said("bulk_status", "rejected_count") == [("QR", "R", 0)] * 2 + [("QR", "", 1)]


def test_executions_and_cancels_name_their_quote(rig):
    maker, taker = Maker(rig, "MM1"), Maker(rig, "MAKER")
    maker.statuses(bid(A10, 50), bid(C50, 105, 20))
    taker.equote(C50, "A", 105, 4)
    assert maker.said(*FILL) == [("EN", 1, 1, "Q", "B", 4, 105 * CENT)]
    assert taker.said(*FILL)[:2] == [("ER", 1), ("EN", 1, 0, "E", "S", 4, 105 * CENT)]
    maker.quote(bid(C50, 105, 2**20))
    notice = ("client_message_id", "bulk_index", "size", "cancel_reason")
    assert maker.said(*notice) == [("QR", 2), ("XN", 1, 1, 16, "A")]


def test_the_set_ups_quotes_are_reported_even_before_a_login(rig):
    Maker(rig, "MM1").equote(C50, "B", 120, 3)
    fills = [m for m in Maker(rig, "MM2").greeting if m["type"] == "EN"]
    assert [[m[name] for name in FILL] for m in fills] == [[0, 0, "Q", "S", 3, 120 * CENT]]


def test_complex_equotes_report_each_leg(rig):
    maker = Maker(rig, "MM1")
    maker.equote(UP, "A", 60, 7)
    said = maker.said("product_id", "side", "last_size", "size", "cancel_reason")
    assert said == [("CR",), ("EN", C50, "S", 5), ("EN", C55, "B", 5), ("XN", "A", 2, "S")]
    maker.equote(BW, "A", 4895, 2)
    assert maker.said("equote_status") == [("CR", "8")]
    maker.equote(BW, "A", 4895, 2, short_indicator="N")
    rig.wait(1)
    assert sorted(maker.said("side", "last_size")) == [("CR",), ("EN", "B", 2), ("ST", "S", 200)]


def test_an_equote_is_replaced_and_cancelled_by_its_owner_alone(rig):
    maker, other = Maker(rig, "MM1"), Maker(rig, "MM2")
    rig.operate("halt ABC", "emerald")
    assert maker.said("trading_status", "trigger_reason") == [("UN", "H"), ("QP", "T")]
    other.news()
    maker.equote(A10, "B", 50, 5, "O")
    other.equote(A10, "B", 50, 5, "O", "C", target_message_id=1)
    other.equote(A10, "B", 50, 5, "O", "C", target_message_id=1, mpid="MM1")
    assert other.said("equote_status") == [("ER", "3"), ("ER", "U")]
    maker.equote(A10, "B", 50, 5, "O", client_message_id=1)
    maker.equote(A10, "B", 51, 8, "O", "R", target_message_id=1)
    maker.equote(A10, "B", 0, 0, "O", "C", target_message_id=1)
    maker.equote(A10, "B", 0, 0, "O", "C", target_message_id=3)
    maker.equote(A10, "B", 50, 5, "O")
    assert [status for _, status in maker.said("equote_status")] == ["", "4", "", "3", "", ""]
    maker.wire.close()
    again = Maker(rig, "MM1", sequence=maker.sequence + 1)
    assert [m["client_message_id"] for m in again.greeting if m["type"] == "XN"] == [6]


def test_a_mass_cancel_blocks_until_the_makers_own_reset(rig):
    maker = Maker(rig, "MM1")
    maker.send("mass_quote_cancel", underlying_symbol="XYZ")
    assert maker.said("mass_cancel_status", "trigger_reason") == [("XR", ""), ("QP", "U")]
    assert maker.statuses(bid(C50, 101), bid(A10, 50)) == "R_"
    for symbol in ("NONE", "OFF", "XYZ"):
        maker.send("quote_protection_reset", underlying_symbol=symbol)
    assert maker.said("reset_status") == [("PR", "U"), ("PR", "X"), ("PR", "")]
    assert maker.statuses(bid(C50, 101)) == "_"
    maker.send("mass_liquidity_cancel", cancel_simple="Y", cancel_complex="Y")
    maker.equote(C50, "B", 101, 1)
    assert maker.said("equote_status") == [("XP",), ("QP",), ("QP",), ("ER", "5")]
    maker.send("liquidity_protection_reset", reset_simple="Y", reset_complex="N")
    assert maker.said("simple_reset_status", "complex_reset_status") == [("PK", "", "Q")]
    assert maker.statuses(bid(C50, 101), bid(A10, 50)) == "__"


def test_a_reset_does_not_undo_the_cancel_that_follows_it(rig):
    maker = Maker(rig, "MM1")
    requests = [
        MEI[name].pack(mpid="MM1") for name in ("quote_protection_reset", "mass_quote_cancel")
    ]
    maker.wire.sendall(b"".join(packet(b"U", request) for request in requests))
    assert maker.statuses(bid(C50, 101)) == "R"


def test_arm_is_set_engages_and_locks(rig):
    maker, taker = Maker(rig, "MM1"), Maker(rig, "MM2")
    for percent, period in [(0, 100), (50, 150), (50, 1_000)]:
        fields = {"engagement_percent": percent, "counting_period_ms": period}
        maker.send("arm_settings_request", action="S", underlying_symbol="ABC", **fields)
    fields = {"threshold_count": 3, "counting_period_ms": 9_000}
    maker.send("arm2_settings_request", action="S", underlying_symbol="ABC", **fields)
    answers = [("AA", "P"), ("AA", "D"), ("AA", ""), ("AN",), ("2R", ""), ("A2",)]
    assert maker.said("settings_status") == answers
    for last in (False, False, True):
        assert maker.statuses(bid(A10, 50)) == "_"
        taker.equote(A10, "A", 50, 5)
        said = maker.said("trigger_reason")
        assert (said[:2], ("UP",) in said) == ([("EN",), ("QP", "R")], last)
        maker.send("quote_protection_reset", underlying_symbol="ABC")
        assert maker.said("reset_status") == [("PR", "A" * last)]


def test_single_side_protection(rig):
    maker, taker = Maker(rig, "MAKER"), Maker(rig, "MM1")
    maker.statuses(bid(C50, 105))
    taker.equote(C50, "A", 105, 10)
    assert maker.said("mpid", "security_id") == [("EN", "MAKE"), ("QX", "MAKE", C50)]
    assert maker.statuses(bid(C50, 105)) == "Y"
    taker.news()
    for client, status in ((taker, "E"), (maker, "")):
        fields = {"security_id_scope": "P", "security_id": C50, "side": "B"}
        client.send("single_side_protection_reset_request", **fields)
        assert client.said("single_side_status") == [("SR", status)]
    assert maker.statuses(bid(C50, 105)) == "_"


def test_sapphire_takes_quotes_but_no_post_only(rig):
    assert Maker(rig, "MM1", "SAPPHIRE").statuses(bid(1, 99, 1), ask(1, 130, 1, 1)) == "_B"


@pytest.mark.parametrize("how", ["silence", "close", "logout", "garbage", "unknown", "kill"])
def test_a_loss_of_communication_pulls_the_quotes(rig, how):
    maker = Maker(rig, "MM1")
    maker.statuses(bid(A10, 50))
    {
        "silence": lambda: rig.wait(3.25),
        "close": maker.wire.close,
        "logout": lambda: maker.wire.sendall(packet(b"X", b" ")),
        "garbage": lambda: maker.wire.sendall(b"GET / HTTP/1.1"),
        "unknown": lambda: maker.wire.sendall(packet(b"U", b"zz")),
        "kill": lambda: rig.kill(GATEWAY),
    }[how]()
    assert not maker.wire.is_open
    taker = Maker(rig, "MM2")
    taker.equote(A10, "A", 50, 5)
    assert kinds(taker.news()) == "ER XN"
    again = Maker(rig, "MM1", sequence=0)
    assert kinds(again.greeting) == "R QP QP"
    assert again.statuses(bid(A10, 50)) == "R"


def test_heartbeats_keep_a_session_even_through_a_stall_of_the_gateway(rig):
    maker = Maker(rig, "MM1")
    for _ in range(4):
        rig.wait(1)
        maker.heartbeat()
    assert kinds(iter(maker.read, None)) == "0 0 0 0"
    rig.elapsed += 10 * SECOND
    assert maker.statuses(bid(C50, 101)) == "_"


def test_a_class_failover_is_only_a_pause(rig, monkeypatch):
    monkeypatch.setattr(service, "MOST_UNANSWERED", 2)
    holds, collect = [], rig.runtime.collect

    def watch():
        letters = list(collect())
        holds.extend(output.is_held for _, _, output in letters if isinstance(output, Hold))
        return letters

    monkeypatch.setattr(rig.runtime, "collect", watch)
    maker = Maker(rig, "MM1")
    rig.settles = False
    rig.runtime.freeze("emerald.class.XYZ", True)
    maker.quote(bid(C50, 120), bid(A10, 50))
    maker.quote(bid(A10, 51))
    maker.equote(99, "B", 1, 1)
    maker.send("mass_quote_cancel", underlying_symbol="XYZ")
    assert maker.news() == []
    copy, saved = rig.gateway_copy()
    assert (copy.save(), len(copy.services["mei"].state.ports["emerald"]["MM1"].turns)) == (
        saved,
        4,
    )
    rig.kill("emerald.class.XYZ")
    rig.settles = True
    maker.heartbeat()
    said = [("QR", 1), ("EN", 1), ("QR", 2), ("ER", 3), ("XR", 4), ("QP",)]
    assert (maker.said("client_message_id"), holds) == (said, [True, False])


def test_after_a_gateway_kill_a_maker_gets_what_it_missed(rig, monkeypatch):
    monkeypatch.setattr(session, "REPLAY_STEP", 2)
    maker, taker = Maker(rig, "MM1"), Maker(rig, "MM2")
    maker.statuses(bid(A10, 50, 100))
    for size in range(1, 6):
        taker.equote(A10, "A", 50, size)
    rig.kill(GATEWAY)
    again = Maker(rig, "MM1", sequence=maker.sequence + 1)
    assert kinds(again.greeting) == "R EN EN EN EN EN C QP QP"
    assert [message["last_size"] for message in again.greeting[1:6]] == [1, 2, 3, 4, 5]
    assert again.sequence == again.greeting[0]["highest_sequence"] == maker.sequence + 5


def test_the_log_is_bounded_but_keeps_the_series(rig, monkeypatch):
    monkeypatch.setattr(session, "KEPT", 4)
    maker = Maker(rig, "MM1")
    for _ in range(20):
        maker.equote(99, "B", 1, 1)
    maker.wire.close()
    assert kinds(Maker(rig, "MM1").greeting).startswith("R SN SU SU SU ER ER ER ER C")


def test_a_client_that_does_not_take_its_replay_is_disconnected(rig, monkeypatch):
    monkeypatch.setattr(session, "REPLAY_STEP", 2)
    monkeypatch.setattr(service, "MOST_WAITING", 2)
    monkeypatch.setattr(service.MeiService, "drained", lambda *_: None)
    maker = Maker(rig, "MM1")
    for _ in range(3):
        maker.quote(bid(C50, 101))
    assert (kinds(maker.greeting + maker.news()), maker.wire.is_open) == ("R SN SU G", False)
