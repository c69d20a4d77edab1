"""The feeds, as a subscriber sees them."""

import contextlib
import gzip
import json
import socket
import struct
from collections import Counter
from functools import partial
from pathlib import Path

import pytest
from msgspec.structs import replace

from strikebook.cli.feed import feed
from strikebook.cluster.codec import encode_packet
from strikebook.cluster.errors import BadInput
from strikebook.engine.inputs import BulkQuote, NewOrder
from strikebook.engine.prices import BUY, CENT, DOLLAR, NO_RANK, price_of, rank_of
from strikebook.gateway.access import LOOPBACK, Credentials
from strikebook.gateway.feeds import channel, listening, retransmission
from strikebook.gateway.feeds.door import LOGIN, admit
from strikebook.gateway.feeds.recovery import LoginRefused, Recovery
from strikebook.gateway.feeds.retransmission import REQUEST
from strikebook.gateway.feeds.service import FeedService
from strikebook.gateway.feeds.subscriber import Subscriber
from strikebook.gateway.feeds.table import FEEDS
from strikebook.gateway.messages import GATEWAY, WORLD, Relay
from strikebook.gateway.wire import mach
from strikebook.gateway.wire.codec import LAYOUTS
from strikebook.gateway.wire.sesm import packet
from strikebook.sim.clock import START
from strikebook.sim.config import load
from strikebook.sim.live.setup import FromConfiguration
from strikebook.sim.market.messages import Allow
from strikebook.sim.planning import choose_classes
from tests.gateway.rig import Rig

OPTIONS = """
venue emerald
class XYZ
series C50 XYZ 2027-01-15 call 50
series C55 XYZ 2027-01-15 call 55
strategy V buy 1 C50 sell 1 C55
strategy VV buy 2 C50 sell 2 C55
member BRK
member MM1 plmm=XYZ
open
quote MM1 C50 bid=100@1.00 ask=100@1.10
quote MM1 C55 bid=100@0.40 ask=100@0.50
"""
STOCKS = """
venue pearl
stock ABC close=10.00
member BRK
member FIRM
open
"""


def machine(rig, name):
    home = rig.runtime.plan.machines[name].home
    return rig.runtime.processes[home][0].primaries[name].replica.machine


def send(rig, message, to="emerald.class.XYZ"):
    rig.tell(Relay(to, encode_packet(START, [message])))


def quote(rig, cents, qty=50):
    send(rig, BulkQuote(cents, "MM1", [0, cents * CENT, qty]))


def subscribe(rig, name):
    subscriber = Subscriber(FEEDS[name])
    datagrams = rig.datagrams[subscriber.feed.channel]
    return subscriber, [m for datagram in datagrams for _, m in subscriber.receive(datagram)]


def recovery(rig, subscriber, *login):
    return Recovery(subscriber, partial(rig.connect, "retransmission"), *login)


def live(monkeypatch, set_up, lines):
    """A rig whose feeds start before the set-up trades, so that a scenario can drive them."""
    monkeypatch.setattr(FeedService, "flush", started_first(FeedService.flush))
    return Rig(set_up + lines)


def started_first(flush):
    def start_and_flush(service):
        for publisher in service.parts.publishers.values():
            publisher.start()
        flush(service)

    return start_and_flush


def told(rig, name, kinds, *fields):
    """From the store, since the set-up keeps its own outputs."""
    subscriber = Subscriber(FEEDS[name])
    subscriber.highest = 2**32
    messages = [message for _, message in recovery(rig, subscriber).fill()]
    return [(m.name, *map(m.fields.get, fields)) for m in messages if m.name in kinds.split()]


def books(rig, venue):
    for symbol, listed in machine(rig, GATEWAY).desk.shared.catalogues[venue].classes.items():
        yield listed, machine(rig, f"{venue}.class.{symbol}")


