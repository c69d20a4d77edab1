"""The Python examples, on the source. tests/cli runs them on the installed build, and on Ray."""

import re
import runpy
import sys

from tests.cli.processes import ROOT, finish

EXAMPLES = ROOT / "examples"


def test_the_market_maker_trades(capsys):
    assert runpy.run_path(str(EXAMPLES / "market_maker.py"))["main"]() == 0
    assert re.search(r"JOINER traded [1-9]\d* contracts in XAAA", capsys.readouterr().out)


def test_the_failover_test_passes():
    plugin = ("--disable-plugin-autoload", "-p", "strikebook.sim.api.pytest_plugin")
    done = finish([sys.executable, "-m", "pytest"], *plugin, EXAMPLES / "test_failover.py")
    assert "2 passed" in done.stdout, done.stdout
