"""Runs the command as a user does, and watches the processes that it starts."""

import contextlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
SOURCE = [sys.executable, "-m", "strikebook"]
"""The interpreted source in this checkout."""
INSTALLED = [sys.executable, "-P", "-m", "strikebook"]
"""The build that `make install` made."""


def finish(command, *words, env=None):
    words = [*command, *map(str, words)]
    env = {**os.environ, **(env or {})}
    return subprocess.run(words, capture_output=True, text=True, cwd=ROOT, env=env, timeout=240)


def summary_of(command, *words, env=None):
    done = finish(command, *words, "--json", env=env)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


@contextlib.contextmanager
def trading(*words, env=None):
    """A job that has begun to trade, with every process under it."""
    job = subprocess.Popen(
        [*INSTALLED, *map(str, words), "--log-json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, **(env or {})},
        start_new_session=True,
    )
    family = []
    try:
        assert any(
            entry["event"] == "trading" and entry["done"] for entry in map(json.loads, job.stderr)
        )
        family = psutil.Process(job.pid).children(recursive=True)
        yield job, family
    finally:
        job.kill()
        job.communicate()
        kill(family)


def kill(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def survivors(processes, seconds):
    deadline = time.monotonic() + seconds
    while (left := list(filter(_is_alive, processes))) and time.monotonic() < deadline:
        time.sleep(0.1)
    return left


def _is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
