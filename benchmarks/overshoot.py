"""How far a member gets past a firm-wide limit while the trigger crosses a Ray cluster.

It runs the quote storm. Simulated time moves in rounds, so each figure counts from the start of the
round in which the limit was reached, and is an upper bound.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from statistics import median
from typing import Any

from command import report, strikebook

Event = dict[str, Any]
KEPT = ("fill", "purged", "arm-locked", "rate-exceeded")


def storm_events(seed: int) -> list[Event]:
    with tempfile.TemporaryDirectory() as directory:
        strikebook("stress", "quote-storm", "--seed", seed, "--nodes", 2, "--out", directory)
        command = [sys.executable, "-P", "-m", "strikebook", "replay", directory, "--json"]
        lines = subprocess.check_output(command, stderr=subprocess.DEVNULL).splitlines()
    return [event for event in map(json.loads, lines) if event["event"] in KEPT]


def contracts_after_locks(events: list[Event]) -> list[int]:
    """For each firm-wide lock, what the maker's quotes traded before each class had pulled them."""
    histories: dict[tuple[str, str], list[Event]] = defaultdict(list)
    for event in events:
        if event["event"] == "purged" or (event["event"] == "fill" and not event["id"]):
            histories[event["member"], event["class"]].append(event)
    totals = []
    for lock in events:
        if lock["event"] == "arm-locked" and lock["rule"] == "612.02(b)":
            totals.append(0)
            for symbol in lock["classes"]:
                for event in histories[lock["member"], symbol]:
                    if event["time"] >= lock["time"]:
                        if event.get("rule") == lock["rule"]:
                            break
                        totals[-1] += event.get("qty", 0)
    return totals


def contracts_past_rates(events: list[Event]) -> list[int]:
    """For each rate monitor that engaged, the count past its limit and the rest of that round."""
    fills = [event for event in events if event["event"] == "fill" and event["id"]]
    return [
        exceeded["count"]
        - exceeded["limit"]
        + sum(
            f["qty"]
            for f in fills
            if (f["member"], f["time"]) == (exceeded["member"], exceeded["time"])
        )
        for exceeded in events
        if exceeded["event"] == "rate-exceeded"
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    runs = [storm_events(seed) for seed in (1, 2, 3)]
    figures: dict[str, float] = {}
    for name, measure in (
        ("firm_lock", contracts_after_locks),
        ("rate_monitor", contracts_past_rates),
    ):
        contracts = [total for events in runs for total in measure(events)]
        figures[f"{name}_triggers"] = len(contracts)
        figures[f"{name}_median_contracts"] = median(contracts)
        figures[f"{name}_most_contracts"] = max(contracts)
    report(figures, args.json)


if __name__ == "__main__":
    main()
