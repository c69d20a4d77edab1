"""Starts an embedded Ray cluster that stays on loopback, or joins a user's.

Left alone, Ray probes cloud metadata addresses, posts a usage report, and finds its own address by
pointing a socket at a public DNS server. The embedded cluster stops all three, and keeps its token
and every other file in a private directory. Ray reads one of these settings as it is imported, so
this module imports it late, and nothing may import it earlier.
"""

import contextlib
import logging
import os
import secrets
import shutil
import signal
import socket
import sys
import tempfile
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

import strikebook
from strikebook.cluster.errors import BadInput

MAX_NODES = 16
NODE_LABEL = "strikebook-node"
"""A Ray label that names a node of a user's cluster, where addresses do not last."""
TOKEN = secrets.token_hex(32)
"""One for the life of this process, since Ray caches the first that it sees."""
SOCKET_PATH_ROOM = 28
"""Ray adds about 75 characters to its directory to name a socket, and the limit is 103."""

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
SYSTEM_CONFIG = {
    # A larger argument would take the slow way, through the object store.
    "max_direct_call_object_size": 8 * 2**20,
    "task_events_report_interval_ms": 0,
    "enable_metrics_collection": False,
    "enable_timeline": False,
    "worker_niceness": 0,
    "enable_worker_prestart": False,
}


class Nodes(ABC):
    """The Ray nodes that a plan's node numbers stand for."""

    is_embedded: bool

    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def id_of(self, node: int) -> str | None:
        """None while that node is away."""

    def power(self, node: int, on: bool) -> None:
        raise BadInput("only nodes of the embedded cluster can be added or killed")


class EmbeddedNodes(Nodes):
    is_embedded = True

    def __init__(self) -> None:
        from ray.cluster_utils import Cluster

        self.cluster: Any = Cluster()
        self.nodes: dict[int, Any] = {}
        self.highest = 0

    def count(self) -> int:
        return self.highest + 1

    def id_of(self, node: int) -> str | None:
        found = self.nodes.get(node)
        return None if found is None else str(found.node_id)

    def power(self, node: int, on: bool) -> None:
        if on and node not in self.nodes:
            head = {"_system_config": SYSTEM_CONFIG, "no_monitor": True} if node == 0 else {}
            with _own_sigterm_handler():
                self.nodes[node] = self.cluster.add_node(
                    num_cpus=os.cpu_count() or 1,
                    node_ip_address="127.0.0.1",
                    include_dashboard=False,
                    include_log_monitor=False,
                    **head,
                )
            self.highest = max(self.highest, node)
        elif not on and node in self.nodes:
            leaving = self.nodes.pop(node)
            _kill(_processes_of(leaving))
            self.cluster.remove_node(leaving, allow_graceful=False)

    def shut_down(self, others: set[int]) -> None:
        """End every process that was started since `others` were listed, frozen ones too."""
        started = [child for child in psutil.Process().children() if child.pid not in others]
        victims = _with_descendants(started)
        _kill(victims)
        self.cluster.shutdown()
        psutil.wait_procs(victims, timeout=2, callback=None)


class JoinedNodes(Nodes):
    is_embedded = False

    def __init__(self) -> None:
        import ray

        here = ray.get_runtime_context().get_node_id()
        alive = sorted(self._alive(), key=lambda node: (node[0] != here, node[1], node[0]))
        self.nodes = list(alive)

    def count(self) -> int:
        return len(self.nodes)

    def id_of(self, node: int) -> str | None:
        """A node that comes back has a new ID, and is known by its label, or else its address."""
        alive = self._alive()
        if self.nodes[node] not in alive:
            name = self.nodes[node][1]
            again = [other for other in alive if other[1] == name and other not in self.nodes]
            if not again:
                return None
            self.nodes[node] = again[0]
        return self.nodes[node][0]

    def _alive(self) -> list[tuple[str, str]]:
        import ray

        nodes: list[dict[str, Any]] = ray.nodes()  # type: ignore[no-untyped-call]
        return [
            (node["NodeID"], node["Labels"].get(NODE_LABEL, node["NodeManagerAddress"]))
            for node in nodes
            if node["Alive"]
        ]


