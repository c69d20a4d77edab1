"""What every command shares: help, completion, a quick start, progress and one-line errors."""

import re
import shlex
import socket
import sys
import tomllib
from types import SimpleNamespace

import psutil
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from typer.testing import CliRunner

from strikebook.cli import commands, late_progress, main
from strikebook.cli.commands import COMMANDS
from strikebook.sim import memory
from tests.cli.processes import ROOT, finish

CHAIN = ROOT / "examples/chain.csv"
MIB = 2**20


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_shows_examples_that_it_accepts(cli, name):
    examples = re.findall(rf"^ +strikebook {name}\b(.*)$", cli(name, "--help").stdout, re.M)
    assert len(examples) == len(COMMANDS[name].examples) > 0
    for words in examples:
        commands.build(name).make_context(name, shlex.split(words))


def test_the_commands_page_names_every_command_and_no_other():
    rows = re.findall(r"^\| `strikebook (\w+)", (ROOT / "docs/commands.md").read_text(), re.M)
    assert set(rows) == set(COMMANDS)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("li", "listing"), ("stress --mes", "--messages"), ("chaos flash", "flash-crash")],
)
def test_the_shell_completes_commands_options_and_configurations(typed, offered):
    env = {"_STRIKEBOOK_COMPLETE": "complete_bash", "COMP_WORDS": f"strikebook {typed}"}
    env["COMP_CWORD"] = str(len(typed.split()))
    assert CliRunner().invoke(main.app, env=env, prog_name="strikebook").stdout.split() == [offered]


@pytest.mark.parametrize(
    "words", [("--help",), ("init", "-"), ("listing", CHAIN), ("status", "--help")]
)
def test_a_quick_command_loads_no_exchange(words):
    done = finish([sys.executable, "-X", "importtime", "-m", "strikebook"], *words)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "typer" in loaded) == (0, True)
    assert not loaded & {"ray", "aiohttp", "structlog", "strikebook.engine.option_class"}


def test_reading_a_chain_shows_progress_only_once_it_is_slow(cli, monkeypatch):
    monkeypatch.setattr(late_progress, "PATIENCE_SECONDS", 3600)
    quick = cli("listing", CHAIN)
    monkeypatch.setattr(late_progress, "PATIENCE_SECONDS", 0)
    slow = cli("listing", CHAIN)
    assert (quick.stderr, quick.stdout) == ("", slow.stdout)
    assert re.search("reading series +done=0 total=20", slow.stderr)


def test_each_command_on_a_stored_run_shows_progress(cli, tmp_path):
    cli("stress", "--chain", CHAIN, "--messages", 200, "--runtime", "local", "--out", tmp_path)
    for command, phase in {
        "audit": "auditing",
        "replay": "replaying",
        "records": "recording",
    }.items():
        assert phase in cli(command, tmp_path).stderr


def test_a_taken_port_is_named_with_its_option(refusal, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        message = refusal("serve", "--data", tmp_path / "new", "--fix-port", port)
    assert message == f"port {port} is taken; give another --fix-port"
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--classes", 1), "about 550 MiB for Ray and the fewest actors, and 2 MiB is free"),
        (("--classes", 4, "--runtime", "local"), "for 800 series, and 2 MiB is free"),
    ],
)
def test_too_little_memory_is_refused_before_anything_starts(refusal, monkeypatch, words, message):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2 * MIB))
    assert message in refusal("stress", *words)


@pytest.mark.parametrize(
    ("own", "folder", "limit", "used"),
    [
        ("0::/pod/app", "pod", "memory.max", "anon"),
        ("4:memory:/hidden\n1:cpu:/", "memory", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_a_containers_limit_counts(refusal, monkeypatch, tmp_path, own, folder, limit, used):
    (tmp_path / "own").write_text(own)
    (tmp_path / folder).mkdir()
    (tmp_path / folder / limit).write_text(f"{100 * MIB}\n")
    (tmp_path / folder / "memory.stat").write_text(f"file {50 * MIB}\n{used} {30 * MIB}\n")
    monkeypatch.setattr(memory, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path)
    assert "70 MiB is free" in refusal("stress", "--classes", 1)


def test_running_out_of_memory_gets_one_line():
    program = "from strikebook.cli import main; main.app = lambda: bytes(2**62); main.main()"
    done = finish([sys.executable, "-c", program])
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "out of memory" in done.stderr


def test_the_lock_pins_every_dependency_within_its_bounds():
    lines = re.findall(r"^[^#\s].*", (ROOT / "requirements.lock").read_text(), re.M)
    pins = dict(re.fullmatch(r"([\w-]+)==([\w.]+)(?: ; .*)?", line).groups() for line in lines)
    file = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wanted = [*file["build-system"]["requires"], *file["project"]["dependencies"]]
    for need in map(Requirement, wanted + file["project"]["optional-dependencies"]["dev"]):
        pin = pins.get(canonicalize_name(need.name))
        assert pin and pin in need.specifier, f"{need}: run `make lock`"
