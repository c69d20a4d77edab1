"""What a live exchange does without sockets, and what it refuses before it starts."""

import socket
from concurrent.futures import Future

import pytest

from examples.mei_client import Client
from strikebook.engine.prices import CENT, SECOND
from strikebook.gateway.messages import WORLD
from strikebook.sim import config, planning, values
from strikebook.sim.clock import START
from strikebook.sim.live import network
from strikebook.sim.live.control import Command
from strikebook.sim.live.serving import Exchange
from strikebook.sim.live.setup import FromConfiguration
from strikebook.sim.market.messages import Allow
from strikebook.sim.replay import replay
from strikebook.sim.watcher import Watcher
from tests.cli.processes import ROOT
from tests.gateway.fix_peer import Peer, order, pick
from tests.gateway.rig import Rig

SCENARIO = ROOT / "examples" / "exchange.scn"


def test_sister_venues_and_the_stock_stay_joined_once_live():
    rig = Rig(SCENARIO.read_text())
    peer = Peer(rig, venue="SAPPHIRE")
    assert pick(peer.ask("D", order("a", price="1.10")), 150, 30) == ["0 -", "2 emerald"]
    assert rig.operate("halt XYZ", "pearl").is_done
    assert pick(peer.ask("D", order("b", tif=3)), 150) == ["8"]
    assert rig.violations() == []


@pytest.mark.parametrize("venues", ["emerald", "emerald,sapphire,pearl"])
def test_a_client_trades_with_simulated_participants(venues):
    tables = {"run": {"venues": venues}, "market": {"expiries": 1, "strikes": 3}}
    settings = values.override(config.load("live"), tables)
    classes = planning.choose_classes(settings, [], 2)
    rig = Rig(None, source=FromConfiguration(settings, classes))
    rig.runtime.inject(WORLD, START, [Allow(30)])
    rig.tell()
    series = classes["XAAA"][0]
    named = f"55=XAAA|200={series.expiry:%Y%m}|205={series.expiry.day}|201=1"
    fields = f"11=a|{named}|202={series.strike / 10**6}|54=1|38=1|40=1|59=0|204=0|60=NOW"
    peer = Peer(rig, "CLIENT")
    peer.send("D", fields)
    rig.runtime.inject(WORLD, START, [Allow(35)])
    rig.tell()
    assert pick(peer.news(), 150) == ["0", "2"]
    for words in ("halt", "mass-cancel BRK1", "reset BRK1", "resume"):
        assert rig.operate(words).is_done
    assert rig.violations() == []
    records = []
    assert (
        replay(rig.runtime.gather(), rig.runtime.plan, Watcher(), records.append).differences == []
    )
    assert series.symbol in {record["symbol"] for record in records if record["event"] == "trade"}


@pytest.mark.parametrize(
    ("flags", "credentials", "why"),
    [
        (["--host", "0.0.0.0"], "", "needs --credentials"),
        (["--host", "0.0.0.0"], 'passwords.BRK = "x"', "with the operator's too"),
        (["--host", "0.0.0.0"], 'operator = "x"\npasswords.BRK = "x"', "no password for FIRM, MM1"),
        (["--host", "localhost"], "", "needs an IPv4 address"),
        ([], "version = 2", "of version 1"),
        ([], "password = 2", "unknown field"),
        (["--tls-certificate", SCENARIO], "", "no certificate and key"),
    ],
)
def test_unsafe_or_bad_access_is_refused(refusal, tmp_path, flags, credentials, why):
    (tmp_path / "c.toml").write_text(credentials)
    flags = [*flags, *["--credentials", tmp_path / "c.toml"] * bool(credentials)]
    assert why in refusal("serve", SCENARIO, "--data", tmp_path / "d", "--fix-port", 0, *flags)
    assert not (tmp_path / "d").exists()


def test_a_taken_port_and_a_missing_exchange_are_named(refusal, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"{port} is taken" in refusal("serve", "--data", tmp_path, "--fix-port", port)
    assert "no exchange is serving" in refusal("status", "--data", tmp_path)


def test_the_day_closes_on_the_clock_and_the_operator_opens_the_next():
    rig = Rig(SCENARIO.read_text())
    peer = Peer(rig)
    for name, tif in (("day", 0), ("gtc", 1)):
        peer.ask("D", order(name, tif=tif))
    for hours in (7, 17):
        rig.elapsed += hours * 3600 * SECOND
        rig.wait(0.5)
    peer = Peer(rig, number=peer.number)
    assert pick(peer.greeting[1:], 11, 150) == ["day 4"]
    peer.ask("D", order("sell", side=2))
    assert rig.operate("underlying XYZ open").is_done
    rig.wait(1)
    maker = Client(rig.connect("mei"), "MM1")
    maker.log_in()
    maker.send("quote_protection_reset")
    maker.quote((1, "B", 90 * CENT, 20), (1, "A", 110 * CENT, 20))
    assert sorted(pick(peer.news(), 11, 150)) == ["gtc 2", "sell 2"]
    assert rig.violations() == []


@pytest.mark.parametrize("words", ["move XYZ", "drain 1", "fault kill XYZ", "fault node 1 1s"])
def test_an_order_outlives_an_operators_move_or_fault(words):
    rig = Rig(SCENARIO.read_text(), nodes=3)
    peer, runtime = Peer(rig), rig.runtime
    peer.ask("D", order("a"))
    before = {name: grant.epoch for name, grant in runtime.grants().items()}
    exchange, reply = Exchange(runtime, None, lambda _: None, Watcher(), False), Future()
    exchange.striker.random.seed(1)
    exchange._obey(Command("", words.split()), reply)
    assert reply.result(0).is_done
    runtime.advance(2 * SECOND)
    exchange._keep_going()
    runtime.advance(2 * SECOND)
    runtime.converge()
    assert {name: grant.epoch for name, grant in runtime.grants().items()} != before
    assert pick(peer.ask("F", "11=b|41=a|60=NOW"), 150) == ["4"]
    assert rig.violations() == []


def test_a_port_is_kept_for_the_gateway_while_ray_starts():
    access, operator = network.Network({"fix": 0, "operator": 0}).open(set())
    address = (access.host, access.ports["fix"])
    with operator, network.reserving(access), socket.socket() as other:
        with pytest.raises(OSError, match="in use"):
            other.bind(address)
        socket.create_server(address).close()
