"""The console's routes and guards, on loopback."""

import json
import socket
import time
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families

from strikebook.cli.web import guards, routes, server
from strikebook.cli.web.server import serving
from strikebook.sim.console.station import Station
from strikebook.sim.watcher import Watcher
from tests.console.rig import fetch, live_console, live_station

HALT = {"verb": "halt", "target": "emerald.class.XYZ"}


@pytest.fixture(scope="module")
def console():
    with live_console() as opened:
        yield opened


@pytest.fixture
def unstarted():
    with serving(Station(Watcher(), None, is_joined=False), "127.0.0.1", 0) as url:
        yield url


def metrics(url):
    families = text_string_to_metric_families(fetch(url, "/metrics", Authorization="").text)
    return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}


def await_health(url, status):
    for _ in range(600):
        if (health := fetch(url, "/health", Authorization="")).status == status:
            return json.loads(health.text)
        time.sleep(0.1)
    raise AssertionError(health.text)


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/api/action", HALT, {"Authorization": ""}, 401),
        ("/api/action", HALT, {"Authorization": "Bearer wrong"}, 401),
        ("/api/action", HALT, {"Authorization": "Bearer é"}, 401),
        ("/api/state", None, {"Authorization": ""}, 401),
        ("/api/action", HALT, {"Origin": "http://other.example"}, 403),
        ("/api/action", HALT, {"Origin": "http://127.0.0.1:1"}, 403),
        ("/api/action", HALT, {"Origin": "null"}, 403),
        ("/api/action", HALT, {"Host": "other.example"}, 403),
        ("/metrics", None, {"Host": "localhost.example"}, 403),
        ("/", None, {"Host": "["}, 403),
        ("/", None, {"Host": "localhost:9000"}, 200),
        ("/api/action", None, {}, 405),
        ("/routes.py", None, {}, 404),
        ("/api/action", HALT | {"target": "x" * 2_000}, {}, 413),
        ("/api/action", {"verb": "explode"}, {}, 400),
        ("/api/action", "[" * 1_000, {}, 400),
        ("/api/action", HALT | {"target": "nothing"}, {}, 400),
        ("/api/state?series=x", None, {}, 400),
    ],
)
def test_a_request_is_judged_before_it_does_anything(console, path, body, headers, status):
    station, url = console
    response = fetch(url, path, body, **headers)
    assert response.status == status
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert all(entry.tone != "action" for entry in list(station.chronicle.entries))


def test_health_and_metrics_fail_and_recover_with_a_node(console):
    station, url = console
    runtime = station.controls.runtime
    assert await_health(url, 200) == {"healthy": True, "problems": []}
    assert metrics(url)["strikebook_classes", "open", "pearl"] == 1
    station.submit(lambda: runtime.power(1, on=False)).result(60)
    assert "no answer from" in await_health(url, 503)["problems"][0]
    failing = metrics(url)
    assert failing["strikebook_actor_up", "standby.1", "1", "standby"] == 0
    assert failing["strikebook_healthy",] == 0
    station.submit(lambda: runtime.power(1, on=True)).result(60)
    await_health(url, 200)
    assert metrics(url)["strikebook_failovers_total",] > 0


def test_it_is_unhealthy_before_trading(unstarted):
    assert await_health(unstarted, 503)["problems"] == ["not trading: starting"]
    assert metrics(unstarted) == {("strikebook_healthy",): 0}


def test_an_action_that_the_driver_does_not_take_up_is_dropped(monkeypatch):
    monkeypatch.setattr(routes, "PATIENCE_SECONDS", 0)
    station = live_station()
    with serving(station, "127.0.0.1", 0) as url:
        assert fetch(url, "/api/action", HALT).status == fetch(url, "/health").status == 503
    station.observe(station.controls.runtime)
    assert (list(station.chronicle.entries), station.last) == ([], None)


def test_actions_are_limited_in_rate(unstarted, monkeypatch):
    clock = type("Clock", (), {"monotonic": lambda: 0})
    monkeypatch.setattr(guards, "time", clock)
    assert [fetch(unstarted, "/api/action", HALT).status for _ in range(11)] == [503] * 10 + [429]
    clock.monotonic = lambda: 5
    assert fetch(unstarted, "/api/action", HALT).status == 503


@pytest.mark.parametrize("limit", ["MOST_CONNECTIONS", "CONNECTION_SECONDS"])
def test_a_connection_past_a_limit_is_closed(unstarted, monkeypatch, limit):
    monkeypatch.setattr(server, limit, 0)
    with socket.create_connection(("127.0.0.1", urlsplit(unstarted).port), 20) as idle:
        assert idle.recv(1) == b""


def test_bad_options_get_one_line(refusal, unstarted):
    port = urlsplit(unstarted).port
    assert f"port {port}: address already in use" in refusal("stress", "--console-port", port)
    assert "not an IP address" in refusal("stress", "--console-host", "here")
    assert "--pace must be from" in refusal("stress", "--pace", "nan")
    assert "no --seeds" in refusal("chaos", "--console", "--seeds", 2)
