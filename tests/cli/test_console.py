"""The console of the installed build, which must ship its page and read compiled machines."""

import json
import subprocess

from tests.cli.processes import INSTALLED
from tests.console.rig import fetch


def test_it_serves_its_page_and_reads_each_venue():
    words = ["stress", "watch", "--classes", "1", "--runtime", "local", "--messages", "20000"]
    command = [*INSTALLED, *words, "--pace", "0.1", "--log-json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        try:
            log = map(json.loads, job.stderr)
            url = next(entry["url"] for entry in log if entry["event"] == "console")
            assert any(entry["event"] == "trading" for entry in log)
            for path in ("/", "/console.js", "/console.css", "/icon.svg"):
                assert fetch(url, path).status == 200
            for venue in ("emerald", "sapphire", "pearl"):
                state = json.loads(fetch(url, f"/api/state?machine={venue}.class.XAAA").text)
                assert state["chosen"]["detail"]["view"]["ladder"]["name"].startswith("XAAA")
            assert fetch(url, "/api/action", {"verb": "hurry"}).status == 200
            job.communicate(timeout=240)
        finally:
            job.terminate()
    assert job.returncode == 0
