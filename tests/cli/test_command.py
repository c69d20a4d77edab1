import json
import socket

import pytest

from tests.cli.processes import INSTALLED, SOURCE, finish, summary_of


@pytest.mark.parametrize(
    "words",
    [
        ("stress", "--runtime", "local", "--classes", 3, "--messages", 60_000),
        ("chaos", "--runtime", "local", "--seed", 3),
        ("chaos", "search-venues", "--runtime", "local"),
    ],
    ids=["stress", "chaos", "venues"],
)
def test_the_compiled_and_interpreted_builds_give_one_digest(words):
    compiled = summary_of(INSTALLED, *words, env={"PYTHONHASHSEED": "1"})
    interpreted = summary_of(SOURCE, *words, env={"PYTHONHASHSEED": "2"})
    assert (compiled["compiled"], interpreted["compiled"]) == (True, False)
    assert compiled["digest"] == interpreted["digest"]
    assert compiled["trades"] > 100


def test_logs_are_json_on_request():
    done = finish(SOURCE, "stress", "--runtime", "local", "--messages", 1000, "--log-json")
    assert "trading" in [json.loads(line)["event"] for line in done.stderr.splitlines()]
    assert "in another process, on the only node" in done.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("run", "missing.scn"), "missing.scn: No such file or directory"),
        (("audit", "docs"), "docs: no run is stored here"),
        (("stress", "missing.toml"), "missing.toml: no such file"),
        (("stress", "--classes", 10**6), "--classes must be 0 to 10000"),
        (("stress", "--nodes", 17), "an embedded cluster has 1 to 16 nodes"),
        (("stress", "--out", "README.md"), "README.md: cannot be used as a directory"),
        (("stress", "--runtime", "local", "--address", "auto"), "--address needs --runtime ray"),
        (("chaos", "--faults", "kil"), 'did you mean "kill"?'),
        (("chaos", "--faults", "node", "--nodes", 1), "a node fault needs --nodes 2"),
    ],
)
def test_bad_input_exits_2_with_one_line(words, message):
    done = finish(SOURCE, *words)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


def test_a_cluster_that_is_not_there_is_reported_at_once():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = finish(SOURCE, "stress", "--address", f"127.0.0.1:{unused.getsockname()[1]}")
    assert done.returncode == 2
    assert "cannot join the Ray cluster" in done.stderr
