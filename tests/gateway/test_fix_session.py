import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strikebook.gateway.access import Credentials, Refused
from strikebook.gateway.fix import codec, session
from strikebook.gateway.messages import GATEWAY
from tests.gateway.fix_peer import EXCHANGE, Peer, leg, order, pick
from tests.gateway.rig import Rig


@pytest.fixture
def rig():
    return Rig(EXCHANGE)


@pytest.mark.parametrize(
    ("member", "venue", "logon", "why"),
    [
        ("NOBODY", "EMERALD", "98=0|108=30", "no member"),
        ("BRK", "SAPPHIRE", "98=0|108=30", "PEARL, EMERALD"),
        ("FIRM", "EMERALD", "98=0|108=0", "HeartBtInt"),
        ("FIRM", "EMERALD", "98=0", "(108) is missing"),
        ("BRK", "EMERALD", "98=0|108=30|141=Y", "already logged on"),
    ],
)
def test_a_bad_logon_is_told_why_and_harms_no_session(rig, member, venue, logon, why):
    first, second = Peer(rig), Peer(rig, member, venue, logon)
    assert why in second.greeting[0]["58"]
    assert not second.socket.is_open
    assert pick(first.ask("1", "112=hi"), 35, 34, 112) == ["0 2 hi"]


def test_a_password_is_checked_and_kept_out_of_the_journal():
    rig = Rig(EXCHANGE, credentials=Credentials(passwords={"BRK": "hunter2"}))
    attempts = [("BRK", ""), ("BRK", "|554=no"), ("FIRM", "|554=hunter2"), ("BRK", "|554=hunter2")]
    answers = [Peer(rig, name, logon=f"98=0|108=30{word}").greeting for name, word in attempts]
    assert [answer[0]["35"] for answer in answers] == ["5", "5", "5", "A"]
    Peer(rig, venue="PEARL", logon="98=0|108=30|554=hunter2").send("A", "98=0|108=30|554=hunter2")
    folder = rig.runtime.gather().folder("node-0/gateway/gateway")
    journal = b"".join(folder.open(name).read() for name in folder.names())
    assert b"49=BRK" in journal
    assert b"hunter2" not in journal


def test_silence_brings_a_heartbeat_a_test_request_a_logout_and_a_short_ban(rig):
    peer = Peer(rig, logon="98=0|108=1")
    rig.wait(3.25)
    assert list(dict.fromkeys(pick(peer.news(), 35))) == ["0", "1", "5"]
    assert "519C" in Peer(rig, number=1).greeting[0]["58"]
    rig.wait(1)
    assert pick(Peer(rig, number=1).greeting, 35) == ["A"]


def test_a_gap_is_asked_for_once_and_its_orders_count_once(rig):
    peer = Peer(rig)
    peer.number += 1
    assert pick(peer.ask("D", order("a")) + peer.ask("D", order("b")), 35, 7, 16) == ["2 2 0"]
    peer.number = 1
    again = "43=Y|122=NOW|"
    peer.send("4", again + "123=Y|36=3")
    answers = peer.ask("D", again + order("a")) + peer.ask("D", again + order("b"))
    peer.number = 2
    assert pick(answers + peer.ask("D", again + order("a")), 11, 150) == ["a 0", "b 0"]


def test_a_number_that_is_too_low_ends_the_session(rig):
    peer = Peer(rig)
    peer.number = 0
    assert pick(peer.ask("0"), 35, 58) == ["5 MsgSeqNum too low, expecting 2 but received 1"]


def test_a_reset_may_only_raise_the_number(rig):
    peer = Peer(rig)
    assert peer.ask("4", "36=10") == []
    assert pick(peer.ask("4", "36=5"), 35, 371, 373) == ["3 36 5"]
    peer.number = 9
    assert pick(peer.ask("1", "112=x"), 35) == ["0"]


def test_a_resend_repeats_reports_and_fills_the_rest(rig, monkeypatch):
    monkeypatch.setattr(session, "BURST", 2)
    monkeypatch.setattr(session, "KEPT_REPORTS", 3)
    peer = Peer(rig)
    for name in "ab":
        peer.ask("D", order(name))
    peer.ask("1", "112=x")
    for name in "cd":
        peer.ask("D", order(name))
    resent = pick(peer.ask("2", "7=1|16=0"), 35, 34, 43, 36, 11)
    assert resent == ["4 1 Y 3 -", "8 3 Y - b", "4 4 Y 5 -", "8 5 Y - c", "8 6 Y - d"]


@pytest.mark.parametrize(
    ("kind", "fields", "expected"),
    [
        ("D", order("a").replace("38=5|", ""), "3 38 1"),
        ("D", order("a").replace("|204=0", ""), "3 204 1"),
        ("D", order("a", side=9), "3 54 5"),
        ("D", order("a", qty="five"), "3 38 6"),
        ("D", order("a", more="58="), "3 58 4"),
        ("D", order("a", more="x=1"), "3 0 0"),
        ("D", order("a", more="38=6"), "3 38 -"),
        ("D", "43=Y|" + order("a"), "3 122 1"),
        ("AB", f"11=a|38=1|40=1|59=0|60=NOW|204=0|555=2|{leg(50, 1)}", "3 555 5"),
        ("??", "", "3 35 11"),
        ("R", "131=q", "j - -"),
        ("2", "7=9|16=0", "3 7 5"),
    ],
)
def test_a_bad_message_is_rejected_and_the_session_goes_on(rig, kind, fields, expected):
    peer = Peer(rig)
    assert pick(peer.ask(kind, fields), 35, 371, 373) == [expected]
    assert pick(peer.ask("D", order("a")), 150) == ["0"]