@contextlib.contextmanager
def embedded(nodes: int) -> Iterator[Nodes]:
    if not 1 <= nodes <= MAX_NODES:
        raise BadInput(f"an embedded cluster has 1 to {MAX_NODES} nodes, not {nodes}")
    is_roomy = len(tempfile.gettempdir()) + len("/sb-12345678") <= SOCKET_PATH_ROOM
    home = Path(tempfile.mkdtemp(prefix="sb-", dir=None if is_roomy else "/tmp"))
    (home / "ray_bootstrap_config.yaml").write_text("max_workers: 0\n")
    private = {
        **QUIET,
        "HOME": str(home),
        "PYTHONUSERBASE": os.environ.get("PYTHONUSERBASE", str(Path.home() / ".local")),
        "RAY_TMPDIR": str(home),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": TOKEN,
    }
    others = {child.pid for child in psutil.Process().children()}
    with contextlib.ExitStack() as stack:
        stack.callback(shutil.rmtree, home, ignore_errors=True)
        stack.enter_context(_environment(private))
        import ray

        if ray._private.ray_constants.ENABLE_RAY_CLUSTER:
            raise RuntimeError("Ray was imported before the launcher could keep it on loopback")
        logging.getLogger("ray").setLevel(logging.ERROR)
        started = EmbeddedNodes()
        stack.callback(started.shut_down, others)
        for node in range(nodes):
            started.power(node, on=True)
        stack.callback(ray.shutdown)
        _connect(started.cluster.address)
        yield started


@contextlib.contextmanager
def joined(address: str, needed: int | None) -> Iterator[Nodes]:
    with _environment(QUIET):
        import ray

        try:
            _check_reachable(address)
            _connect(address)
        except (OSError, ValueError, RuntimeError, ray.exceptions.RayError) as error:
            cause = str(error).strip().splitlines()[0]
            raise BadInput(f"cannot join the Ray cluster at {address}: {cause}") from None
        try:
            nodes = JoinedNodes()
            if nodes.count() < (needed or 1):
                raise BadInput(f"{needed} nodes are needed, and {address} has {nodes.count()}")
            yield nodes
        finally:
            ray.shutdown()


def _check_reachable(address: str) -> None:
    """Ray would go on trying for minutes."""
    if address == "auto":
        return
    host, _, port = address.rpartition(":")
    if "://" in host or not host or not port.isdigit() or int(port) > 65535:
        raise ValueError("give the head node's HOST:PORT, or auto, and run this on a cluster node")
    socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()


def _connect(address: str) -> None:
    """Workers import from the driver's working directory first, so point that at this build."""
    import ray

    # Ray prints its own remarks, such as on each killed worker, to standard output.
    ray._private.worker.print_to_stdstream = lambda data, ignore_prefix: None
    script, sys.argv[0] = sys.argv[0], os.devnull
    try:
        with contextlib.chdir(Path(strikebook.__file__).parent.parent), _own_sigterm_handler():
            ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
    finally:
        sys.argv[0] = script


@contextlib.contextmanager
def _own_sigterm_handler() -> Iterator[None]:
    """Ray installs one of its own, which would skip the clean-up here."""
    handler = signal.getsignal(signal.SIGTERM)
    try:
        yield
    finally:
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)


@contextlib.contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _processes_of(node: Any) -> list[psutil.Process]:
    roots = [info.process for infos in node.all_processes.values() for info in infos]
    return _with_descendants([psutil.Process(root.pid) for root in roots if root.poll() is None])


def _with_descendants(roots: list[psutil.Process]) -> list[psutil.Process]:
    found = list(roots)
    for root in roots:
        with contextlib.suppress(psutil.NoSuchProcess):
            found += root.children(recursive=True)
    return found


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
