"""Installs the last commit as users do, and runs it far from the checkout: `make test-packaging`.

Each install gets a new environment and the newest dependencies that their bounds allow.
"""

import json
import os
import subprocess
import sys

import pytest

from tests.cli.processes import ROOT

NO_COMPILER = {"CC": "no-such-compiler"}
LIST_FILES = """
import pathlib, strikebook
root = pathlib.Path(strikebook.__file__).parent
print(*(path.relative_to(root) for path in root.rglob("*")))
"""


def run(*words, cwd, env=None):
    words, env = list(map(str, words)), {**os.environ, **(env or {})}
    done = subprocess.run(words, capture_output=True, text=True, cwd=cwd, env=env, timeout=3600)
    assert done.returncode == 0, f"{words}\n{done.stdout[-4000:]}{done.stderr[-4000:]}"
    return done.stdout


def wheel(folder, env):
    """By way of a source distribution, so that this is tested too."""
    run("git", "clone", "--quiet", ROOT, "clone", cwd=folder)
    run(sys.executable, "-m", "build", "--outdir", "dist", "clone", cwd=folder, env=env)
    (folder / "clone").rename(folder / "gone")
    return next((folder / "dist").glob("*.whl"))


def git_url(folder, env):
    return f"git+{ROOT.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=ROOT).strip()}"


def source_files():
    """Each tracked file that belongs in the package, by its path there."""
    folders = [path.name for path in (ROOT / "strikebook").iterdir() if path.is_symlink()]
    return set(run("git", "ls-tree", "-r", "--name-only", "HEAD", *folders, cwd=ROOT).split())


@pytest.mark.parametrize("source", [wheel, git_url])
@pytest.mark.parametrize("build", ["interpreted", "compiled"])
def test_an_install_runs_the_main_job_from_any_folder(tmp_path, build, source):
    env = NO_COMPILER if build == "interpreted" else {}
    python, command = (tmp_path / "venv/bin" / name for name in ("python", "strikebook"))
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run(python, "-m", "pip", "install", source(tmp_path, env), cwd=tmp_path, env=env)
    away = tmp_path / "a folder of one's own"
    away.mkdir()

    assert source_files() - set(run(python, "-c", LIST_FILES, cwd=away).split()) == set()
    assert run(command, "--version", cwd=away).split()[-1] == build
    run(command, "init", cwd=away)
    small = ("--classes", 2, "--messages", 20_000, "--out", "run", "--json")
    summary = json.loads(run(command, "stress", "strikebook.toml", *small, cwd=away))
    assert (summary["runtime"], summary["compiled"]) == ("ray", build == "compiled")
    assert summary["audit"]["passed"] and summary["trades"] > 0
    assert summary["digest"] in run(command, "replay", "run", cwd=away)