def engine_tops(rig, name):
    venue, kind = name.split("-")
    tops = {}
    for listed, actor in books(rig, venue):
        if kind == "ctom":
            for number, strategy in actor.engine.market.strategies.by_number.items():
                for side, top in enumerate(strategy.published):
                    tops[listed.strategies[number], side] = (rank_of(side, top.rank), top.qty)
            continue
        series = [actor.stock.market.book] if venue == "pearl" else actor.engine.market.books
        for product, book in zip(listed.series, series, strict=False):
            for side in (book.bids, book.asks):
                tops[product, side.side] = (price_of(side.published.rank), side.published.qty)
    return {key: top for key, top in tops.items() if top[1]}


def engine_depth(rig, venue):
    sizes = Counter()
    for listed, actor in books(rig, venue):
        orders = actor.stock.market.orders if venue == "pearl" else actor.engine.orders.open
        for order in orders.values():
            if order.level is None or order.shown == NO_RANK or order.tif == "quote":
                continue
            side, series = order.home.side, order.home.book.series
            if series >= 0 and order.shown == 0:
                continue  # A bid managed behind an offer of one cent shows no price.
            product = listed.series[series] if series >= 0 else None
            product = product or listed.strategies[order.strategy.number]
            sizes[product, side, rank_of(side, order.shown)] += order.qty
    return sizes


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("emerald-tom", "1:5 P:73 S:18 H:26 B:16 i:16 W:22 k:22 d:23 D:35 T:28 X:23"),
        ("emerald-ctom", "C:34 b:16 o:16 e:26 f:26 m:23 w:43 t:42"),
        ("emerald-mor", "F:72 R:70 x:14"),
        ("emerald-ais", "L:47 l:43"),
        ("sapphire-ctom", "P:73 C:34 t:42"),
        ("pearl-tom", "1:5 S:15 \x01:42 \x04:12 \x02:17 \x03:33 \n:31 \x0b:30"),
        ("pearl-dom", "\x05:9 \x14:34 \x15:30 \x17:17 \x18:38"),
    ],
)
def test_messages_have_their_published_sizes(name, sizes):
    found = {f"{layout.type.decode()}:{layout.size}" for layout in LAYOUTS[name].values()}
    assert set(sizes.split(" ")) <= found


def test_a_feed_opens_with_what_the_set_up_left_and_then_beats():
    rig = Rig(OPTIONS)
    subscriber, messages = subscribe(rig, "emerald-tom")
    assert mach.split(rig.datagrams[0][0]) == [mach.Packet(0, mach.START, 1)]
    names = "system_time system_state series series underlying_status bid offer bid offer"
    assert [message.name for message in messages] == names.split()
    assert subscriber.picture.tops == engine_tops(rig, "emerald-tom")
    assert set(rig.datagrams) == {0, 1, 2, 3}
    rig.wait(1.5)
    assert mach.split(rig.datagrams[0][-1]) == [mach.Packet(9, mach.HEARTBEAT, 1)]


def test_the_form_of_a_top_follows_its_size_and_its_customers():
    rig = Rig(OPTIONS)
    quote(rig, 101, 70_000)
    for ref in (1, 2):
        send(rig, NewOrder(ref, "BRK", f"o{ref}", "XYZ", 0, BUY, 5, 102 * CENT, "customer"))
    tops = [m for m in subscribe(rig, "emerald-tom")[1] if m.name.endswith("bid")][-3:]
    assert [(m.name, m.fields["size"], m.fields["condition"]) for m in tops] == [
        ("wide_bid", 70_000, "A"),
        ("customer_bid", 5, "B"),
        ("bid", 10, "B"),
    ]


def test_a_number_too_large_for_its_field_is_capped():
    rig = Rig(OPTIONS)
    tom = machine(rig, GATEWAY).services["retransmission"].parts.channels[0]
    fields = tom.layouts["last_sale"].unpack(tom.pack("last_sale", size=2**40, price=-DOLLAR))
    assert (fields["size"], fields["price"]) == (2**32 - 1, 0)


