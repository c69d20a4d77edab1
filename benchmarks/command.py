"""Runs the installed command, as a user would."""

import json
import os
import subprocess
import sys
import tempfile
from typing import Any


def strikebook(*words: object, config: str = "") -> dict[str, Any]:
    """The command's summary, with the peak memory of its own process under `peak_mib`."""
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        file.write(config)
        file.flush()
        command = [sys.executable, "-P", "-m", "strikebook", *map(str, words), "--json"]
        command += [file.name] * bool(config)
        job = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert job.stdout is not None
        output = job.stdout.read()
        _, status, usage = os.wait4(job.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed: {output.decode()}")
    summary: dict[str, Any] = json.loads(output)
    return summary | {"peak_mib": usage.ru_maxrss / 1024}


def report(figures: dict[str, float], as_json: bool) -> None:
    if as_json:
        print(json.dumps(figures))
    for name, figure in () if as_json else figures.items():
        decimals = 0 if figure >= 100 or figure % 1 == 0 else 2
        print(f"{name.replace('_', ' '):<44}{figure:>14,.{decimals}f}")
