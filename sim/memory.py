"""Refuses a run that cannot fit in memory, before the system would kill it."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import psutil

from strikebook.cluster.errors import BadInput

NODE_BYTES = 150 * 2**20
ACTOR_BYTES = 80 * 2**20
FEWEST_ACTORS = 5
SERIES_BYTES = 5 * 2**10

CGROUPS = Path("/sys/fs/cgroup")
OWN_GROUPS = Path("/proc/self/cgroup")
LAYOUTS = {"": ("memory.max", "anon"), "memory": ("memory.limit_in_bytes", "total_rss")}
"""Versions 2 and 1, by controller: the limit's file, and the use that cannot be reclaimed."""


def require_for_ray(nodes: int) -> None:
    needed = nodes * NODE_BYTES + FEWEST_ACTORS * ACTOR_BYTES
    _require(needed, "Ray and the fewest actors", "use fewer --nodes, or --runtime local")


def require_for_actors(count: int) -> None:
    _require(count * ACTOR_BYTES, f"{count:,} actors", "raise cluster.classes_per_actor")


def require_for_series(count: int) -> None:
    _require(count * SERIES_BYTES, f"{count:,} series", "list fewer --classes, or smaller chains")


def _require(needed: int, what: str, advice: str) -> None:
    free = min([psutil.virtual_memory().available, *_room_in_groups()])
    if needed > free:
        raise BadInput(
            f"too little memory: about {needed >> 20:,} MiB for {what}, "
            f"and {max(free, 0) >> 20:,} MiB is free; {advice}"
        )


def _room_in_groups() -> Iterator[int]:
    """A container's limit is not in what the system reports."""
    for line in OWN_GROUPS.read_text().splitlines() if OWN_GROUPS.exists() else ():
        _, controller, path = line.split(":", 2)
        if controller not in LAYOUTS:
            continue
        limit, used = LAYOUTS[controller]
        own = Path(path.lstrip("/"))
        for group in (CGROUPS / controller / part for part in (own, *own.parents)):
            # A group may be out of sight, or have "max" for no limit.
            with contextlib.suppress(OSError, ValueError, KeyError):
                uses = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
                yield int((group / limit).read_text()) - int(uses[used])