def test_a_subscriber_matches_the_engine_after_each_failover():
    rig = Rig(OPTIONS, nodes=2)
    subscriber, _ = subscribe(rig, "emerald-tom")
    for cents, victim in ((101, "emerald.class.XYZ"), (103, GATEWAY)):
        quote(rig, cents)
        rig.kill(victim)
        quote(rig, cents + 1)
        rig.wait(1.5)
        subscriber.receive(rig.datagrams[0][-1])  # All but a heartbeat was lost.
        assert subscriber.gap() is not None
        recovery(rig, subscriber).fill()
        assert subscriber.gap() is None
        assert subscriber.picture.tops[1, BUY] == ((cents + 1) * CENT, 50)
        assert subscriber.picture.tops == engine_tops(rig, "emerald-tom")
    assert subscribe(rig, "emerald-tom")[0].picture.tops == subscriber.picture.tops


def test_either_copy_makes_up_for_the_other():
    rig = Rig(OPTIONS)
    for cents in range(101, 105):
        quote(rig, cents)
    datagrams, subscriber = rig.datagrams[0], Subscriber(FEEDS["emerald-tom"])
    numbers = [n for data in datagrams[::2] + datagrams for n, _ in subscriber.receive(data)]
    assert numbers == list(range(1, subscriber.highest + 1))


def test_a_gap_older_than_the_store_is_closed_by_a_refresh_in_chunks(monkeypatch):
    monkeypatch.setattr(channel, "MOST_KEPT_BYTES", 100)
    monkeypatch.setattr(retransmission, "CHUNK_BYTES", 50)
    rig = Rig(OPTIONS)
    for cents in range(101, 109):
        quote(rig, cents)
    subscriber = Subscriber(FEEDS["emerald-tom"])
    subscriber.receive(rig.datagrams[0][-1])
    recovery(rig, subscriber).fill()
    assert subscriber.gap() is None
    assert subscriber.picture.tops == engine_tops(rig, "emerald-tom")
    assert set(subscriber.picture.products) == {1, 2}


def test_the_service_answers_bad_requests_and_hangs_up():
    rig = Rig(OPTIONS)

    def login(**changes):
        return packet(LOGIN.pack(**{"version": "1.1", "protocol": "ETOM1.3"} | changes))

    for data, answer in [
        (packet(b"1"), b"GBthe first packet"),
        (login(version="1.0"), b"RI"),
        (login(protocol="PTOM1.1"), b"RA"),
        (login(session=2), b"RS"),
        (login(sequence=2**64 - 1), b"RN"),
        (login() + packet(REQUEST.pack(first=0, last=2**64 - 1)), b"GAonly 1 to 9"),
        (login() + packet(REQUEST.pack(first=5, last=4)), b"GAonly 1 to 9"),
        (login() + packet(b"A", b"short"), b"GB"),
        (login() + packet(b"U", b"R\xff"), b"GB"),
        (login() + packet(b"U", b"RP") * 2, b"GBthat refresh"),
        (login() * 2, b"GB"),
        (login(sequence=9) + packet(b"X"), packet(b"C")),
    ]:
        wire = rig.connect("retransmission")
        wire.sendall(data)
        assert answer in wire.recv()
        assert not wire.is_open
    wire = rig.connect("retransmission")
    wire.sendall(login())
    rig.wait(11)
    assert wire.recv().endswith(packet(b"0"))
    assert not wire.is_open


def test_the_door_checks_and_blanks_the_computer_id():
    credentials = Credentials(computer_ids={"BRK": "SECRET"})
    assert b"SECRET" not in admit(LOGIN.pack(user="BRK", computer_id="SECRET"), credentials)
    rig, subscriber = Rig(OPTIONS, credentials=credentials), Subscriber(FEEDS["emerald-tom"])
    assert recovery(rig, subscriber, "BRK", "SECRET").refresh()
    for user, secret in (("BRK", "WRONG"), ("MM1", "")):
        with pytest.raises(LoginRefused):
            recovery(rig, subscriber, user, secret).refresh()


