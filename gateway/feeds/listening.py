"""A live feed, from the sockets of its two copies."""

import ipaddress
import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack

from strikebook.gateway.feeds.recovery import Recovery
from strikebook.gateway.feeds.subscriber import Numbered, Subscriber

OTHER_COPY_SECONDS = 0.05
"""How long a gap may wait for the other copy."""
RETRY_SECONDS = 1.0
BUFFER_BYTES = 8 * 2**20


def join(host: str, port: int, interface: str) -> socket.socket:
    """`interface` is the local address on which to join `host`, if that is a multicast group."""
    with ExitStack() as on_failure:
        udp = on_failure.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
        host = socket.gethostbyname(host)
        if ipaddress.ip_address(host).is_multicast:
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            membership = socket.inet_aton(host) + socket.inet_aton(interface)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        udp.bind((host, port))
        on_failure.pop_all()
    return udp


def listen(
    copies: list[socket.socket],
    subscriber: Subscriber,
    recovery: Recovery | None,
    warn: Callable[[str], None],
) -> Iterator[list[Numbered]]:
    """With a recovery service it starts from a refresh; without one it skips each gap."""
    if recovery is not None:
        yield recovery.refresh()
    missing, due = 0, 0.0
    while True:
        for udp in select.select(copies, [], [], OTHER_COPY_SECONDS)[0]:
            yield subscriber.receive(udp.recv(2**16))
        if subscriber.next > subscriber.highest:
            continue
        if missing != subscriber.next:
            missing, due = subscriber.next, time.monotonic() + OTHER_COPY_SECONDS
        if time.monotonic() < due or (gap := subscriber.gap()) is None:
            continue
        if recovery is None:
            warn(f"missed messages {gap[0]} to {gap[1]}")
            yield subscriber.skip_to(gap[1] + 1)
            continue
        try:
            messages = recovery.fill()
        except OSError as error:
            warn(f"messages {gap[0]} to {gap[1]} are missing, and will be asked for again: {error}")
            due = time.monotonic() + RETRY_SECONDS
        else:
            yield messages
