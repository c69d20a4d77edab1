"""Three Ray nodes that share only a network, which nftables breaks. `make test-hosts` runs this."""

import contextlib
import json
import os
import secrets
import subprocess
import sys
import time

import pytest

from strikebook.cluster.channel import SILENCE_MILLISECONDS
from strikebook.cluster.ray_launcher import QUIET
from tests.cli.processes import ROOT, SOURCE, finish
from tests.hosts import network
from tests.hosts.ray_node import HEAD_PORT, NODE_PORTS, WORKER_PORTS

PATIENCE_SECONDS = 180
LOWEST_EPHEMERAL_PORT = 32768
RAY_PORTS = "{}, {}, {}, {}-{}".format(HEAD_PORT, *NODE_PORTS.values(), *WORKER_PORTS.values())
MESSAGES = 30_000
MARKET = f"""
version = 1
run = {{ classes = 3, messages = {MESSAGES} }}
market = {{ round_messages = 40, order_share = 0.2 }}
"""
"""At a pace of 1 it trades for 25 seconds."""


class Cluster:
    def __init__(self, hosts, stack):
        self.hosts = hosts
        self.stack = stack
        self.head = hosts[0]
        own = self.head.mount_point
        self.environment = {
            **QUIET,
            "PATH": os.environ["PATH"],
            "HOME": str(own),
            "TMPDIR": str(own),
            "RAY_TMPDIR": str(own),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
        }
        self.job = None

    def start_ray(self, host, label):
        (host.disk / "ray_bootstrap_config.yaml").write_text("max_workers: 0\n")
        words = [sys.executable, "-m", "tests.hosts.ray_node", host.address, self.head.address]
        assert "ready\n" in self._start(host, [*words, label]).stdout

    def start_trading(self, pace=1):
        own = self.head.mount_point
        (self.head.disk / "market.toml").write_text(MARKET)
        words = [*SOURCE, "stress", own / "market.toml", "--pace", pace, "--out", own / "run"]
        words += ["--address", f"{self.head.address}:{HEAD_PORT}", "--json", "--log-json"]
        with (self.head.disk / "log").open("w") as log:
            self.job = self._start(self.head, words, stderr=log)
        self.wait_until(self.traded, "trading to begin")

    def log(self):
        return (self.head.disk / "log").read_text()

    def traded(self):
        lines = [line for line in self.log().split("\n")[:-1] if '"trading"' in line]
        return json.loads(lines[-1])["done"] if lines else 0

    def wait_until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert self.job.poll() is None, f"the run ended before {what}:\n{self.log()}"
            assert time.monotonic() < deadline, f"gave up waiting for {what}:\n{self.log()}"
            time.sleep(0.2)

    def wait_for_more_trading(self):
        """More than could have been on its way, or have gone unlogged, when this was called."""
        enough = self.traded() + MESSAGES // 6
        self.wait_until(lambda: self.traded() >= enough, "more trading")

    def verdict(self):
        """The summary of a run that lost nothing, and that replays from the head's disk alone."""
        output, _ = self.job.communicate(timeout=PATIENCE_SECONDS)
        assert self.job.returncode == 0, output + self.log()
        summary = json.loads(output)
        assert summary["audit"] == {"passed": True, "violations": []}
        assert (summary["messages"], summary["lost"], summary["duplicated"]) == (MESSAGES, 0, 0)
        assert summary["trades"] > 0
        replay = finish(SOURCE, "replay", self.head.disk / "run")
        assert replay.returncode == 0, replay.stdout + replay.stderr
        assert summary["digest"] in replay.stdout
        return summary

    def _start(self, host, words, **options):
        process = host.start(
            *words, directory=ROOT, env=self.environment, stdout=subprocess.PIPE, **options
        )
        return self.stack.enter_context(process)