def test_the_order_feed_follows_an_order_and_names_only_who_asks(monkeypatch):
    lines = """
        order a BRK buy 10 C50 1.02 attributable
        order b BRK sell 4 C50 1.02
        replace a qty=8
        cancel a
        order c BRK buy 5 VV 1.10
        replace c qty=3
    """
    rig = live(monkeypatch, OPTIONS, lines)
    kinds = "simple_order complex_order order_close"
    assert told(rig, "emerald-mor", kinds, "order_id", "size", "attributable_id") == [
        ("simple_order", 1, 10, "BRK"),
        ("simple_order", 1, 6, "BRK"),
        ("simple_order", 1, 4, "BRK"),
        ("order_close", 1, None, None),
        ("complex_order", 2, 10, ""),
        ("complex_order", 2, 6, ""),
    ]


def test_auctions_busts_and_halts_are_told(monkeypatch):
    lines = """
        prime p BRK buy 60 C50 1.05 contra=q
        wait 1s
        review p bust
        halt XYZ
    """
    rig = live(monkeypatch, OPTIONS, lines)
    auctions = told(rig, "emerald-ais", "simple_event", "event_type", "quantity_2")
    assert auctions == [("simple_event", "P", 60)]
    assert told(rig, "emerald-tom", "last_sale trade_cancel", "size", "condition") == [
        ("last_sale", 60, "a"),
        ("trade_cancel", 60, "A"),
    ]
    assert told(rig, "emerald-tom", "underlying_status", "trading_status")[-1][1] == "H"
    assert told(rig, "emerald-tom", "bid", "size", "condition")[-1] == ("bid", 0, "T")


def test_depth_shows_nothing_of_a_hidden_order_but_its_trade(monkeypatch):
    lines = """
        order h BRK buy 300 ABC 10.01 hidden attributable
        order a BRK buy 200 ABC 10.00
        order b FIRM buy 100 ABC 9.99 attributable
        order s FIRM sell 350 ABC 10.00
        replace a qty=150
        cancel b
        halt ABC
    """
    rig = live(monkeypatch, STOCKS, lines)
    kinds = "add_order modify_order delete_order order_execution last_sale symbol_clear"
    assert told(rig, "pearl-dom", kinds, "order_id", "size", "attributable_id") == [
        ("add_order", 1, 200, ""),
        ("add_order", 2, 100, "FIRM"),
        ("last_sale", None, 300, None),
        ("order_execution", 1, 50, None),
        ("modify_order", 1, 100, None),
        ("delete_order", 2, None, None),
        ("symbol_clear", None, None, None),
    ]


def simulate(seed, rounds, classes=1):
    config = load("three-venues")
    config = replace(
        config,
        run=replace(config.run, classes=classes, seed=seed),
        market=replace(config.market, round_messages=150, order_share=0.3, complex_share=0.3),
    )
    rig = Rig(None, source=FromConfiguration(config, choose_classes(config, [], classes)))
    subscribers = {name: Subscriber(feed) for name, feed in FEEDS.items()}
    seen = Counter()
    for round in range(1, rounds + 1):
        rig.runtime.inject(WORLD, START, [Allow(round)])
        rig.tell()
        for name, subscriber in subscribers.items():
            for datagram in rig.datagrams.pop(subscriber.feed.channel, []):
                assert len(datagram) <= mach.MOST_BYTES
                seen.update((name, m.name) for _, m in subscriber.receive(datagram))
            if name.endswith("tom"):
                assert subscriber.picture.tops == engine_tops(rig, name), (name, round)
            elif name != "emerald-ais":
                depth = engine_depth(rig, subscriber.feed.venue)
                assert subscriber.picture.depth() == depth, (name, round)
    return rig, subscribers, seen


