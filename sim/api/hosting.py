"""The cluster under an `Exchange`. It grows as classes and venues are listed."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, get_args

import structlog
from msgspec.structs import replace

from strikebook.cluster.errors import BadInput
from strikebook.cluster.launch import RuntimeName, launch_ray
from strikebook.cluster.local import LocalRuntime
from strikebook.cluster.memory_disk import Media, MemoryDisk
from strikebook.cluster.plan import Failover, MachineSpec, Plan, place
from strikebook.cluster.runtime import Runtime
from strikebook.sim import catalog, run_directory, values
from strikebook.sim.scenario.port import PORT
from strikebook.sim.scenario.runner import MOST_CLASS_ACTORS
from strikebook.sim.scenario.script import Script

_on_ray: list[None] = []
"""Not empty while this process has a Ray cluster, of which it can have one."""


@contextlib.contextmanager
def borrowing(runtime: RuntimeName) -> Iterator[None]:
    """What the command line would see to. Logs go to `logging`, unless the user chose otherwise."""
    if runtime not in get_args(RuntimeName):
        raise BadInput(str(values.unknown("runtime", str(runtime), get_args(RuntimeName))))
    with contextlib.ExitStack() as stack:
        if runtime == "ray":
            if _on_ray:
                raise BadInput("a process runs one exchange or job on Ray at a time")
            _on_ray.append(None)
            stack.callback(_on_ray.clear)
            if not structlog.is_configured():
                structlog.configure(logger_factory=structlog.stdlib.LoggerFactory())
                stack.callback(structlog.reset_defaults)
        yield


@contextlib.contextmanager
def hosting(runtime: RuntimeName, nodes: int, seed: int) -> Iterator["Hosting"]:
    with contextlib.ExitStack() as stack:
        stack.enter_context(borrowing(runtime))
        started: Runtime
        if runtime == "ray":
            root = stack.enter_context(run_directory.create(None)).root
            started, _ = stack.enter_context(launch_ray(catalog.build, root, nodes, None))
        else:
            started = LocalRuntime(catalog.build, seed, MemoryDisk(Media(seed)))
            stack.callback(started.stop)
        yield Hosting(started, nodes)


class Hosting:
    def __init__(self, runtime: Runtime, nodes: int) -> None:
        self.runtime = runtime
        # Simulated disks lose what was not synced when their node goes.
        self.plan = place([], nodes, Failover(fsync=isinstance(runtime, LocalRuntime)))

    def store(self, plan: Plan) -> None:
        self.plan = plan

    def missing(self, script: Script) -> list[MachineSpec]:
        """The machines that the script needs, and the plan lacks."""
        wanted = [MachineSpec(PORT, PORT, b"", PORT)]
        for venue in script.venues.values():
            directory = venue.directory
            classes = venue.listings.classes
            new = [s for s in classes if directory.option_class(s) not in self.plan.machines]
            wanted += catalog.venue_machines(directory, new, -(-len(new) // MOST_CLASS_ACTORS))
        return [spec for spec in wanted if spec.name not in self.plan.machines]

    def add(self, machines: list[MachineSpec]) -> None:
        """A running plan cannot gain machines, so the others start again from their journals."""
        old = self.plan
        if old.machines:
            self.runtime.stop()
        new = place([*old.machines.values(), *machines], old.nodes, old.failover)
        self.plan = replace(new, hosts=new.hosts | old.hosts, drained=old.drained)
        self.runtime.start(self.plan)
        self.recover()

    def recover(self) -> None:
        """Settling comes first: until a death is noticed, all still seems to be in order."""
        self.runtime.settle()
        self.runtime.converge()

    def look(self, machine: str, reader: Callable[[Any], object]) -> Any:
        """Read the copy that is serving, which after a fault may be the standby's."""
        runtime = self.runtime
        seen: list[object] = []

        def has_read() -> bool:
            runtime.settle()
            serving = [
                (status.traffic[machine].epoch, host)
                for host, status in runtime.statuses().items()
                if machine in status.traffic
            ]
            seen[:] = [runtime.look(max(serving)[1], machine, reader) if serving else None]
            return seen[0] is not None

        runtime.wait_until(has_read, machine)
        return seen[0]
