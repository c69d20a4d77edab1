"""A simulated market in one stock, alone in its cluster."""

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.cluster.launch import launch_local
from strikebook.engine.edition import EDITION
from strikebook.sim import catalog
from strikebook.sim.chains import generated
from strikebook.sim.clock import OPENING
from strikebook.sim.config import Config
from strikebook.sim.lobster.plan import make_plan
from strikebook.sim.market.messages import CONDUCTOR, CrowdConfig, MarketSettings, Round, Spot
from strikebook.sim.market.stock_crowd import StockCrowd
from strikebook.sim.session import Session
from strikebook.sim.watcher import Watcher

STORMY = MarketSettings(halts=600, halt_length=300_000_000, outages=600, jumps=3_000)


def crowd_config(venues=()):
    directory = Directory(
        "pearl", "out.{venue}.{symbol}", CONDUCTOR, edition=EDITION, venues=venues
    )
    config, chain = Config(), generated.generate("XYZ", 1, 5, 1)
    return CrowdConfig(directory, "XYZ", 0, chain, config.rules, config.arm, STORMY, 3_001, 60, 1)


def run(root):
    root.mkdir()
    with launch_local(catalog.build, 1, root) as runtime:
        return Session(runtime, Watcher()).run(make_plan(Config(), crowd_config(), 1))


def test_it_sends_its_quota_passes_the_audit_and_repeats(tmp_path):
    summary = run(tmp_path / "first")
    assert summary.audit.violations == []
    assert summary.messages == 3_001
    assert summary.trades > 100
    assert summary.routed > 5
    assert run(tmp_path / "second").digest == summary.digest


def test_each_round_tells_the_options_crowds_the_price():
    crowd, out = StockCrowd(crowd_config(("emerald", "sapphire", "pearl"))), Outbox(OPENING)
    crowd.receive(CONDUCTOR, [Round(1, [], 0.0)], out)
    assert out.packets["out.emerald.XYZ"] == out.packets["out.sapphire.XYZ"] == [Spot(crowd.value)]
