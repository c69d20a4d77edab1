"""Hosts on one machine, each with its own network, process IDs and disk.

A bridge in a further namespace joins them. No link, route or firewall rule is made in the machine's
own namespace, and no host has a route beyond the bridge.
"""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

import psutil

TOOLS = ("ip", "ss", "nft", "mount", "unshare", "nsenter")
SUBNET = "192.0.2"
"""Reserved for documentation, so no real host has such an address."""


def obstacle():
    """Why hosts cannot be made here, if they cannot."""
    if os.geteuid() != 0:
        return "making network namespaces needs root"
    if missing := [tool for tool in TOOLS if shutil.which(tool) is None]:
        return f"not installed: {', '.join(missing)} (from iproute2, nftables and util-linux)"
    trial = "ip link add br0 type bridge && ip link add type veth && nft add table inet trial"
    try:
        run("unshare", "--net", "--pid", "--fork", "--mount-proc", "sh", "-c", trial)
    except RuntimeError as error:
        return f"the kernel or container does not allow it: {error}"
    return None


def run(*words, text=None):
    words = list(map(str, words))
    done = subprocess.run(words, input=text, capture_output=True, text=True, timeout=60)
    if done.returncode:
        raise RuntimeError(f"{words[0]}: {done.stderr.strip()}")
    return done.stdout


class Host:
    def __init__(self, namespace, address, disk, mount_point):
        self.namespace = namespace
        self.address = address
        self.disk = disk
        """Where the test finds what this host has under `mount_point`."""
        self.mount_point = mount_point
        self.holder = self.first_process = None

    def switch_on(self):
        """When its first process ends, the kernel ends the rest. That one ends with its input, so
        no process outlives even a test that is killed."""
        self.disk.mkdir(exist_ok=True)
        boot = 'mount --bind "$0" "$1" && mount -t tmpfs shm /dev/shm && echo up && exec cat'
        apart = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"]
        words = [*self._on_network(), *apart, "sh", "-c", boot, self.disk, self.mount_point]
        self.holder = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.holder.stdout.readline() == b"up\n"
        (self.first_process,) = psutil.Process(self.holder.pid).children()

    def switch_off(self):
        if self.holder:
            self.holder.communicate(timeout=60)
        self.holder = self.first_process = None

    def start(self, *words, directory, **options):
        spaces = ["--net", "--mount", "--pid", f"--wdns={directory}"]
        enter = ["nsenter", "--target", self.first_process.pid, *spaces]
        return subprocess.Popen(list(map(str, [*enter, *words])), text=True, **options)

    def move_to(self, address):
        _ip(self.namespace, "address flush dev eth0")
        _ip(self.namespace, f"address add {address}/24 dev eth0")
        self.address = address

    def drop(self, condition):
        """Discard arriving packets in silence, as a dead switch or a strict firewall does."""
        rules = f"""table inet test {{
            chain arriving {{ type filter hook input priority 0; {condition} counter drop; }}
        }}"""
        run(*self._on_network(), "nft", "-f", "-", text=rules)

    def dropped(self):
        listing = json.loads(run(*self._on_network(), "nft", "--json", "list", "ruleset"))
        steps = [s for item in listing["nftables"] for s in item.get("rule", {}).get("expr", [])]
        return sum(step["counter"]["packets"] for step in steps if "counter" in step)

    def heal(self):
        run(*self._on_network(), "nft", "delete", "table", "inet", "test")

    def connections(self, peer):
        """The established ones, each as its port here and its port there."""
        words = ["ss", "-Htn", "state", "established", "dst", peer.address]
        rows = map(str.split, run(*self._on_network(), *words).splitlines())
        return {tuple(int(end.rpartition(":")[2]) for end in row[2:4]) for row in rows}

    def attempts_to_leave(self):
        """How often something here was aimed at an IPv4 address that has no route."""
        names, values = run(*self._on_network(), "cat", "/proc/net/snmp").splitlines()[:2]
        return int(values.split()[names.split().index("OutNoRoutes")])

    def _on_network(self):
        return ["ip", "netns", "exec", self.namespace]


@contextlib.contextmanager
def hosts(count):
    with contextlib.ExitStack() as stack:
        # Ray's socket paths must be short.
        base = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sb-", dir="/tmp")))
        mount_point = base / "own"
        mount_point.mkdir()
        prefix = f"strikebook-{secrets.token_hex(4)}"
        switch = stack.enter_context(_namespace(f"{prefix}-switch"))
        _ip(switch, "link add br0 up type bridge")
        made = []
        for number in range(count):
            name = stack.enter_context(_namespace(f"{prefix}-{number}"))
            host = Host(name, f"{SUBNET}.{number + 1}", base / f"disk-{number}", mount_point)
            _ip(
                switch, f"link add port{number} up master br0 type veth peer name eth0 netns {name}"
            )
            host.move_to(host.address)
            _ip(name, "link set eth0 up")
            _ip(name, "link set lo up")
            stack.callback(host.switch_off)
            host.switch_on()
            made.append(host)
        yield made


@contextlib.contextmanager
def _namespace(name):
    run("ip", "netns", "add", name)
    try:
        yield name
    finally:
        run("ip", "netns", "delete", name)


def _ip(namespace, command):
    run("ip", "-netns", namespace, *command.split())
