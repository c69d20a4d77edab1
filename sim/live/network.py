"""The addresses and credentials of a live exchange, checked before anything starts."""

import contextlib
import errno
import ipaddress
import socket
import ssl
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import msgspec

from strikebook.cluster.errors import BadInput
from strikebook.gateway.access import LOOPBACK, Access, Credentials
from strikebook.sim.text_file import read_text

MOST_BYTES = 2**20
FIX_PORT = 9878
FEED_PORT = 31_000


@dataclass
class Network:
    """As the user gave it. A port of 0 is any free one."""

    ports: dict[str, int]
    host: str = LOOPBACK
    feed_hosts: str = LOOPBACK
    feed_port: int = FEED_PORT
    credentials: str | None = None
    certificate: str | None = None
    key: str | None = None

    def open(self, members: set[str]) -> tuple[Access, socket.socket]:
        """With the operator's port, which stays open. The gateway takes the others later."""
        is_local = _address("--host", self.host).is_loopback
        hosts = [str(_address("--feed-hosts", host)) for host in self.feed_hosts.split(",")]
        if len(hosts) > 2:
            raise BadInput("--feed-hosts takes one address, or one for each copy")
        credentials = None if self.credentials is None else _read_credentials(self.credentials)
        if not is_local and not (credentials and credentials.operator):
            raise BadInput(f"--host {self.host} needs --credentials, with the operator's too")
        missing = [m for m in sorted(members) if credentials and not credentials.passwords.get(m)]
        if missing and not is_local:
            raise BadInput(f"--credentials has no password for {', '.join(missing[:10])}")
        if self.key and not self.certificate:
            raise BadInput("--tls-key needs --tls-certificate")
        with contextlib.ExitStack() as stack:
            taken = {n: stack.enter_context(self._listen(n, p)) for n, p in self.ports.items()}
            ports = {name: listener.getsockname()[1] for name, listener in taken.items()}
            files = [
                str(Path(path).resolve()) if path else "" for path in (self.certificate, self.key)
            ]
            access = Access(
                self.host, ports, (hosts[0], hosts[-1]), self.feed_port, credentials, *files
            )
            try:
                access.tls()
            except (ssl.SSLError, OSError) as error:
                raise BadInput(f"{self.certificate}: no certificate and key: {error}") from None
            return access, taken["operator"].dup()

    def _listen(self, name: str, port: int) -> socket.socket:
        try:
            return socket.create_server((self.host, port))
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise BadInput(f"port {port} is taken; give another --{name}-port") from None
            raise BadInput(f"cannot listen on {self.host}:{port}: {error.strerror}") from None


@contextlib.contextmanager
def reserving(access: Access) -> Iterator[None]:
    """Keep the system from giving the gateway's ports to another socket while it is not there.

    Ray and the actors take hundreds of free ports. A socket that is bound but does not listen
    keeps them off, and still lets the gateway bind.
    """
    with contextlib.ExitStack() as stack:
        for port in (port for name, port in access.ports.items() if name != "operator"):
            keeper = stack.enter_context(socket.socket())
            keeper.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            keeper.bind((access.host, port))
        yield


def _address(flag: str, text: str) -> ipaddress.IPv4Address:
    try:
        return ipaddress.IPv4Address(text)
    except ValueError:
        raise BadInput(f"{flag} needs an IPv4 address, such as {LOOPBACK}, not {text!r}") from None


def _read_credentials(path: str) -> Credentials:
    try:
        credentials = msgspec.convert(tomllib.loads(read_text(path, MOST_BYTES)), Credentials)
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise BadInput(f"{path}: {error}") from None
    if credentials.version != 1:
        raise BadInput(f"{path}: this release reads credentials of version 1")
    return credentials