def test_another_comp_id_ends_the_session(rig):
    peer = Peer(rig)
    peer.names = "49=FIRM|56=EMERALD"
    assert pick(peer.ask("F", "11=x|41=o1|60=NOW"), 35, 373) == ["3 9", "5 -"]


def test_a_garbled_message_is_passed_over_but_garbage_ends_the_connection(rig):
    peer, other = Peer(rig), Peer(rig, "FIRM")
    peer.socket.sendall(peer.frame("D", order("a")).replace(b"38=5", b"38=6"))
    assert pick(peer.ask("0"), 35, 7) == ["2 2"]
    peer.socket.sendall(b"GET / HTTP/1.1\r\n")
    assert not peer.socket.is_open
    assert pick(other.ask("1", "112=x"), 35) == ["0"]


@pytest.mark.parametrize("logon", ["98=0|108=30", "98=0|108=30|141=Y"])
def test_what_was_missed_comes_after_a_gateway_kill(rig, logon):
    peer = Peer(rig)
    peer.ask("D", order("a"))
    rig.kill(GATEWAY)
    Peer(rig, "FIRM").ask("D", order("s", side=2))
    is_reset = "141" in logon
    peer = Peer(rig, logon=logon, number=0 if is_reset else peer.number)
    first = 1 if is_reset else 3
    assert pick(peer.greeting, 35, 34, 39) == [f"A {first} -", f"8 {first + 1} 2"]
    assert is_reset or pick(peer.ask("2", "7=2|16=2"), 11, 150, 43) == ["a 0 Y"]
    copy, saved = rig.gateway_copy()
    assert (copy.save(), rig.violations()) == (saved, [])


FRAMES = st.lists(
    st.text("0123456789=ab\x01", max_size=300).map(lambda t: codec.encode(t + "\x01"))
)


@given(FRAMES, st.integers(1, 50))
def test_frames_come_out_whole_however_they_are_cut(frames, step):
    splitter, data = codec.Splitter(), b"".join(frames)
    pieces = [data[at : at + step] for at in range(0, len(data), step)]
    assert [frame for piece in pieces for frame in splitter.feed(piece)] == frames


@given(
    st.lists(st.binary() | st.sampled_from([b"8=FIX.4.2\x019=", b"5\x01", codec.encode("1=\x01")]))
)
def test_any_bytes_give_only_sound_frames_or_a_refusal(pieces):
    splitter = codec.Splitter()
    try:
        for piece in pieces:
            assert all(int(f[-4:-1]) == sum(f[:-7]) % 256 for f in splitter.feed(piece))
            assert len(splitter.rest) <= codec.MOST_BYTES + codec.TRAILER_BYTES
    except Refused:
        assert splitter.is_ruined


REQUESTS = [
    ("D", order("n", more="1090=2|18=o|439=9")),
    ("D", "11=n|55=ABC|54=5|38=100|40=P|18=M|44=10|59=0|60=NOW"),
    ("AB", f"11=n|38=1|40=2|44=0.6|59=0|60=NOW|204=0|555=2|{leg(50, 1)}|{leg(55, 2)}"),
    ("As", f"548=x|549=2|38=5|40=2|44=0.6|60=NOW|73=2|11=n|11=nc|555=2|{leg(50, 1)}|{leg(55, 2)}"),
    ("G", "41=first|" + order("n")),
    ("F", "11=n|41=first|60=NOW|9100=0"),
    ("H", "11=first|55=XYZ"),
]
VALUES = [
    "",
    "0",
    "-1",
    "1",
    "2",
    "P",
    "9" * 15,
    "9" * 30,
    "999999999.999999",
    "1e3",
    "é",
    "XYZ",
    "ES",
]


def test_no_spoilt_request_breaks_the_gateway_or_goes_unanswered(rig):
    peers = [Peer(rig), Peer(rig, venue="PEARL")]
    peers[0].ask("D", order("first"))

    @settings(max_examples=250)
    @given(st.sampled_from(REQUESTS), st.data())
    def check(request, data):
        peer = peers["ABC" in request[1]]
        fields = request[1].replace("11=n", f"11={peer.number}").split("|")
        for _ in range(data.draw(st.integers(1, 2))):
            at = data.draw(st.integers(0, len(fields) - 1))
            value = data.draw(st.sampled_from([None, *VALUES]))
            fields[at : at + 1] = [] if value is None else [f"{fields[at].split('=')[0]}={value}"]
            fields = fields or ["58=x"]
        frame = peer.frame(request[0], "|".join(fields)).decode().split("\x01", 2)[2][:-7]
        peer.socket.sendall(codec.encode(frame))
        assert peer.socket.recv()
        assert peer.socket.is_open

    check()
    assert rig.violations() == []
