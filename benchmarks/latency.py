"""From a FIX order to its acknowledgement at fixed offered rates, and what happens past capacity.

Each time runs from when the order was due to be sent, so a client that is held back pays for it.
An order makes seven hops between actors: to the order monitor, the class and the gateway, and to
each of the first two's standbys and back. The yardstick is a relay of seven empty Ray calls.
"""

import argparse
import re
import select
import socket
import threading
import time
from typing import Any

import job
from command import report

import gateway
from strikebook.cluster import ray_launcher
from strikebook.gateway.access import LOOPBACK

HOPS = 7
LIGHT = 100
RATES = {LIGHT: 30, 2_000: 10, 5_000: 10}
"""Orders a second, and for how many seconds."""
FLOOD = (100_000, 8)
WARM_UP = 200
ACKNOWLEDGED = re.compile(rb"\x01150=0\x01")
QUANTILES = {"p50": 0.5, "p99": 0.99, "p99.9": 0.999}


class Client:
    """The orders are all in one class, so they are answered in their order."""

    def __init__(self, port: int) -> None:
        self.peer = socket.create_connection((LOOPBACK, port), 60)
        self.peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.peer.sendall(gateway.frame(1, "A", "98=0|108=600|141=Y|"))
        self.peer.recv(1_000)
        self.peer.setblocking(False)
        self.orders = 0

    def offer(self, rate: int, count: int) -> list[float]:
        """Milliseconds for each order. It fails unless every one is acknowledged."""
        frames = [gateway.order(self.orders + at) for at in range(count)]
        self.orders += count
        times: list[float] = []
        sent, unsent, tail = 0, b"", b""
        start = heard_at = time.perf_counter()
        while len(times) < count:
            elapsed = time.perf_counter() - start
            if not unsent:
                due = min(count, sent + 1_000, 1 + int(elapsed * rate))
                sent, unsent = due, b"".join(frames[sent:due])
            wait = 1 if unsent or sent == count else max(0, sent / rate - elapsed)
            readable, writable, _ = select.select([self.peer], [self.peer] * bool(unsent), [], wait)
            if writable:
                unsent = unsent[self.peer.send(unsent) :]
            if readable:
                data = tail + (self.peer.recv(2**20) or _fail("the connection was closed"))
                heard_at, tail = time.perf_counter(), data[-6:]
                for _ in ACKNOWLEDGED.finditer(data):
                    times.append(1000 * (heard_at - start - len(times) / rate))
            elif time.perf_counter() - heard_at > 60:
                _fail(f"only {len(times):,} of {count:,} orders were acknowledged")
        return times


def _fail(why: str) -> bytes:
    raise SystemExit(why)


class Relay:
    def __init__(self) -> None:
        self.next: Any = None
        self.times: list[float] = []

    def follow(self, actor: Any) -> None:
        self.next = actor

    def hand_on(self, left: int, start: float = 0) -> None:
        if left:
            self.next.hand_on.remote(left - 1, start or time.monotonic())
        else:
            self.times.append(1000 * (time.monotonic() - start))

    def finished(self) -> list[float]:
        return self.times


def relay_times() -> list[float]:
    with ray_launcher.embedded(1):
        import ray

        kind: Any = ray.remote(Relay).options(num_cpus=0, enable_task_events=False)
        ring = [kind.remote() for _ in range(HOPS)]
        ray.get([actor.follow.remote(ring[at - 1]) for at, actor in enumerate(ring)])
        for _ in range(WARM_UP + 10 * LIGHT):
            ring[0].hand_on.remote(HOPS)
            time.sleep(1 / LIGHT)
        times: list[float] = ray.get(ring[0].finished.remote())
        return times[WARM_UP:]


def quantiles(name: str, times: list[float]) -> dict[str, float]:
    ranked = sorted(times)
    return {f"{name}_{key}_ms": ranked[int(q * len(ranked))] for key, q in QUANTILES.items()}


def flood(client: Client, pid: int) -> dict[str, float]:
    """The gateway's stores of reports and closed orders fill in the first half."""
    memory: list[float] = []
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(1):
            memory.append(job.memory_mib(pid))

    threading.Thread(target=watch, daemon=True).start()
    rate, seconds = FLOOD
    times = client.offer(rate, rate * seconds)
    is_over.set()
    return {
        "flood_offered_and_acknowledged": len(times),
        "flood_taken_per_second": len(times) / (seconds + times[-1] / 1000),
        "flood_first_half_peak_mib": max(memory[: len(memory) // 2]),
        "flood_second_half_peak_mib": max(memory[len(memory) // 2 :]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    as_json = parser.parse_args().json
    figures = quantiles("seven_ray_calls", relay_times())
    with gateway.exchange() as (ports, pid):
        client = Client(ports["fix"])
        client.offer(LIGHT, WARM_UP)
        for rate, seconds in RATES.items():
            figures |= quantiles(f"at_{rate}", client.offer(rate, rate * seconds))
        figures |= flood(client, pid)
    figures["light_to_ray_calls"] = (
        figures[f"at_{LIGHT}_p50_ms"] / figures["seven_ray_calls_p50_ms"]
    )
    report(figures, as_json)


if __name__ == "__main__":
    main()
