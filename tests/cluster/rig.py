"""A small run on simulated disks, which a test can stop, damage and start again."""

from msgspec.structs import replace

from strikebook.cluster.local import LocalRuntime
from strikebook.cluster.memory_disk import Media, MemoryDisk
from strikebook.engine.prices import MILLISECOND
from strikebook.sim import catalog, config, planning, values
from strikebook.sim.clock import START
from strikebook.sim.market.messages import CONDUCTOR, Allow, Prepare, Progress
from strikebook.sim.replay import replay
from strikebook.sim.session import Session
from strikebook.sim.watcher import Watcher

CLASS = "emerald.class.XAAA"


def small_config(**tables):
    brief = {"events": [{"kind": "close", "at": 0.4}], "market": {"expiries": 1, "strikes": 2}}
    small = values.override(config.load("search"), brief)
    return values.override(small, {"failover": {"fsync": True}, **tables})


class Rig:
    def __init__(self, nodes=3, keeps_history=True, **tables):
        settings = small_config(**tables)
        plan = planning.make_plan(settings, planning.choose_classes(settings, [], 2), nodes, 60)
        self.plan = replace(plan, keeps_history=keeps_history)
        self.media = Media(0)
        self.disk = MemoryDisk(self.media)
        self.done = 0
        self.start()
        self.runtime.converge()
        self.runtime.inject(CONDUCTOR, START, [Prepare()])
        self.runtime.settle()

    def start(self):
        self.runtime = LocalRuntime(catalog.build, 0, self.disk)
        self.runtime.start(self.plan)

    def crash(self):
        """Every process ends at once, and the disks lose what was not synced."""
        self.runtime.stop()
        self.media.lose_power("")

    def allow(self, rounds):
        self.runtime.inject(CONDUCTOR, START, [Allow(rounds)])

    def run(self, milliseconds):
        """How many rounds are done after this much more time."""
        self.runtime.advance(int(milliseconds * MILLISECOND))
        reports = [m.done for _, _, m in self.runtime.collect() if isinstance(m, Progress)]
        self.done = max([self.done, *reports])
        return self.done

    def trade_to(self, rounds):
        self.allow(rounds)
        self.runtime.wait_until(lambda: self.run(1) >= rounds, "trading")

    def copies(self, machine=CLASS):
        grant = self.runtime.grants()[machine]
        return grant.primary, grant.standby

    def latest_segment(self, host, machine=CLASS):
        folder = f"{self.plan.hosts[host].folder}/{machine}/"
        return max(path for path in self.media.files if path.startswith(folder))

    def finish(self):
        """Recover from the disks alone, trade to the end, and require a clean audit and replay."""
        self.runtime.stop()
        self.runtime = LocalRuntime(catalog.build, 0, self.disk)
        summary = Session(self.runtime, Watcher()).run(self.plan)
        assert summary.audit.violations == []
        assert summary.messages == planning.conductor_of(self.plan).messages
        if self.plan.keeps_history:
            replayed = replay(self.disk, self.plan, Watcher())
            assert (replayed.differences, replayed.digest) == ([], summary.digest)
        return summary
