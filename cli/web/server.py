"""Serves the console from a thread of its own."""

import asyncio
import contextlib
import logging
import os
import secrets
import socket
import threading
import time
from collections.abc import Iterator

import structlog
from aiohttp import web

from strikebook.cli.web.routes import Routes
from strikebook.cluster.errors import BadInput
from strikebook.gateway.access import LOOPBACK
from strikebook.sim.console.station import Station

MOST_CONNECTIONS = 64
CONNECTION_SECONDS = 30
LAST_POLL_SECONDS = 2

log = structlog.get_logger()


class Connection(web.RequestHandler):
    """It carries one request, and has a deadline for all of it."""

    def __init__(self, server: web.Server) -> None:
        loop = asyncio.get_running_loop()
        # aiohttp would log a malformed request, in its sender's words and with a traceback.
        silent = logging.Logger(__name__, logging.CRITICAL)
        super().__init__(server, loop=loop, access_log=silent, logger=silent, auto_decompress=False)
        self.server = server

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        seconds = CONNECTION_SECONDS if len(self.server.connections) <= MOST_CONNECTIONS else 0
        assert isinstance(transport, asyncio.Transport)
        self.deadline = asyncio.get_running_loop().call_later(seconds, transport.abort)

    def connection_lost(self, exc: BaseException | None) -> None:
        self.deadline.cancel()
        super().connection_lost(exc)


@contextlib.contextmanager
def serving(station: Station, host: str, port: int) -> Iterator[str]:
    """The address to open. Its token is in the fragment, which a browser never sends."""
    routes = Routes(station, host, secrets.token_urlsafe())
    stopping = threading.Event()
    with _listen(host, port) as listener:
        shown = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
        shown = f"[{shown}]" if ":" in shown else shown
        url = f"http://{shown}:{listener.getsockname()[1]}/#token={routes.token}"
        work = _serve(routes, listener, stopping)
        thread = threading.Thread(target=asyncio.run, args=(work,), name="console", daemon=True)
        thread.start()
        log.info("console", url=url)
        try:
            yield url
            _wait_for_last_poll(routes)
        finally:
            station.is_trading = False
            stopping.set()
            thread.join(LAST_POLL_SECONDS)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise BadInput(f"the console cannot listen on {host} port {port}: {cause}") from None


async def _serve(routes: Routes, listener: socket.socket, stopping: threading.Event) -> None:
    server = web.Server(routes.answer)
    loop = asyncio.get_running_loop()
    accepting = await loop.create_server(lambda: Connection(server), sock=listener)
    while not stopping.is_set():
        await asyncio.sleep(0.2)
    accepting.close()
    server.pre_shutdown()
    await server.shutdown(0.3)


def _wait_for_last_poll(routes: Routes) -> None:
    """A page that is open should end with the audit's verdict."""
    deadline = routes.polled_at + LAST_POLL_SECONDS
    while routes.station.has_passed is not None and time.monotonic() < deadline:
        if routes.has_told_verdict:
            return
        time.sleep(0.05)
