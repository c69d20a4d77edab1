"""Outages beside Ray's own actor restart, and recovery after a short run and a long one.

With --soak, also 2,000 seeds on the local runtime and 100 real faults, which takes half an hour.
"""

import argparse
import os
import signal
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from command import report, strikebook

from strikebook.cluster import ray_launcher
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.runtime import new_process
from strikebook.sim import catalog, config, run_directory

SHORT_RUN = 600_000
TRIALS = {
    "kill": ("kill", 15, "class", 2),
    "kill_with_both_cores_full": ("kill", 9, "class", 10),
    "freeze": ("freeze", 7, "class", 2),
    "node": ("node", 5, "1", 2),
}


class Empty:
    def pid(self) -> int:
        return os.getpid()


def ray_restart_ms() -> float:
    """From SIGKILL to the next answer of an empty actor, on an idle cluster."""
    with ray_launcher.embedded(1):
        import ray

        actor: Any = ray.remote(Empty).options(max_restarts=-1, max_task_retries=-1).remote()
        outages = []
        for _ in range(9):
            pid = ray.get(actor.pid.remote())
            time.sleep(0.5)
            start = time.perf_counter()
            os.kill(pid, signal.SIGKILL)
            ray.get(actor.pid.remote())
            outages.append(1000 * (time.perf_counter() - start))
    return median(outages)


def outages_ms(kind: str, count: int, target: str, pace: int) -> list[float]:
    """In the default chaos market, at `pace` rounds of 7,500 messages a second."""
    settings = Path(config.shipped()["chaos"]).read_text() + f"rounds_a_second = {pace}\n"
    for number in range(count):
        at = 1000 + number * 3037
        settings += f'[[faults]]\nkind = "{kind}"\nat = "{at}ms"\ntarget = "{target}"\n'
    summary = strikebook("chaos", "--messages", 7_500 * pace * 3 * count, config=settings)
    return [fault["outage_ms"] for fault in summary["faults"]]


def recovery(messages: int) -> tuple[float, float]:
    """Milliseconds to load every copy of the exchange from disk, and the run's peak MiB."""
    with tempfile.TemporaryDirectory() as directory:
        flags = ("--runtime", "local", "--classes", 4, "--messages", messages, "--out", directory)
        peak = strikebook("stress", *flags)["peak_mib"]
        plan = run_directory.read_plan(directory)
        hosts = [host for host in plan.hosts.values() if host.name not in plan.outside_hosts()]
        start = time.perf_counter()
        for host in hosts:
            new_process(
                host.name, plan, catalog.build, FileDisk(Path(directory, host.folder)), 1, 0
            )
        return 1000 * (time.perf_counter() - start), peak


def soak() -> dict[str, float]:
    settings = Path(config.shipped()["chaos"]).read_text() + "count = 100\noverlap = 0.2\n"
    runs = {
        "seeds": strikebook("chaos", "--runtime", "local", "--seeds", 2000),
        "real": strikebook("chaos", "--nodes", 3, "--messages", 3_000_000, config=settings),
    }
    figures = {}
    for name, summary in runs.items():
        figures[f"{name}_faults"] = len(summary["faults"])
        figures |= {f"{name}_{key}": summary[key] for key in ("failovers", "lost", "duplicated")}
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--soak", action="store_true")
    args = parser.parse_args()
    figures = {"ray_restart_median_ms": ray_restart_ms()}
    for name, trial in TRIALS.items():
        outages = outages_ms(*trial)
        figures |= {f"{name}_median_ms": median(outages), f"{name}_longest_ms": max(outages)}
    figures["kill_to_ray_restart"] = figures["kill_median_ms"] / figures["ray_restart_median_ms"]
    saturated = strikebook("stress", "--nodes", 2, "--messages", 6_000_000)
    figures["false_failovers_in_a_saturated_run"] = saturated["failovers"]
    (short_ms, short_mib), (long_ms, long_mib) = recovery(SHORT_RUN), recovery(10 * SHORT_RUN)
    figures |= {"recovery_ms": short_ms, "recovery_ms_ten_times_as_long": long_ms}
    figures |= {"peak_mib": short_mib, "peak_mib_ten_times_as_long": long_mib}
    report(figures | (soak() if args.soak else {}), args.json)


if __name__ == "__main__":
    main()
