"""The operator's port: a line of JSON each way. The data directory says where it is."""

import contextlib
import os
import socket
import ssl
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import msgspec
from msgspec import Struct

from strikebook.cluster.errors import BadInput
from strikebook.gateway.access import LOOPBACK, Access, is_secret, pinned_to

NOTE = "serving.json"
MOST_BYTES = 4_096
MOST_CALLERS = 16
PATIENCE_SECONDS = 60


class Serving(Struct):
    """Only its owner can read the file, since it holds the token."""

    host: str
    port: int
    token: str
    certificate: str = ""
    version: int = 1


class Command(Struct):
    token: str
    words: list[str]
    venue: str = ""


class Reply(Struct):
    is_done: bool
    text: str = ""
    status: Any = None


Calls = SimpleQueue[tuple[Command, Future[Reply]]]


@contextlib.contextmanager
def listening(listener: socket.socket, access: Access, token: str, root: Path) -> Iterator[Calls]:
    calls: Calls = SimpleQueue()
    arguments = (listener, access.tls(), token, calls)
    threading.Thread(target=_accept, args=arguments, daemon=True).start()
    host = LOOPBACK if access.host == "0.0.0.0" else access.host
    note = Serving(host, listener.getsockname()[1], token, access.certificate)
    (root / NOTE).unlink(missing_ok=True)
    with open(root / NOTE, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
        file.write(msgspec.json.encode(note))
    try:
        yield calls
    finally:
        (root / NOTE).unlink(missing_ok=True)


def ask(directory: str, words: list[str], venue: str = "") -> Reply:
    try:
        note = msgspec.json.decode((Path(directory) / NOTE).read_bytes(), type=Serving)
        with contextlib.ExitStack() as stack:
            peer = socket.create_connection((note.host, note.port), PATIENCE_SECONDS + 5)
            stack.enter_context(peer)
            if note.certificate:
                peer = stack.enter_context(pinned_to(note.certificate).wrap_socket(peer))
            peer.sendall(msgspec.json.encode(Command(note.token, words, venue)) + b"\n")
            reply = msgspec.json.decode(peer.makefile("rb").readline(), type=Reply)
    except (FileNotFoundError, ConnectionError, msgspec.DecodeError):
        raise BadInput(f"no exchange is serving from {directory}") from None
    if not reply.is_done:
        raise BadInput(reply.text)
    return reply


def _accept(listener: socket.socket, tls: ssl.SSLContext | None, token: str, calls: Calls) -> None:
    room = threading.BoundedSemaphore(MOST_CALLERS)

    def answer(peer: socket.socket) -> None:
        with contextlib.suppress(OSError, msgspec.DecodeError), contextlib.ExitStack() as stack:
            stack.callback(room.release)
            stack.enter_context(peer).settimeout(5)
            if tls is not None:
                peer = stack.enter_context(tls.wrap_socket(peer, server_side=True))
            command = msgspec.json.decode(peer.makefile("rb").readline(MOST_BYTES), type=Command)
            peer.sendall(msgspec.json.encode(_reply(command, token, calls)) + b"\n")

    with contextlib.suppress(OSError):
        while True:
            peer = listener.accept()[0]
            if room.acquire(blocking=False):
                threading.Thread(target=answer, args=(peer,), daemon=True).start()
            else:
                peer.close()


def _reply(command: Command, token: str, calls: Calls) -> Reply:
    if not is_secret(command.token, token):
        return Reply(False, "the operator's token is wrong")
    reply: Future[Reply] = Future()
    calls.put((command, reply))
    try:
        return reply.result(PATIENCE_SECONDS)
    except TimeoutError:
        return Reply(False, "no answer yet; the command may still take effect")