def test_every_feed_follows_simulated_flow_and_survives_a_snapshot():
    rig, subscribers, seen = simulate(seed=1, rounds=25)
    assert {("pearl-dom", "order_execution"), ("emerald-mor", "complex_order")} <= set(seen)
    for subscriber in subscribers.values():
        late = Subscriber(subscriber.feed)
        recovery(rig, late).refresh()
        assert late.next == subscriber.next
        assert late.picture.tops == subscriber.picture.tops
        assert late.picture.depth() == subscriber.picture.depth()
        assert late.picture.products.keys() == subscriber.picture.products.keys()
    copy, saved = rig.gateway_copy()
    assert copy.save() == saved
    service = copy.services["retransmission"]
    assert service.parts.channels[0].stream.sequence == subscribers["emerald-tom"].next - 1


def test_a_listener_reads_both_sockets_and_fills_a_gap():
    rig = Rig(OPTIONS)
    subscriber, warnings = Subscriber(FEEDS["emerald-tom"]), []
    with (
        listening.join(LOOPBACK, 0, LOOPBACK) as a,
        listening.join(LOOPBACK, 0, LOOPBACK) as b,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
    ):
        batches = listening.listen([a, b], subscriber, recovery(rig, subscriber), warnings.append)
        next(batches)
        quote(rig, 101)
        quote(rig, 102)
        sender.sendto(rig.datagrams[0][-1], b.getsockname())
        assert next(batches) == []
        assert [m.fields["price"] for _, m in next(batches)] == [101 * CENT, 102 * CENT]
    assert warnings == []


def frame():
    offer = LAYOUTS["emerald-tom"]["offer"].pack(product_id=7, price=110 * CENT, size=5)
    data = mach.Packet(1, mach.DATA, 1, offer).encode() + mach.Packet(2, 3, 1, b"?").encode()
    udp = struct.pack(">4H", 9, 31_000, 8 + len(data), 0) + data
    ip = struct.pack(">BxH5xB10x", 0x45, 20 + len(udp), 17)
    return bytes(12) + b"\x81\x00\x00\x01\x08\x00" + ip + udp


def classic(order="<"):
    header = struct.pack(order + "I2H4I", 0xA1B2C3D4, 2, 4, 0, 0, 2**16, 1)
    return header + struct.pack(order + "8x2I", len(frame()), len(frame())) + frame()


def pcapng():
    def block(kind, body):
        size = struct.pack("<I", 12 + len(body) + -len(body) % 4)
        return struct.pack("<I", kind) + size + body + bytes(-len(body) % 4) + size

    section = block(0x0A0D0D0A, struct.pack("<I2Hq", 0x1A2B3C4D, 1, 0, -1))
    captured = struct.pack("<12x2I", len(frame()), len(frame())) + frame()
    return section + block(1, struct.pack("<H6x", 1)) + block(6, captured)


CAPTURES = {"little": classic(), "big": classic(">"), "ng": pcapng()}
CAPTURES["gzip"] = gzip.compress(classic(), mtime=0)


def show(path: Path, data, **options):
    path.write_bytes(data)
    feed(str(path), **options)


@pytest.mark.parametrize("form", CAPTURES)
def test_a_capture_is_printed(form, tmp_path, capsys):
    show(tmp_path / "a.pcap", CAPTURES[form], as_json=True)
    offer, other = map(json.loads, capsys.readouterr().out.splitlines())
    assert (offer["message"], offer["price"], offer["size"]) == ("offer", "1.10", 5)
    assert other == {"port": 31_000, "sequence": 2, "message": "unknown", "hex": "3f"}
    show(tmp_path / "a.pcap", CAPTURES[form], count=1)
    assert capsys.readouterr().out.count("\n") == 1


@pytest.mark.parametrize("form", CAPTURES)
def test_a_cut_or_damaged_capture_is_bad_input_at_worst(form, tmp_path):
    data = CAPTURES[form]
    for at in range(len(data)):
        with pytest.raises(BadInput, match=r"a\.pcap: "):
            show(tmp_path / "a.pcap", data[:at])
        with contextlib.suppress(BadInput):
            show(tmp_path / "a.pcap", data[:at] + b"\xff" + data[at + 1 :])
