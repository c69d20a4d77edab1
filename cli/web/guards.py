"""Whom the console answers, and how often. Each check raises the HTTP refusal."""

import ipaddress
import time
from collections import deque
from urllib.parse import urlsplit

from aiohttp import web

from strikebook.gateway.access import is_secret

MOST_BODY_BYTES = 1_024
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'; trusted-types 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Server": "strikebook",
}


class RateLimit:
    def __init__(self, what: str, most: int, seconds: int) -> None:
        self.refusal = f"more than {most} {what} in {seconds} s"
        self.seconds = seconds
        self.times: deque[float] = deque(maxlen=most)

    def check(self) -> None:
        now, times = time.monotonic(), self.times
        if len(times) == times.maxlen and now - times[0] < self.seconds:
            raise web.HTTPTooManyRequests(
                text=self.refusal, headers={"Retry-After": str(self.seconds)}
            )
        times.append(now)


def check_host(request: web.BaseRequest, listens_on: str) -> None:
    """A foreign name may have been pointed at this address. Any port will do, for a tunnel."""
    try:
        name = urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
        if name in ("localhost", listens_on.lower()):
            return
        address = ipaddress.ip_address(name)
        if address.is_loopback or ipaddress.ip_address(listens_on).is_unspecified:
            return
    except ValueError:
        pass
    raise web.HTTPForbidden(text="the console does not answer to this host name")


def check_origin(request: web.BaseRequest) -> None:
    """A browser names the origin of every action. Other clients name none."""
    own = f"http://{request.host}"
    if request.headers.get("Origin", own) != own:
        raise web.HTTPForbidden(text="requests from other origins are refused")


def check_token(request: web.BaseRequest, token: str) -> None:
    given = request.headers.get("Authorization", "")
    if not (given.isascii() and is_secret(given, f"Bearer {token}")):
        raise web.HTTPUnauthorized(
            text="the token is missing or wrong; open the address that strikebook printed",
            headers={"WWW-Authenticate": "Bearer"},
        )


def check_size(request: web.BaseRequest) -> None:
    size = request.content_length
    if size is None:
        raise web.HTTPLengthRequired(text="an action needs a Content-Length")
    if size > MOST_BODY_BYTES:
        raise web.HTTPRequestEntityTooLarge(
            MOST_BODY_BYTES, size, text=f"an action has at most {MOST_BODY_BYTES:,} bytes"
        )
