"""The examples as a user runs them: outside the checkout, against the installed build."""

import re
import shutil
import subprocess
import sys

from tests.cli.processes import INSTALLED, ROOT, summary_of


def run(folder, *words):
    shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    words = [sys.executable, *words]
    done = subprocess.run(words, capture_output=True, text=True, cwd=folder, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_participant_from_the_users_own_module_trades_on_ray(tmp_path):
    printed = run(tmp_path, "-c", "import market_maker; exit(market_maker.main('ray', 'run'))")
    assert re.search(r"JOINER traded [1-9]\d* contracts", printed)
    assert summary_of(INSTALLED, "audit", tmp_path / "run")["audit"]["passed"]


def test_installing_gives_pytest_the_fixture(tmp_path):
    assert "2 passed" in run(tmp_path, "-m", "pytest", "--strict-markers", "test_failover.py")
