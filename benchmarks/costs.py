"""The demo on two nodes beside the local runtime, where its CPU goes, and what shards divide.

The parts of the CPU come from doing a stored run's steps again with a stopwatch on each: once for
the participants, and twice for the exchange, which has standbys. What remains of the actors'
measured CPU is links, sockets, snapshots and the cost of sharing cores.
"""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median

import job
from command import report

from strikebook.actors.machine import Outbox
from strikebook.cluster.build import collect_garbage_rarely
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.history import History
from strikebook.cluster.journal import Journal
from strikebook.sim import catalog, run_directory
from strikebook.sim.audit.auditor import audit
from strikebook.sim.stress import Site
from strikebook.sim.watcher import Watcher

PAIRS = 3
SHARDED = ("nbbo", "router", "order-monitor", "arm")


def parts(directory: str) -> Counter[str]:
    disk, plan = FileDisk(Path(directory)), run_directory.read_plan(directory)
    decode, clock = packet_decoder().decode, time.process_time
    seconds: Counter[str] = Counter()
    for spec in plan.machines.values():
        machine, now, copies = catalog.build(spec), 0, 1 if spec.is_outside else 2
        part = "engine" if spec.role == "class" else "shared_roles"
        journal = Journal(disk.folder("again"), spec.name, fsync=False, keeps_history=False)
        journal.start_segment(b"")
        for entry in History(disk, plan, spec.name):
            out, start = Outbox(now), clock()
            packets = [(source, *decode(packet)) for source, packet in entry.inputs]
            decoded = clock()
            for source, sent_at, messages in packets:
                now = out.now = max(out.now, sent_at)
                machine.receive(source, messages, out)
            now, handled = out.now, clock()
            for messages in out.packets.values():
                encode_packet(now, messages)
            del packets, out
            encoded = clock()
            journal.write(entry)
            seconds["journal"] += copies * (clock() - encoded)
            seconds["codec"] += copies * (decoded - start + encoded - handled)
            seconds["participants" if spec.is_outside else part] += copies * (handled - decoded)
    return seconds


def cpu_figures() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as directory:
        measures = job.run(Site(out=directory), cluster={"nodes": 2})
        seconds, cpu = parts(directory), measures.cpu
        seconds["ray_and_driver"] = cpu["ray"] + cpu["driver"]
        seconds["links_and_the_rest"] = cpu.total() - seconds.total()
        seconds["all_while_trading"] = cpu.total()
        start = time.process_time()
        audit(FileDisk(Path(directory)), run_directory.read_plan(directory), Watcher())
        seconds["audit_afterwards"] = time.process_time() - start
    seconds.update({f"in_{role}_actors": cpu[role] for role in cpu.keys() - {"ray", "driver"}})
    each = 1e6 / measures.summary.messages
    return {f"microseconds_{name}": spent * each for name, spent in sorted(seconds.items())}


def shares() -> dict[str, float]:
    """The busiest shard's part of the exchange's work, in bytes handled and sent."""
    figures = {}
    for count in (1, 2, 4, 8):
        cluster = {f"{role.removeprefix('order-')}_shards": count for role in SHARDED}
        weights = job.run(Site("local"), run={"classes": 32}, cluster=cluster).weights
        inside = {name: weight for name, weight in weights.items() if name.startswith("emerald.")}
        for role in (*SHARDED, "halts"):
            most = max(weight for name, weight in inside.items() if name.split(".")[1] == role)
            figures[f"percent_{role}_of_{count}"] = 100 * most / sum(inside.values())
    return dict(sorted(figures.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    as_json = parser.parse_args().json
    collect_garbage_rarely()
    ways = {
        "local": (Site("local"), {}),
        "cluster": (Site(), {"nodes": 2}),
        "cluster_by_ray_calls": (Site(), {"nodes": 2, "channel": "ray"}),
    }
    rounds = [
        {name: job.run(site, cluster=cluster).rate for name, (site, cluster) in ways.items()}
        for _ in range(PAIRS)
    ]
    rates = {name: max(rates[name] for rates in rounds) for name in ways}
    figures = {f"{name}_per_second": rate for name, rate in rates.items()}
    ratios = [rates["cluster"] / rates["local"] for rates in rounds]
    figures |= {"cluster_to_local_median": median(ratios), "cluster_to_local_lowest": min(ratios)}
    figures["direct_channels_to_ray_calls"] = rates["cluster"] / rates["cluster_by_ray_calls"]
    report(figures | cpu_figures() | shares(), as_json)


if __name__ == "__main__":
    main()
