"""The `feed` command: print a live feed, or a capture of one."""

import gzip
import json
import os
import socket
import sys
import zlib
from collections.abc import Generator
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from strikebook.cli import options
from strikebook.cli.late_progress import watching_if_slow
from strikebook.cluster.errors import BadInput
from strikebook.engine.prices import format_price
from strikebook.gateway.access import LOOPBACK, pinned_to
from strikebook.gateway.feeds import listening, pcap
from strikebook.gateway.feeds.decoding import Decoded, Decoder
from strikebook.gateway.feeds.recovery import LoginRefused, Recovery
from strikebook.gateway.feeds.subscriber import Subscriber
from strikebook.gateway.feeds.table import FEEDS, Feed
from strikebook.gateway.wire import mach
from strikebook.gateway.wire.codec import LAYOUTS
from strikebook.sim.live import control
from strikebook.sim.live.network import FEED_PORT
from strikebook.sim.progress import counted

COMPUTER_ID = "STRIKEBOOK_COMPUTER_ID"
PATIENCE_SECONDS = 10
NAMES = ", ".join(FEEDS)
PRICES = {name for feed in FEEDS for one in LAYOUTS[feed].values() for name in one.head.prices}

Lines = Generator[dict[str, Any], None, None]


def feed(
    source: Annotated[str, Argument(metavar="FEED|FILE", help=f"A capture, or one of {NAMES}.")],
    data: Annotated[
        str | None, Option(metavar="DIR", help="Ask this exchange for its hosts and ports.")
    ] = None,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="The exchange's, for retransmission.")
    ] = LOOPBACK,
    retransmission_port: Annotated[
        int, Option(min=0, max=65_535, metavar="PORT", help="0 skips gaps.")
    ] = 0,
    feed_hosts: Annotated[
        str, Option(metavar="A[,B]", help="Local addresses, or multicast groups.")
    ] = LOOPBACK,
    feed_port: Annotated[
        int, Option(min=1, max=65_000, metavar="PORT", help="That of `serve`.")
    ] = FEED_PORT,
    interface: Annotated[
        str | None, Option(metavar="ADDRESS", help="The local one on which to join groups.")
    ] = None,
    user: Annotated[
        str, Option(metavar="NAME", help=f"With the computer ID in ${COMPUTER_ID}.")
    ] = "",
    tls_certificate: Annotated[str | None, Option(metavar="FILE", help="The exchange's.")] = None,
    layout: Annotated[
        str | None, Option("--as", metavar="FEED", help="Which feed a capture holds.")
    ] = None,
    count: Annotated[
        int | None, Option(min=1, metavar="N", help="Stop after this many messages.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Print a live market data feed, or a pcap file, a message a line."""
    if layout is not None and layout not in FEEDS:
        raise BadInput(f'--as "{layout}" is not one of {NAMES}')
    if source in FEEDS:
        hosts = feed_hosts.split(",")
        if data is not None:
            status = _status(data, FEEDS[source])
            host = LOOPBACK if status["host"] == "0.0.0.0" else status["host"]
            hosts = status.get("feed_hosts", hosts)
            feed_port = status["ports"]["feed"]
            retransmission_port = status["ports"]["retransmission"]
        subscriber, recovery = Subscriber(FEEDS[source]), None
        if retransmission_port:
            connect = partial(_connect, host, retransmission_port, tls_certificate)
            recovery = Recovery(subscriber, connect, user, os.environ.get(COMPUTER_ID, ""))
        interface = interface or (LOOPBACK if host == LOOPBACK else "0.0.0.0")
        lines = _live(subscriber, recovery, hosts, feed_port, interface)
    elif data is not None or not Path(source).exists():
        raise BadInput(f"{source}: expected {'' if data else 'a file, or '}one of {NAMES}")
    else:
        lines = _captured(source, layout, feed_port)
    with closing(lines):
        for line in islice(lines, count):
            print(json.dumps(line) if as_json else _text(line))


def _status(data: str, wanted: Feed) -> Any:
    reply = control.ask(data, ["status"])
    if wanted.venue not in reply.status["venues"]:
        raise BadInput(f"the exchange in {data} runs only {', '.join(reply.status['venues'])}")
    return reply.status


def _connect(host: str, port: int, certificate: str | None) -> socket.socket:
    if certificate is None:
        return socket.create_connection((host, port), PATIENCE_SECONDS)
    return pinned_to(certificate).wrap_socket(
        socket.create_connection((host, port), PATIENCE_SECONDS)
    )


def _live(
    subscriber: Subscriber, recovery: Recovery | None, hosts: list[str], port: int, interface: str
) -> Lines:
    with ExitStack() as stack:
        copies = []
        for at, host in enumerate((hosts[0], hosts[-1]), port + 2 * subscriber.feed.channel):
            try:
                copies.append(stack.enter_context(listening.join(host, at, interface)))
            except (OSError, UnicodeError) as error:
                raise BadInput(f"cannot listen on {host}:{at}: {error}") from None
        try:
            for messages in listening.listen(copies, subscriber, recovery, _warn):
                yield from (_line(sequence, message) for sequence, message in messages)
                sys.stdout.flush()
        except LoginRefused as refusal:
            raise BadInput(f"the retransmission service refused the login: {refusal}") from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise BadInput(f"no refresh from the retransmission service: {error}") from None


def _captured(path: str, layout: str | None, feed_port: int) -> Lines:
    decoders = {feed.channel: Decoder(layout or name) for name, feed in FEEDS.items()}
    has_mach, skipped = False, 0
    try:
        with Path(path).open("rb") as raw, watching_if_slow(prints_meanwhile=True) as watcher:
            file: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            for port, datagram in counted(pcap.read(file), watcher, "Reading datagrams"):
                decoder = decoders.get((port - feed_port) // 2, decoders[0])
                packets = mach.split(datagram)
                has_mach, skipped = has_mach or bool(packets), skipped + (not packets)
                for packet in packets:
                    if packet.kind == mach.DATA:
                        message = decoder.decode(packet.message)
                        yield {"port": port} | _line(packet.sequence, message)
    except (pcap.BadCapture, gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise BadInput(f"{path}: {error}") from None
    if not has_mach:
        raise BadInput(f"{path}: no whole MACH datagram over UDP and IPv4 is in it")
    if skipped:
        _warn(f"{path}: skipped {skipped} UDP datagrams that are cut short or are not MACH")


def _line(sequence: int, message: Decoded) -> dict[str, Any]:
    fields = {k: format_price(v) if k in PRICES else v for k, v in message.fields.items()}
    return {"sequence": sequence, "message": message.name, **fields}


def _text(line: dict[str, Any]) -> str:
    words = [str(line.pop("sequence")), line.pop("message")]
    for name, value in line.items():
        is_plain = isinstance(value, str) and value.isprintable()
        words.append(f"{name}={value if is_plain else json.dumps(value, separators=(',', ':'))}")
    return " ".join(words)


def _warn(text: str) -> None:
    print(f"strikebook: {text}", file=sys.stderr)
