"""Exchanges on the local runtime with a console, and a plain client for it."""

import contextlib
import http.client
import json
import threading
from urllib.parse import urlsplit

from strikebook.cli.web.server import serving
from strikebook.engine.prices import MILLISECOND
from strikebook.sim import values
from strikebook.sim.config import load
from strikebook.sim.console.station import Station
from strikebook.sim.planning import choose_classes
from strikebook.sim.stress import Site, stress
from strikebook.sim.watcher import Watcher
from tests.gateway.rig import Rig

MARKUP = "<b>x</b>"
SCENARIO = f"""
venue pearl
stock XYZ close=50.00
member FIRM
open
order s1 FIRM sell 1000 XYZ 50.02
order s2 FIRM buy 300 XYZ 49.98
order s3 FIRM buy 200 XYZ 49.99 hidden

venue emerald
class XYZ
series C50 XYZ 2027-01-15 call 50
series P50 XYZ 2027-01-15 put 50
series C55 XYZ 2027-02-19 call 55
member {MARKUP}
member MM1 plmm=XYZ
open
quote MM1 C50 bid=100@1.00 ask=100@1.10
away AWAY1 C50 bid=7@1.05 ask=9@1.15
order o1 {MARKUP} buy 4 C50 1.10
"""


def run_market(watcher, rounds, out=None, **market):
    """One class on three venues and three nodes."""
    changes = {
        "run": {"classes": 1, "messages": 3 * 4 * rounds},
        "market": {"round_messages": 4, "expiries": 2, "strikes": 3, "listing_rules": False}
        | market,
    }
    config = values.override(load("watch"), changes)
    return stress(config, choose_classes(config, [], 1), Site("local", out=out), watcher)


def live_station():
    runtime, station = Rig(SCENARIO, nodes=2).runtime, Station(Watcher(), 1, is_joined=False)
    station.take_charge(runtime, lambda plan: None)
    station.observe(runtime)
    return station


@contextlib.contextmanager
def live_console():
    """The station of a live exchange that a thread drives, and its console's address."""
    station, stopping = live_station(), threading.Event()
    runtime = station.controls.runtime

    def drive():
        while not stopping.is_set():
            station.observe(runtime)
            station.pass_time(runtime, 50 * MILLISECOND)

    driver = threading.Thread(target=drive)
    with serving(station, "127.0.0.1", 0) as url:
        driver.start()
        try:
            yield station, url
        finally:
            stopping.set()
            driver.join()


def fetch(url, path, body=None, **headers):
    """With the token, unless another is given. A body makes it a POST."""
    address = urlsplit(url)
    headers.setdefault("Authorization", f"Bearer {address.fragment.removeprefix('token=')}")
    body = json.dumps(body) if isinstance(body, dict) else body
    with contextlib.closing(http.client.HTTPConnection(address.netloc, timeout=60)) as client:
        client.request("POST" if body else "GET", path, body, headers)
        response = client.getresponse()
        response.text = response.read().decode()
    return response
