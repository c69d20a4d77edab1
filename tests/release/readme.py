"""Runs what README.md shows, in order, against the installed build: `make test-readme`.

Plain and `sh` blocks hold commands, `python` blocks are programs, and other blocks are passed over.
"""

import contextlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.processes import ROOT

BLOCKS = re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / "README.md").read_text(), re.M | re.S)
SETTING_UP = (".", "cd", "git", "pip")
"""The packaging tests cover these."""
PATIENCE_SECONDS = 240


def commands_in(block):
    lines = block.replace("\\\n", " ").splitlines()
    return list(filter(None, (shlex.split(line, comments=True) for line in lines)))


def made_small(words):
    """Add sizes that the README leaves open. Of a repeated option, the last counts."""
    if words[:2] == ["strikebook", "feed"]:
        return [*words, "--count", "1"]
    if words[:2] not in (["strikebook", "stress"], ["strikebook", "chaos"]):
        return words
    if "--seeds" in words:
        return [*words, "--seeds", "2"]
    if "--messages" in words:
        return words
    sizes = ["--messages", "20000"]
    if not {"--chain", "--classes", "--lobster"} & set(words):
        sizes += ["--classes", "1"]
    if words[1] == "chaos" and "--faults" not in words:
        sizes += ["--faults", "kill", "--nodes", "1"]
    if words[1] == "stress" and not {"--address", "--console", "--runtime"} & set(words):
        sizes += ["--runtime", "local"]  # Ray takes seconds to start, and `chaos` starts it.
    return words + sizes


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """How to start a command among a clone's files, but without its source."""
    folder = tmp_path_factory.mktemp("clone")
    for name in ("configs", "examples", "tests"):
        (folder / name).symlink_to(ROOT / name)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return {"cwd": folder, "env": {**os.environ, "PATH": path}, "stdin": subprocess.DEVNULL}


def run(words, place):
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **place)
    assert done.returncode == 0, f"{shlex.join(words)}\n{done.stdout}{done.stderr}"


@contextlib.contextmanager
def serving(words, place):
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **place) as server:
        try:
            assert any(line.startswith("ready") for line in server.stdout), shlex.join(words)
            yield
        finally:
            server.terminate()
    assert server.returncode == 0


def test_the_readme_shows_commands():
    assert any(re.search("^strikebook ", block, re.M) for _, block in BLOCKS)


@pytest.mark.parametrize(
    ("language", "block"),
    [
        pytest.param(language, block, id=f"block {number}")
        for number, (language, block) in enumerate(BLOCKS, 1)
        if language in ("", "sh", "python")
    ],
)
def test_each_block_runs(clone, language, block):
    """An exchange that a block serves stays up until the block ends."""
    with contextlib.ExitStack() as servers:
        for words in [["python", "-c", block]] if language == "python" else commands_in(block):
            if words[0] == "make":
                run(["make", "--dry-run", *words[1:]], {"cwd": ROOT})
            elif words[:2] == ["strikebook", "serve"]:
                servers.enter_context(serving([word for word in words if word != "&"], clone))
            elif words[0] in ("strikebook", "python", "pytest"):
                run(made_small(words), clone)
            else:
                assert words[0] in SETTING_UP, f"cannot run {words[0]}; mark output as ```text"
