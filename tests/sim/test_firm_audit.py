"""The auditor catches an order monitor or an ARM actor that has been made to miscount."""

import pytest

from strikebook.actors.accounts import Account
from strikebook.actors.arm_actor import ArmActor
from strikebook.actors.give_ups import GiveUps
from strikebook.actors.order_monitor import OrderMonitor
from strikebook.actors.rates import Window
from strikebook.cluster.local import LocalRuntime
from strikebook.cluster.memory_disk import Media, MemoryDisk
from strikebook.engine import reasons
from strikebook.sim import catalog, config, planning, values
from strikebook.sim.session import Session
from strikebook.sim.watcher import Watcher

FAULTS = {
    "a count that forgets too soon": (
        {"rate monitor", "message rate"},
        (Window, "add", lambda add: lambda self, now, period, n: add(self, now, period // 4, n)),
    ),
    "a count that forgets too late": (
        {"rate monitor", "message rate", "refusal"},
        (Window, "add", lambda add: lambda self, now, period, n: add(self, now, period * 4, n)),
    ),
    "fills that are not counted": (
        {"counts"},
        (Account, "follow", lambda follow: lambda self, news: follow(self, news) // 2),
    ),
    "a block that does not hold": (
        {"rate monitor"},
        (OrderMonitor, "_check_standing", lambda _: lambda *_: None),
    ),
    "a block for no reason": (
        {"refusal"},
        (OrderMonitor, "_check_standing", lambda _: lambda *_: reasons.RATE_MONITOR),
    ),
    "a number given up without leave": ({"give-up"}, (GiveUps, "allows", lambda _: lambda *_: 1)),
    "a number refused wrongly": ({"give-up"}, (GiveUps, "allows", lambda _: lambda *_: 0)),
    "a lock that does not come": ({"lock"}, (ArmActor, "_lock", lambda _: lambda *_: None)),
    "triggers that are dropped": ({"counts"}, (ArmActor, "_engage", lambda _: lambda *_: None)),
    "quotes that are not counted": (
        {"counts"},
        (ArmActor, "_count_quotes", lambda _: lambda *_: None),
    ),
}


def checks_failed():
    tables = {
        "failover": {"enabled": False},
        "limits": {"rpm_orders": "60/2s", "rpm_warning": 50, "max_orders": 32},
        "arm": {"arm_percent": 30},
        "market": {"order_share": 0.6},
    }
    settings = values.override(config.load("search"), tables)
    plan = planning.make_plan(settings, planning.choose_classes(settings, [], 2), 1, 100)
    runtime = LocalRuntime(catalog.build, 0, MemoryDisk(Media(0)))
    violations = Session(runtime, Watcher()).run(plan).audit.violations
    return {violation.partition(":")[0] for violation in violations}


def test_sound_actors_pass():
    assert checks_failed() == set()


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_caught(name, monkeypatch):
    checks, (owner, method, spoil) = FAULTS[name]
    monkeypatch.setattr(owner, method, spoil(getattr(owner, method)))
    assert checks <= checks_failed()
