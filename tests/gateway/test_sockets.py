"""The sockets' own limits, on loopback, with the test in place of the machine."""

import shutil
import socket
import ssl
import subprocess
import threading

import pytest

from strikebook.gateway import sockets
from strikebook.gateway.access import LOOPBACK, Access
from strikebook.gateway.fix import codec
from strikebook.gateway.fix.door import FIX_DOOR
from strikebook.gateway.messages import Arrived, Drained, Lost, Write

LOGON = codec.encode("35=A\x0149=BRK\x01")


class Server:
    def __init__(self, door=FIX_DOOR, **tls):
        self.woken = threading.Semaphore(0)
        access = Access(LOOPBACK, {"fix": 0}, (LOOPBACK, LOOPBACK), 1, **tls)
        self.sockets = sockets.Sockets(access, {"fix": door}, self.woken.release)
        self.port = self.sockets.servers[0].sockets[0].getsockname()[1]

    def connect(self, wrap=lambda peer: peer):
        peer = wrap(socket.create_connection((LOOPBACK, self.port), 20))
        peer.sendall(LOGON)
        return peer, self.next().connection

    def next(self):
        assert self.woken.acquire(timeout=20)
        return self.sockets.news.popleft()


@pytest.fixture
def server():
    server = Server()
    yield server
    server.sockets.close()


def test_a_slow_reader_is_disconnected_and_holds_up_nobody(server, monkeypatch):
    monkeypatch.setattr(sockets, "MOST_UNREAD_BYTES", 2**20)
    (_slow, first), (quick, second) = server.connect(), server.connect()
    server.sockets.send([Write(first, bytes(2**20))] * 40 + [Write(second, b"hi", True)], False)
    assert quick.recv(2) == b"hi"
    assert {type(news): news.connection for news in (server.next(), server.next())} == {
        Lost: first,
        Drained: second,
    }


@pytest.mark.parametrize("data", [b"\x00\xff" * 10, b"8=FIX.4.2\x019=999999\x01"])
def test_garbage_or_too_much_ends_that_connection_only(server, data):
    (bad, first), (good, second) = server.connect(), server.connect()
    bad.sendall(data)
    assert (bad.recv(1), server.next()) == (b"", Lost("fix", first))
    good.sendall(LOGON)
    assert server.next() == Arrived("fix", second, [LOGON])


def test_connections_are_limited(server, monkeypatch):
    monkeypatch.setattr(sockets, "MOST_CONNECTIONS", 1)
    _kept = server.connect()
    with socket.create_connection((LOOPBACK, server.port), 20) as extra:
        assert extra.recv(1) == b""


def test_a_peer_past_its_rate_is_no_longer_read():
    server = Server(FIX_DOOR._replace(most_frames=1))
    peer, number = server.connect()
    peer.sendall(LOGON * 500)
    server.next()
    server.sockets.send([Write(number, b"x")], True)
    assert (peer.recv(1), server.sockets.connections[number].transport.is_reading()) == (
        b"x",
        False,
    )
    server.sockets.close()


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_tls(tmp_path):
    pem = str(tmp_path / "both.pem")
    making = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=exchange -keyout key -out cert"
    subprocess.run(making.split(), cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "both.pem").write_text("".join((tmp_path / n).read_text() for n in ("key", "cert")))
    server, context = Server(certificate=pem), ssl.create_default_context(cafile=pem)
    peer, number = server.connect(lambda raw: context.wrap_socket(raw, server_hostname="exchange"))
    server.sockets.send([Write(number, b"hi")], False)
    assert peer.recv(2) == b"hi"
    server.sockets.close()
