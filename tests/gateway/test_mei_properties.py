from hypothesis import given, settings
from hypothesis import strategies as st

from examples.mei_client import MEI
from strikebook.gateway.access import Refused
from strikebook.gateway.mei.requests import FIXED_SIZE
from strikebook.gateway.wire import sesm
from tests.gateway.makers import C50, SCENARIO, Maker, assert_sound, bid
from tests.gateway.rig import Rig

ANSWERS = ("QR", "ER", "CR", "XR", "XP", "PR", "PK", "SR", "AA", "2R")
FRAMES = st.lists(
    st.builds(bytes.__add__, st.sampled_from([b"L", b"U", b"X", b"1"]), st.binary(max_size=300))
)
LIKELY = {
    "mpid": ["MM1"],
    "client_message_id": range(1, 6),
    "target_message_id": range(1, 6),
    "product_id": range(1, 6),
    "strategy_id": [5, 6],
    "security_id": range(1, 7),
    "quote_parameters": [0, 0, 1],
    "price": [0, 500_000, 1_000_000, 1_200_000],
    "net_price": [-600_000, 600_000, 48_950_000],
    "size": [0, 5, 10, 999_999],
    "side": "BA",
    "equote_action": "NNNCR",
    "equote_type": "OOIISA",
    "short_indicator": "NYE",
    "underlying_symbol": ["", "XYZ", "ABC", "OFF"],
    "action": "SD",
    "security_id_scope": "PS",
    "counting_period_ms": [1_000],
    "engagement_percent": [1, 100],
    "threshold_count": [3],
}


def draw(random, run):
    """Mostly what a maker might send, and now and then a field's extremes."""
    values = {}
    for name, kind, size, unit in run.fields:
        half = 256**size // 2
        if random.random() < 0.96:
            values[name] = random.choice(LIKELY.get(name, "YNQ" if kind == "a" else [0]))
        elif kind == "a":
            values[name] = random.randbytes(size).decode("latin-1")
        else:
            values[name] = (random.choice([0, 1, 2 * half - 1]) - half * (kind == "i")) * unit
    return values


def request(random):
    layout = random.choice([*FIXED_SIZE.values(), *[MEI["bulk_quote"], MEI["simple_equote"]] * 4])
    values = draw(random, layout.head)
    rows = [
        draw(random, layout.group) for _ in range(random.randint(1, 6) * (layout.group.size > 0))
    ]
    if rows:
        values["quote_count"] = values["quote_count"] or len(rows)
    return values["client_message_id"], sesm.packet(b"U", layout.pack(*rows, **values))


def split(data, step):
    splitter = sesm.Splitter()
    return [f for at in range(0, len(data), step) for f in splitter.feed(data[at : at + step])]


@given(FRAMES, st.integers(1, 400))
def test_packets_come_whole_however_they_are_cut(frames, step):
    assert split(b"".join(map(sesm.packet, frames)), step) == frames


@given(FRAMES, st.binary(max_size=40), st.integers(1, 400))
def test_garbage_is_refused_or_cut_as_its_lengths_say(frames, garbage, step):
    data = b"".join(map(sesm.packet, frames)) + garbage
    try:
        found = split(data, step)
    except Refused:
        assert garbage
    else:
        assert data.startswith(b"".join(map(sesm.packet, found)))
        assert found[: len(frames)] == frames


@settings(max_examples=20)
@given(st.randoms(use_true_random=True), st.booleans(), st.binary(min_size=1, max_size=60))
def test_every_request_is_answered_once_and_in_order(random, is_halted, garbage):
    rig = Rig(SCENARIO)
    maker, other = Maker(rig, "MM1"), Maker(rig, "MAKER")
    if is_halted:
        rig.operate("halt ABC")
    requests = [request(random) for _ in range(120)]
    for at in range(0, len(requests), 6):
        maker.wire.sendall(b"".join(data for _, data in requests[at : at + 6]))
    answered = [m["client_message_id"] for m in maker.news() if m["type"] in ANSWERS]
    assert answered == [id for id, _ in requests]
    maker.wire.sendall(sesm.packet(b"U", garbage) + garbage)
    assert other.statuses(bid(C50, 1)) == "_"
    assert_sound(rig)
