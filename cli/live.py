"""The `serve` command: a live exchange."""

from functools import partial
from typing import Annotated

import typer
from typer import Argument, Option

from strikebook.cli import options
from strikebook.cli.console import LogWatcher, set_up_logs
from strikebook.cli.late_progress import watching_if_slow
from strikebook.cli.web import switches
from strikebook.cluster.errors import BadInput
from strikebook.gateway.access import LOOPBACK, Access
from strikebook.sim.chains.reader import read_chains
from strikebook.sim.config import load
from strikebook.sim.live import serving
from strikebook.sim.live.network import FEED_PORT, FIX_PORT, Network
from strikebook.sim.live.setup import FromConfiguration, FromScenario
from strikebook.sim.planning import choose_classes
from strikebook.sim.scenario.script import Script
from strikebook.sim.stress import Site, pack_for

DEFAULT_CLASSES = 2

Port = Annotated[int, Option(min=0, max=65_535, metavar="PORT", help="0 for any free one.")]


def serve(
    data: options.Data,
    source: Annotated[
        str | None, Argument(metavar="CONFIG|FILE.scn", help="What sets up a new DIR.")
    ] = None,
    chain: options.Chains = None,
    nodes: options.Nodes = None,
    address: options.Address = None,
    fsync: Annotated[bool, Option("--fsync", help="Sync each journal of a new DIR.")] = False,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Any but loopback needs --credentials.")
    ] = LOOPBACK,
    fix_port: Port = FIX_PORT,
    mei_port: Port = 0,
    retransmission_port: Port = 0,
    operator_port: Port = 0,
    feed_hosts: Annotated[
        str, Option(metavar="A[,B]", help="Where feeds go; these may be multicast groups.")
    ] = LOOPBACK,
    feed_port: Annotated[
        int, Option(min=1, max=65_000, metavar="PORT", help="The first of them.")
    ] = FEED_PORT,
    credentials: Annotated[
        str | None, Option(metavar="FILE", help="Passwords and the operator's token, as TOML.")
    ] = None,
    tls_certificate: Annotated[
        str | None, Option(metavar="FILE", help="Speak TLS on every TCP port.")
    ] = None,
    tls_key: Annotated[
        str | None, Option(metavar="FILE", help="If the certificate's file lacks it.")
    ] = None,
    console: switches.Wanted = False,
    console_port: switches.Port = None,
    console_host: switches.Host = None,
    log_json: options.LogJson = False,
) -> None:
    """Run an exchange on the wall clock for real clients. A used DIR is recovered."""
    set_up_logs(log_json)
    ports = {"fix": fix_port, "mei": mei_port, "retransmission": retransmission_port}
    ports["operator"] = operator_port
    wanted = Network(ports, host, feed_hosts, feed_port, credentials, tls_certificate, tls_key)
    site = Site("ray", address, data)
    read = partial(_read_source, source or "live", chain or [], site, log_json)
    web = switches.Switches(console, console_port, console_host)
    with web.around(LogWatcher(), bool(address)) as watcher:
        serving.serve(read, site, nodes or 0, fsync, wanted, watcher, _ready)


def _read_source(name: str, chains: list[str], site: Site, log_json: bool) -> serving.Source:
    if not name.lower().endswith(".scn"):
        config = load(name)
        with watching_if_slow(log_json) as watcher:
            classes = choose_classes(config, read_chains(chains, watcher), DEFAULT_CLASSES, watcher)
        return FromConfiguration(pack_for(site, config, classes), classes)
    if chains:
        raise BadInput("--chain needs a configuration; a scenario lists its own series")
    return FromScenario(Script(name))


def _ready(access: Access) -> None:
    ports = [f"{name}={access.host}:{port}" for name, port in access.ports.items()]
    typer.echo(" ".join(["ready", *ports, f"feed={access.feed_hosts[0]}:{access.feed_port}"]))
