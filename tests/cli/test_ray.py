"""The product on real Ray clusters, all started by its own launcher."""

import ipaddress
import os
import shutil
import signal
from pathlib import Path

import psutil

from strikebook.cluster import ray_launcher
from tests.cli.processes import INSTALLED, SOURCE, finish, kill, summary_of, survivors, trading

SCENARIOS = Path(__file__).parents[1] / "scenarios"
ENDLESS = ("stress", "--classes", 2, "--messages", 10**9)


def is_loopback(address):
    ip = ipaddress.ip_address(address.ip)
    return (getattr(ip, "ipv4_mapped", None) or ip).is_loopback


def test_both_runtimes_give_the_same_events():
    files = sorted(SCENARIOS.rglob("*.scn"))[::400] + sorted(SCENARIOS.glob("529/*.scn"))[:2]
    local, ray = (
        finish(INSTALLED, "run", *files, "--json", "--runtime", r) for r in ("local", "ray")
    )
    assert (ray.returncode, ray.stderr) == (0, "")
    assert ray.stdout.splitlines() == local.stdout.splitlines() != []


def test_stress_runs_each_role_in_its_own_compiled_actor_and_replays(tmp_path):
    """It runs from the checkout, where workers could pick up the interpreted source."""
    flags = ["--classes", 3, "--messages", 100_000, "--nodes", 2, "--out", tmp_path]
    summary = summary_of(INSTALLED, "stress", *flags)
    actors = summary["actors"]
    assert (summary["messages"], summary["compiled"], summary["failovers"]) == (100_000, True, 0)
    assert {a["role"] for a in actors} >= {"nbbo", "router", "order-monitor", "arm", "halts"}
    assert {actor["node"] for actor in actors if actor["role"] == "class"} == {0, 1}
    assert len({actor["pid"] for actor in actors}) == len(actors) == 12
    assert summary["digest"] in finish(SOURCE, "replay", tmp_path).stdout
    assert summary["digest"] in (tmp_path / "report.html").read_text("utf-8")


def test_it_stays_on_loopback_and_out_of_home_and_ctrl_c_leaves_nothing(tmp_path_factory):
    home, scratch = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("scratch")
    with trading(*ENDLESS, "--nodes", 2, env={"HOME": str(home), "TMPDIR": str(scratch)}) as (
        job,
        family,
    ):
        sockets = [
            socket for p in (psutil.Process(job.pid), *family) for socket in p.net_connections()
        ]
        addresses = [address for s in sockets for address in (s.laddr, s.raddr) if address]
        private = Path(family[0].environ()["RAY_TMPDIR"])
        assert (private / "ray_bootstrap_config.yaml").exists()
        assert family[0].environ()["RAY_AUTH_MODE"] == "token"
        os.killpg(job.pid, signal.SIGINT)
        assert job.wait(60) == 130
        assert "Traceback" not in job.stderr.read()
        assert survivors(family, 2) == []
    assert len(addresses) > 20
    assert all(map(is_loopback, addresses))
    assert not private.exists()
    assert list(home.iterdir()) == list(scratch.iterdir()) == []


def test_a_run_is_recovered_after_every_process_is_killed_twice(tmp_path):
    flags = ["--classes", 2, "--messages", 3_000_000, "--nodes", 2, "--out", tmp_path]
    for words in (("stress", *flags), ("resume", tmp_path)):
        with trading(*words) as (job, family):
            private = Path(family[0].environ()["RAY_TMPDIR"])
            assert "in use by another exchange" in finish(INSTALLED, "resume", tmp_path).stderr
            kill([psutil.Process(job.pid), *family])
            assert survivors(family, 10) == []
        shutil.rmtree(private)
    summary = summary_of(INSTALLED, "resume", tmp_path)
    assert (summary["messages"], summary["lost"], summary["duplicated"]) == (3_000_000, 0, 0)
    assert summary["digest"] in finish(INSTALLED, "replay", tmp_path).stdout


def test_chaos_injects_each_kind_and_loses_nothing(tmp_path):
    summary = summary_of(INSTALLED, "chaos", "--out", tmp_path)
    kinds = sorted(fault["kind"] for fault in summary["faults"])
    assert kinds == ["disk", "freeze", "kill", "node", "partition", "supervisor"]
    assert (summary["lost"], summary["duplicated"], summary["audit"]["passed"]) == (0, 0, True)
    assert summary["failovers"] >= 4
    assert summary["digest"] in finish(INSTALLED, "replay", tmp_path).stdout


def test_a_class_moves_and_a_node_is_drained():
    summary = summary_of(INSTALLED, "chaos", "--classes", 2, "--faults", "move,drain")
    assert sorted(move["kind"] for move in summary["moves"]) == ["drain", "move"]
    assert (summary["nodes"], summary["audit"]["passed"]) == (3, True)


def test_it_joins_a_users_cluster_by_ray_calls_alone_and_leaves_it_running(tmp_path):
    (tmp_path / "calls.toml").write_text('cluster = { channel = "ray" }')
    with ray_launcher.embedded(2) as nodes:
        flags = ["--classes", 2, "--messages", 10_000, "--address", nodes.cluster.address]
        summary = summary_of(INSTALLED, "stress", tmp_path / "calls.toml", *flags)
        too_many = finish(INSTALLED, "stress", *flags, "--nodes", 3)
    assert (summary["nodes"], summary["audit"]["passed"]) == (2, True)
    assert too_many.returncode == 2
    assert "3 nodes are needed" in too_many.stderr