@pytest.fixture
def cluster(request):
    """Its nodes are known by their addresses, unless the test gives them labels."""
    if reason := network.obstacle():
        pytest.skip(reason)
    # The processes are waited for after their hosts have been switched off.
    with contextlib.ExitStack() as processes, network.hosts(3) as hosts:
        started = Cluster(hosts, processes)
        for host, label in zip(hosts, getattr(request, "param", ("", "", "")), strict=True):
            started.start_ray(host, label)
        yield started
        assert [host.attempts_to_leave() for host in hosts] == [0, 0, 0]


def channels(sender, receiver):
    """The direct ones: Ray's own connections have a fixed port at one end."""
    return {ports for ports in sender.connections(receiver) if min(ports) >= LOWEST_EPHEMERAL_PORT}


def separate(host, others):
    for other in others:
        host.drop(f"ip saddr {other.address}")
        other.drop(f"ip saddr {host.address}")


def folders(host):
    return sorted(path.name for path in (host.disk / "run").glob("node-*"))


def test_a_node_is_cut_off_until_its_channels_time_out_and_then_returns(cluster):
    head, second, third = cluster.hosts
    cluster.start_trading()
    before = channels(head, third)
    separate(third, [head, second])
    cluster.wait_for_more_trading()
    time.sleep(SILENCE_MILLISECONDS / 1000)
    survivors = channels(head, third)
    for host in cluster.hosts:
        assert host.dropped() > 0
        host.heal()
    assert before - survivors
    cluster.wait_until(lambda: channels(head, third) - before - survivors, "new channels")
    summary = cluster.verdict()
    assert summary["failovers"] > 0
    assert {actor["node"] for actor in summary["actors"] if actor["role"] == "class"} == {0, 1, 2}
    assert list(map(folders, cluster.hosts)) == [
        ["node-0", "node-1", "node-2"],
        ["node-1"],
        ["node-2"],
    ]


def test_two_nodes_lose_each_other_while_the_supervisor_hears_both(cluster):
    _, second, third = cluster.hosts
    cluster.start_trading()
    before = channels(second, third)
    separate(third, [second])
    cluster.wait_until(lambda: before - channels(second, third), "channels to time out")
    time.sleep(SILENCE_MILLISECONDS / 1000)
    second.heal()
    third.heal()
    assert cluster.verdict()["failovers"] > 0


def test_frames_go_in_ray_calls_when_a_firewall_admits_only_rays_ports(cluster):
    for host in cluster.hosts:
        host.drop(f'iifname "eth0" tcp flags syn / syn,ack tcp dport != {{ {RAY_PORTS} }}')
    cluster.start_trading()
    cluster.wait_for_more_trading()
    head, second, third = cluster.hosts
    assert channels(head, second) == channels(head, third) == channels(second, third) == set()
    # Only frames from the other nodes can make these grow.
    journals = [host.disk / "run" for host in (second, third)]
    sizes = list(map(size_of, journals))
    cluster.wait_for_more_trading()
    assert all(size_of(run) > size + 50_000 for run, size in zip(journals, sizes, strict=True))
    cluster.verdict()
    assert all(host.dropped() > 0 for host in cluster.hosts)


def test_the_run_finishes_without_a_node_that_stays_cut_off(cluster):
    head, second, third = cluster.hosts
    cluster.start_trading()
    separate(third, [head, second])
    assert cluster.verdict()["failovers"] > 0
    assert folders(head) == ["node-0", "node-1"]


@pytest.mark.parametrize("cluster", [("0", "1", "2")], indirect=True, ids=["labelled"])
def test_a_node_returns_at_another_address_with_its_disk_as_a_pod_does(cluster):
    head, _, third = cluster.hosts
    # Ray takes half a minute to give up the old node, and the run must outlast that.
    cluster.start_trading(pace=0.4)
    third.switch_off()
    third.move_to(f"{network.SUBNET}.99")
    third.switch_on()
    cluster.start_ray(third, "2")
    summary = cluster.verdict()
    assert summary["failovers"] > 0
    assert {actor["node"] for actor in summary["actors"]} == {0, 1, 2}
    assert folders(head) == ["node-0", "node-1", "node-2"]


def size_of(run):
    return sum(path.stat().st_size for path in run.rglob("*.journal"))
