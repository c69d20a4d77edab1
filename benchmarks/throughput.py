"""Messages a second: the engine alone in both builds, and the cluster beside a call per message.

Run it with the compiled build installed: `make bench`.
"""

import argparse
import gc
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from command import report, strikebook

from strikebook import __path__ as package
from strikebook.cluster import ray_launcher
from strikebook.cluster.build import is_compiled
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.cluster.disk import FileDisk
from strikebook.cluster.history import History
from strikebook.engine.away import RUNG
from strikebook.engine.inputs import AwayBooks, BulkQuote, RouteFill, RouteReturn
from strikebook.engine.message import Message
from strikebook.engine.option_class import OptionClass
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.sim import run_directory

ENGINE_MESSAGES = 600_000
BASELINE_CALLS = 5_000
REPEATS = 5


def class_inputs(directory: str) -> Iterator[bytes]:
    """Every packet that the only class of a stored run was given."""
    plan = run_directory.read_plan(directory)
    (name,) = (spec.name for spec in plan.machines.values() if spec.role == "class")
    for entry in History(FileDisk(Path(directory)), plan, name):
        yield from (packet for _, packet in entry.inputs)


def count(message: Message) -> int:
    """A quote side is one message, and so is a side's away ladder, however many quotes made it."""
    if isinstance(message, BulkQuote):
        return len(message.sides) // 3
    if not isinstance(message, AwayBooks):
        return 1
    ladders = at = 0
    while at < len(message.sides):
        ladders, at = ladders + 1, at + 2 + message.sides[at + 1] * RUNG
    return ladders


def time_engine(directory: str) -> float:
    """The best of several passes over decoded inputs, with every event produced."""
    packets = [packet_decoder().decode(packet) for packet in class_inputs(directory)]
    gc.freeze()
    best = float("inf")
    for _ in range(REPEATS):
        engine = OptionClass("X", RULEBOOKS["emerald"])
        start = time.perf_counter()
        for now, messages in packets:
            for message in messages:
                engine.handle(now, message)
            engine.tape.events, engine.tape.notices = [], []
        best = min(best, time.perf_counter() - start)
    return sum(count(message) for _, messages in packets for message in messages) / best


def engine_rate(directory: str, compiled: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        ignored = shutil.ignore_patterns("__pycache__", *([] if compiled else ["*.so", "*.pyd"]))
        shutil.copytree(package[0], f"{folder}/strikebook", ignore=ignored)
        command = [sys.executable, __file__, "--engine", directory]
        rate, was_compiled = json.loads(
            subprocess.check_output(command, env={**os.environ, "PYTHONPATH": folder})
        )
    assert was_compiled == compiled
    return float(rate)


class OneAtATime:
    """The baseline: the same engine in an actor, with no journal, standby or other role."""

    def __init__(self) -> None:
        self.engine = OptionClass("X", RULEBOOKS["emerald"])
        self.decode = packet_decoder().decode

    def handle(self, packet: bytes) -> bytes:
        now, messages = self.decode(packet)
        for message in messages:
            self.engine.handle(now, message)
        events, self.engine.tape.events = self.engine.tape.events, []
        return encode_packet(now, events)


def single_messages(directory: str) -> Iterator[tuple[bool, bytes]]:
    """Each input by itself, a bulk quote side by side, and whether trading has begun."""
    is_trading = False
    for now, messages in map(packet_decoder().decode, class_inputs(directory)):
        for message in messages:
            if isinstance(message, BulkQuote):
                is_trading = True
                for at in range(0, len(message.sides), 3):
                    side = BulkQuote(message.ref, message.member, message.sides[at : at + 3])
                    yield True, encode_packet(now, [side])
            elif not isinstance(message, RouteFill | RouteReturn):
                yield is_trading, encode_packet(now, [message])


def baseline_rate(directory: str) -> float:
    with ray_launcher.embedded(1):
        import ray

        actor: Any = ray.remote(OneAtATime).options(enable_task_events=False).remote()
        timed: list[bytes] = []
        for is_trading, packet in single_messages(directory):
            if not is_trading:
                ray.get(actor.handle.remote(packet))
            elif len(timed) == BASELINE_CALLS:
                break
            else:
                timed.append(packet)
        start = time.perf_counter()
        ray.get([actor.handle.remote(packet) for packet in timed])
        return len(timed) / (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--engine", metavar="DIR", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.engine:
        print(json.dumps([time_engine(args.engine), is_compiled()]))
        return
    if not is_compiled():
        sys.exit("This needs the compiled build: run `make bench`.")
    with tempfile.TemporaryDirectory() as directory:
        flow = ["--runtime", "local", "--classes", "1", "--messages", str(ENGINE_MESSAGES)]
        strikebook("stress", *flow, "--out", directory)
        rates = {
            "engine_interpreted": engine_rate(directory, compiled=False),
            "engine_compiled": engine_rate(directory, compiled=True),
            "one_call_per_message": baseline_rate(directory),
        }
    summary = strikebook("stress")
    rates["cluster"] = summary["messages"] / summary["seconds"]
    ratios = {
        "compiled_to_interpreted": rates["engine_compiled"] / rates["engine_interpreted"],
        "cluster_to_one_call_per_message": rates["cluster"] / rates["one_call_per_message"],
    }
    report({f"{name}_per_second": rate for name, rate in rates.items()} | ratios, args.json)


if __name__ == "__main__":
    main()
