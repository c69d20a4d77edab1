"""Where the gateway listens, and whom it lets in. None of this reaches a journal."""

import hmac
import ssl
from collections.abc import Callable
from typing import NamedTuple, Protocol

from msgspec import Struct

LOOPBACK = "127.0.0.1"


class Credentials(Struct, frozen=True, forbid_unknown_fields=True):
    version: int = 1
    operator: str = ""
    passwords: dict[str, str] = {}
    """For FIX, by member."""
    computer_ids: dict[str, str] = {}
    """For SesM, by member."""


class Access(Struct, frozen=True):
    host: str
    ports: dict[str, int]
    """By service."""
    feed_hosts: tuple[str, str]
    """Of the A and the B copy."""
    feed_port: int
    """Channel n sends its A copy to this port plus 2n, and its B copy to the next."""
    credentials: Credentials | None = None
    certificate: str = ""
    key: str = ""

    def tls(self) -> ssl.SSLContext | None:
        if not self.certificate:
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.certificate, self.key or None, password="")
        return context


class Refused(Exception):
    """Ends a connection, after these last bytes."""

    def __init__(self, farewell: bytes = b"") -> None:
        self.farewell = farewell


class Splitter(Protocol):
    def feed(self, data: bytes) -> list[bytes]:
        """The frames that are now whole. It raises `Refused` on garbage, or past a limit."""


class Door(NamedTuple):
    """The part of a protocol that runs before the journal."""

    splitter: Callable[[], Splitter]
    admit: Callable[[bytes, Credentials | None], bytes]
    """Check a first frame, and return it without its secret; or raise `Refused`."""
    most_frames: int
    """A second, for each connection. One that sends more is read more slowly."""


def pinned_to(certificate: str) -> ssl.SSLContext:
    """A client's TLS. It trusts this very certificate, so the host's name does not matter."""
    context = ssl.create_default_context(cafile=certificate)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


def is_secret(given: str, secret: str | None) -> bool:
    return bool(secret) and hmac.compare_digest(given.encode(), str(secret).encode())
