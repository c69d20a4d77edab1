"""What each release stored still opens. Add a folder for a new version; never remake an old one.

`finished-run` is `chaos config.toml --runtime local --nodes 2`. `interrupted-run` is the same
market under `stress`, stopped in the middle of a write. `served` is a live exchange that was cut
off after BRK's 123rd FIX message.
"""

import json
import tarfile
from pathlib import Path

import pytest

from tests.gateway.fix_peer import Peer, pick
from tests.gateway.rig import Rig

VERSIONS = sorted(path.parent for path in Path(__file__).parent.glob("samples/*/config.toml"))


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def samples(request):
    return request.param


def unpack(archive, folder):
    with tarfile.open(archive) as tar:
        for member in filter(tarfile.TarInfo.isfile, tar):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(tar.extractfile(member).read())


def last_line(result):
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout.splitlines()[-1])


def stock_trades(cli, folder):
    lines = cli("replay", folder, "--json").stdout.splitlines()
    return sum('"event": "trade"' in line and '"source": "pearl' in line for line in lines)


def test_a_scenario_passes(cli, samples):
    result = cli("run", samples / "scenario.scn", "--json")
    assert result.exit_code == 0, result.output
    assert '"away-fill"' in result.stdout


def test_a_configuration_runs(cli, samples):
    summary = last_line(cli("chaos", samples / "config.toml", "--runtime", "local", "--json"))
    assert summary["messages"] == 3_000
    assert [fault["kind"] for fault in summary["faults"]] == ["kill"]


def test_a_finished_run_audits_and_replays_as_it_was_stored(cli, samples, tmp_path):
    unpack(samples / "finished-run.tar.xz", tmp_path)
    stored = json.loads((tmp_path / "summary.json").read_text())
    for command in ("audit", "replay"):
        assert last_line(cli(command, tmp_path, "--json"))["digest"] == stored["digest"]
    resumed = last_line(cli("resume", tmp_path, "--runtime", "local", "--json"))
    assert (resumed["digest"], resumed["seconds"]) == (stored["digest"], stored["seconds"])
    assert cli("records", tmp_path).exit_code == 0
    rows = sum(path.read_text().count("\n") for path in tmp_path.rglob("clearing.csv"))
    assert rows > 2 * stored["trades"] - 2 * stock_trades(cli, tmp_path)


def test_an_interrupted_run_is_finished_from_its_snapshots(cli, samples, tmp_path):
    unpack(samples / "interrupted-run.tar.xz", tmp_path)
    assert not (tmp_path / "summary.json").exists()
    summary = last_line(cli("resume", tmp_path, "--runtime", "local", "--json"))
    assert (summary["messages"], summary["lost"], summary["duplicated"]) == (3_000, 0, 0)
    assert last_line(cli("replay", tmp_path, "--json"))["digest"] == summary["digest"]


@pytest.mark.parametrize("samples", VERSIONS[1:], ids=lambda folder: folder.name)
def test_a_live_exchange_comes_back_with_its_sessions_and_orders(cli, samples, tmp_path):
    unpack(samples / "served.tar.xz", tmp_path)
    rig = Rig(None, folder=tmp_path)
    peer = Peer(rig, number=123)
    assert pick(peer.ask("2", "7=2|16=2"), 11, 43) == ["kept Y"]
    assert pick(peer.ask("F", "11=last|41=kept|60=NOW"), 150, 38) == ["4 7"]
    rig.runtime.stop()
    assert last_line(cli("audit", tmp_path, "--json"))["trades"] == 1
    assert last_line(cli("replay", tmp_path, "--json"))["passed"]
