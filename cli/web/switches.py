"""The console's options, and opening it. Its libraries are imported only when it is asked for."""

import contextlib
import ipaddress
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from typer import Option

from strikebook.cluster.errors import BadInput
from strikebook.gateway.access import LOOPBACK
from strikebook.sim.watcher import Watcher

SLOWEST, FASTEST = 0.01, 1_000

Wanted = Annotated[
    bool,
    Option("--console", help="Serve the live console; print its address."),
]
Port = Annotated[
    int | None,
    Option(min=0, max=65_535, metavar="PORT", help="The console's; by default any free one."),
]
Host = Annotated[
    str | None,
    Option(metavar="IP", help="The console's; by default loopback."),
]
Pace = Annotated[
    float | None,
    Option(
        metavar="X",
        help="Simulated seconds to a real one, to watch in the console.",
    ),
]


@dataclass
class Switches:
    """Any of them turns the console on."""

    wanted: bool
    port: int | None
    host: str | None
    pace: float | None = None

    def __post_init__(self) -> None:
        self.wanted |= (self.port, self.host, self.pace) != (None, None, None)
        if self.pace is not None and not SLOWEST <= self.pace <= FASTEST:
            raise BadInput(f"--pace must be from {SLOWEST} to {FASTEST:,}")
        try:
            self.host = str(ipaddress.ip_address(LOOPBACK if self.host is None else self.host))
        except ValueError:
            raise BadInput(f"--console-host {self.host!r} is not an IP address") from None

    @contextlib.contextmanager
    def around(self, watcher: Watcher, is_joined: bool) -> Iterator[Watcher]:
        if not self.wanted:
            yield watcher
            return
        from strikebook.cli.web.server import serving
        from strikebook.sim.console.station import Station

        station = Station(watcher, self.pace, is_joined)
        with serving(station, self.host or LOOPBACK, self.port or 0):
            yield station
