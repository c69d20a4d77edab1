"""One FIX session's orders a second and one MEI port's quotes, acknowledged and replicated.

Beside them: an echo of the same frames through the same socket code, with no exchange behind it.
"""

import argparse
import contextlib
import multiprocessing
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path

import mei
from command import report, strikebook

from strikebook.gateway.access import LOOPBACK, Access, Door
from strikebook.gateway.fix import codec
from strikebook.gateway.fix.door import FIX_DOOR
from strikebook.gateway.mei.door import MEI_DOOR
from strikebook.gateway.messages import Arrived, Output, Write
from strikebook.gateway.sockets import Sockets
from strikebook.gateway.wire import sesm

MIAX_ORDERS, MIAX_QUOTES = 7_700, 200_000
"""From MIAX Emerald's user manual, for its own hardware."""
ORDERS = 100_000
WINDOW = 8_000
STRIKES = range(1, 101)
SCENARIO = "\n".join(
    [
        "venue emerald",
        "class XYZ",
        *(f"series C{strike} XYZ 2027-01-15 call {strike}" for strike in STRIKES),
        "member BRK",
        "member MM1 plmm=XYZ",
        "open",
    ]
)


def frame(number: int, kind: str, fields: str) -> bytes:
    header = f"35={kind}|49=BRK|56=EMERALD|34={number}|52=20270104-14:30:00.000|"
    return codec.encode((header + fields).replace("|", "\x01"))


def order(at: int) -> bytes:
    """In each series in turn, a bid rests and then an offer trades with it."""
    terms = f"202={STRIKES[at % len(STRIKES)]}|54={1 + at // len(STRIKES) % 2}|38=1|40=2|44=1.00"
    series = "55=XYZ|167=OPT|200=202701|205=15|201=1"
    return frame(at + 2, "D", f"11={at}|{series}|{terms}|59=0|204=1|60=20270104-14:30:00|")


def orders_a_second(port: int, acknowledgement: bytes) -> float:
    frames = [order(at) for at in range(ORDERS)]
    with socket.create_connection((LOOPBACK, port), 60) as peer:
        peer.sendall(frame(1, "A", "98=0|108=600|141=Y|"))
        peer.recv(1_000)
        sent = answered = 0
        tail = b""
        start = time.perf_counter()
        while answered < ORDERS:
            batch = frames[sent : answered + WINDOW]
            peer.sendall(b"".join(batch))
            sent += len(batch)
            data = tail + (peer.recv(2**20) or sys.exit("the connection was closed"))
            if b"\x01150=8\x01" in data:
                sys.exit("an order was rejected")
            answered += data.count(acknowledgement)
            tail = data[1 - len(acknowledgement) :]
        return ORDERS / (time.perf_counter() - start)


def echo(parent: Connection, door: Door) -> None:
    woken = threading.Semaphore(0)
    access = Access(LOOPBACK, {"echo": 0}, (LOOPBACK, LOOPBACK), 1)
    sockets = Sockets(access, {"echo": Door(door.splitter, lambda f, _: f, 10**9)}, woken.release)
    parent.send(sockets.servers[0].sockets[0].getsockname()[1])
    while woken.acquire():
        if isinstance(news := sockets.news.popleft(), Arrived):
            writes: list[Output] = [Write(news.connection, b"".join(news.frames))]
            sockets.send(writes, True)


@contextlib.contextmanager
def echo_server(door: Door) -> Iterator[int]:
    ours, theirs = multiprocessing.Pipe()
    server = multiprocessing.Process(target=echo, args=(theirs, door), daemon=True)
    server.start()
    try:
        yield ours.recv()
    finally:
        server.kill()


def echoed_quotes_a_second(port: int) -> float:
    """With the window that the real client keeps."""
    bulk = mei.MEI["bulk_quote"].pack(*[{"side": "B"}] * 50, quote_count=50)
    window, rounds = sesm.packet(b"U", bulk) * mei.WINDOW, 2_000
    with socket.create_connection((LOOPBACK, port), 60) as peer, peer.makefile("rb") as answers:
        start = time.perf_counter()
        for _ in range(rounds):
            peer.sendall(window)
            answers.read((1 + len(bulk)) * mei.WINDOW)
        return 50 * mei.WINDOW * rounds / (time.perf_counter() - start)


@contextlib.contextmanager
def exchange() -> Iterator[tuple[dict[str, int], int]]:
    """Its ports and its process. The run must then pass its audit."""
    with tempfile.TemporaryDirectory() as folder:
        scenario, data = Path(folder, "exchange.scn"), Path(folder, "data")
        scenario.write_text(SCENARIO)
        words = ["serve", scenario, "--data", data, "--fix-port", 0, "--nodes", 2]
        command = [sys.executable, "-P", "-m", "strikebook", *map(str, words)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as job:
            try:
                assert job.stdout is not None
                places = job.stdout.readline().split()[1:]
                yield {place.split("=")[0]: int(place.split(":")[1]) for place in places}, job.pid
            finally:
                job.terminate()
        strikebook("audit", data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    as_json = parser.parse_args().json
    with echo_server(FIX_DOOR) as port:
        echoes = orders_a_second(port, b"\x0135=D\x01")
    with echo_server(MEI_DOOR) as port:
        echoed_quotes = echoed_quotes_a_second(port)
    with exchange() as (ports, _):
        orders = orders_a_second(ports["fix"], b"\x01150=0\x01")
        quotes = mei.quotes_a_second(ports["mei"], "MM1", 10)
    engine_quotes = mei.engine_quotes_a_second(len(STRIKES))
    figures = {
        "echoed_orders_a_second": echoes,
        "fix_orders_a_second": orders,
        "fix_over_echo": orders / echoes,
        "fix_over_miax": orders / MIAX_ORDERS,
        "echoed_quotes_a_second": echoed_quotes,
        "mei_quotes_a_second": quotes,
        "mei_over_echo": quotes / echoed_quotes,
        "mei_over_miax": quotes / MIAX_QUOTES,
        "engine_quotes_a_second": engine_quotes,
        "mei_over_engine": quotes / engine_quotes,
    }
    report(figures, as_json)


if __name__ == "__main__":
    main()
