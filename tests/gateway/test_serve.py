"""A live exchange on Ray, with QuickFIX as its client."""

import contextlib
import json
import os
import signal
import subprocess

import psutil
import pytest

from strikebook.gateway.fix.dictionary import MESSAGES
from strikebook.gateway.fix.session import ADMIN
from tests.cli.processes import ROOT, SOURCE, finish, kill, summary_of, survivors
from tests.gateway.fix_peer import EXCHANGE, leg, order, pick, series

BRK, FAST, STOCKS, COPY = "BRK EMERALD", "FAST EMERALD", "BRK PEARL", "BRK EMERALD-DROP"
FEED_PORT = 20_000 + os.getpid() % 600 * 16


@contextlib.contextmanager
def serving(*words):
    command = [*SOURCE, "serve", *map(str, words), "--feed-port", str(FEED_PORT)]
    job = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)
    try:
        ready, fix, *_ = job.stdout.readline().split()
        assert ready == "ready"
        yield job, int(fix.rpartition(":")[2])
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            family = psutil.Process(job.pid).children(recursive=True)
            job.terminate()
            job.communicate(timeout=60)
            left = survivors(family, 5)
            kill(left)
            assert left == []


def kill_actor(data, name):
    status = json.loads(finish(SOURCE, "status", "--data", data, "--json").stdout)
    (pid,) = (actor["pid"] for actor in status["actors"] if actor["name"] == name)
    os.kill(pid, signal.SIGKILL)


def prices_on_the_feed(data):
    """It joins late, so these come from the refresh service."""
    lines = finish(SOURCE, "feed", "emerald-tom", "--data", data, "--json", "--count", 16).stdout
    return {str(value) for line in lines.splitlines() for value in json.loads(line).values()}


def trade_every_type(client, data):
    def ask(count, kind, fields, session=BRK):
        client.send(session, kind, fields)
        return client.take(session, count)

    legs = f"555=2|{leg(50, 1)}|{leg(55, 2)}"
    assert pick(ask(1, "D", order("a")), 150) == ["0"]
    assert pick(ask(1, "G", "41=a|" + order("b", 6)), 150) == ["5"]
    assert pick(ask(1, "H", "11=b|55=XYZ"), 20) == ["3"]
    assert pick(ask(1, "F", "11=c|41=b|60=NOW"), 150) == ["4"]
    assert pick(ask(1, "F", "11=d|41=b|60=NOW"), 35) == ["9"]
    assert pick(ask(1, "D", order("e", strike=1)), 150) == ["8"]
    assert pick(ask(1, "D", order("f").replace("38=5|", "")), 35) == ["3"]
    assert pick(ask(1, "AB", f"11=g|38=1|40=2|44=0.51|59=0|60=NOW|204=0|{legs}"), 150) == ["0"]
    assert pick(ask(1, "AC", "11=h|41=g|38=2|40=2|44=0.52|60=NOW"), 150) == ["5"]
    assert pick(ask(2, "F", "11=i|9100=31|60=NOW"), 150) == ["6", "4"]
    sides = "552=2|54=1|11=j|78=1|80=5|204=0|54=2|11=k|78=1|80=5|204=1"
    prime = ask(4, "s", f"548=x|549=2|38=5|40=2|44=1.05|{series()}|60=NOW|{sides}")
    assert pick(prime, 11, 150) == ["j 0", "k 0", "j 2", "k 2"]
    sides = "73=2|11=l|78=1|80=1|204=0|11=m|78=1|80=1|204=0"
    crossed = ask(8, "As", f"548=y|549=4|38=1|40=2|44=0.60|60=NOW|{sides}|{legs}")
    assert pick(crossed, 442).count("2") == 4
    stock = "11=a|55=ABC|54=1|38=100|40=2|44=10.12|59=0|60=NOW|9303=N"
    assert pick(ask(2, "D", stock, STOCKS), 150) == ["0", "D"]
    assert pick(ask(1, "AB", f"11=b|38=1|40=1|59=0|60=NOW|204=0|{legs}", STOCKS), 35) == ["j"]
    for name in "abcdef":
        client.send(FAST, "D", order(name, price="0.50"))
    assert "CB" in pick(client.take(FAST, 7), 35)
    review = finish(
        SOURCE, "operate", "--data", data, "review", "BRK", "XYZ", prime[0]["37"], "bust"
    )
    assert "nullified" in review.stdout
    assert pick(client.take(COPY, 10), 20) == ["0"] * 8 + ["1"] * 2


def test_quickfix_trades_every_type_through_both_kills_and_a_restart(tmp_path):
    pytest.importorskip("quickfix")
    from tests.gateway.quickfix_peer import QuickFix

    data = tmp_path / "data"
    (tmp_path / "a.scn").write_text(EXCHANGE)
    with contextlib.ExitStack() as stack:
        with serving(tmp_path / "a.scn", "--data", data, "--fix-port", 0) as (_, port):
            client = QuickFix(port, [BRK, FAST, STOCKS, COPY], tmp_path)
            stack.callback(client.initiator.stop, True)
            client.wait_for_logons()
            trade_every_type(client, data)
            assert client.types == MESSAGES.keys() - ADMIN | {"3"}
            for victim in ("emerald.class.XYZ", "gateway"):
                names = [f"{victim}-{number}" for number in range(200)]
                for at, name in enumerate(names):
                    client.send(BRK, "D", order(name, 1, "0.45", symbol=("XYZ", "QQQ")[at % 2]))
                    if at == 100:
                        kill_actor(data, victim)
                assert pick(client.take(BRK, 200), 11, 150) == [f"{name} 0" for name in names]
            client.wait_for_logons()
            assert {"0.40", "1.10"} <= prices_on_the_feed(data)
        with serving("--data", data, "--fix-port", port):
            client.wait_for_logons()
            client.send(BRK, "F", "11=all|9100=31|60=NOW")
            assert pick(client.take(BRK, 401), 150) == ["6"] + ["4"] * 400
    assert client.rejects == []
    assert all(inbox.empty() for inbox in client.inboxes.values())
    summary = summary_of(SOURCE, "audit", data)
    assert (summary["lost"], summary["duplicated"], summary["trades"]) == (0, 0, 3)
    assert summary["digest"] in finish(SOURCE, "replay", data).stdout
