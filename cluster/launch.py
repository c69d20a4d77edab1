"""Opens a runtime by name. Ray is imported only once its launcher has set it up."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from strikebook.cluster.disk import FileDisk
from strikebook.cluster.local import LocalRuntime
from strikebook.cluster.plan import Catalog
from strikebook.cluster.runtime import Runtime

RuntimeName = Literal["local", "ray"]


@contextlib.contextmanager
def launch_local(catalog: Catalog, seed: int, root: Path | None) -> Iterator[LocalRuntime]:
    """Without a root, the disks are simulated."""
    runtime = LocalRuntime(catalog, seed, None if root is None else FileDisk(root))
    try:
        yield runtime
    finally:
        runtime.stop()


@contextlib.contextmanager
def launch_ray(
    catalog: Catalog, root: Path, nodes: int | None, address: str | None
) -> Iterator[tuple[Runtime, int]]:
    """The runtime, and how many nodes to use: by default one embedded, or all of a user's."""
    from strikebook.cluster import ray_launcher

    cluster = ray_launcher.joined(address, nodes) if address else ray_launcher.embedded(nodes or 1)
    with cluster as members:
        from strikebook.cluster.ray_runtime import RayRuntime

        runtime = RayRuntime(catalog, members, root)
        try:
            yield runtime, nodes or members.count()
        finally:
            runtime.abandon()
