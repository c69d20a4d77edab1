"""What the live console costs: stress runs with a polling page, against runs with no console.

The page is a thread that asks what a browser's would, as often. Drawing is left out, since it is
the browser's work. The two kinds of run take turns, so that a machine's drift falls on both.
Where that drift is larger than the cost, go by the page's share of the CPU, which is measured in a
market so slow that trading takes next to none.
"""

import argparse
import contextlib
import http.client
import json
import os
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from urllib.parse import urlsplit

import job as family
from command import report, strikebook

POLL_SECONDS = 1
WINDOW_SECONDS = 8


def poll(url: str, is_open: Callable[[], bool], readings: list[int]) -> None:
    address = urlsplit(url)
    headers = {"Authorization": f"Bearer {address.fragment.removeprefix('token=')}"}
    while is_open():
        started = time.monotonic()
        page = http.client.HTTPConnection(address.netloc)
        with contextlib.closing(page), contextlib.suppress(OSError, http.client.HTTPException):
            page.request("GET", "/api/state", headers=headers)
            if b'"tape"' in (state := page.getresponse().read()):
                readings.append(len(state))
        time.sleep(max(0, started + POLL_SECONDS - time.monotonic()))


def start(words: list[str]) -> tuple[subprocess.Popen[str], str]:
    command = [sys.executable, "-P", "-m", "strikebook", *words]
    command += ["--console", "--json", "--log-json"]
    job = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert job.stderr is not None
    return job, next(json.loads(line)["url"] for line in job.stderr if '"url"' in line)


def cpu_share(classes: str) -> float:
    """Of all cores: what every process of the run uses with a page open, less without one."""
    job, url = start(["stress", "--classes", classes, "--messages", "20000", "--pace", "0.05"])
    assert job.stderr is not None
    next(line for line in job.stderr if '"trading"' in line)
    poll(url, until(3), [])  # The first readings import their code.
    extra = 0.0
    for has_page in (True, False, False, True):
        before = sum(sum(process.cpu_times()[:2]) for process in family.family(job.pid))
        poll(url, until(WINDOW_SECONDS), []) if has_page else time.sleep(WINDOW_SECONDS)
        after = sum(sum(process.cpu_times()[:2]) for process in family.family(job.pid))
        extra += (after - before) * (1 if has_page else -1)
    job.terminate()
    job.communicate()
    return extra / (2 * WINDOW_SECONDS * (os.cpu_count() or 1))


def until(seconds: float) -> Callable[[], bool]:
    end = time.monotonic() + seconds
    return lambda: time.monotonic() < end


def watched(words: list[str], readings: list[int]) -> dict[str, float]:
    job, url = start(words)
    page = threading.Thread(target=poll, args=(url, lambda: job.poll() is None, readings))
    page.start()
    output, errors = job.communicate()
    page.join()
    if job.returncode:
        sys.exit(f"{' '.join(words)} failed: {output}{errors}")
    summary: dict[str, float] = json.loads(output)
    return summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", default="4000000")
    parser.add_argument("--classes", default="8")
    parser.add_argument("--runtime", default="ray")
    parser.add_argument("--pairs", type=int, default=5)
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    words = ["stress", "--messages", given.messages, "--classes", given.classes]
    words += ["--runtime", given.runtime]
    rates: dict[bool, list[float]] = {False: [], True: []}
    readings: list[int] = []
    for pair in range(given.pairs):
        for has_page in (False, True) if pair % 2 else (True, False):
            summary = watched(words, readings) if has_page else strikebook(*words)
            rates[has_page].append(summary["messages"] / summary["seconds"])
    if not readings:
        sys.exit("the runs were over before the page read anything; raise --messages")
    ratios = [shown / plain for shown, plain in zip(rates[True], rates[False], strict=True)]
    figures = {
        "messages_a_second_without_console": statistics.median(rates[False]),
        "messages_a_second_with_a_page": statistics.median(rates[True]),
        "median_ratio": statistics.median(ratios),
        "lowest_ratio": min(ratios),
        "highest_ratio": max(ratios),
        "percent_of_all_cpu": 100 * cpu_share(given.classes),
        "readings_a_run": len(readings) / given.pairs,
        "bytes_a_reading": statistics.median(readings),
    }
    report(figures, given.json)


if __name__ == "__main__":
    main()
