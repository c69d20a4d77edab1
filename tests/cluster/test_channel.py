"""Couriers joined by real loopback sockets, with a stand-in for Ray's calls."""

import contextlib
import select
import socket
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from strikebook.cluster import channel
from strikebook.cluster.courier import Contact, Courier
from strikebook.cluster.frames import Data, encode_frames


class Actor:
    def __init__(self, host="127.0.0.1"):
        self.courier = Courier()
        self.endpoint = self.courier.open(1, host)
        self.calls = 0
        self.heard = []
        self.deliver = SimpleNamespace(remote=self._call)

    def _call(self, call):
        self.calls += 1
        self.courier.deliver(call)
        returned = Future()
        returned.set_result(None)
        return SimpleNamespace(future=lambda: returned)


@pytest.fixture
def pair():
    sender, receiver = Actor(), Actor()
    sender.courier.meet({"b": Contact(receiver, receiver.endpoint)})
    yield sender, receiver
    sender.courier.close()
    receiver.courier.close()


def run(actors, is_done):
    for _ in range(20_000):
        for actor in actors:
            actor.heard += actor.courier.receive(0.001)
        if is_done():
            return
    pytest.fail("nothing more arrives")


def data(number, size=10):
    return Data("a", "b", number, bytes([number % 256]) * size)


def test_batches_of_any_size_arrive_whole_and_in_order_without_a_call(pair):
    sender, receiver = pair
    frames = [data(n, size) for n, size in enumerate([1, 9_000_000, 0, 70_000] + [5] * 2_000)]
    for frame in frames:
        sender.courier.send("b", [frame])
    run(pair, lambda: len(receiver.heard) == len(frames))
    assert (receiver.heard, receiver.calls) == (frames, 0)


def test_a_peer_that_cannot_be_reached_directly_gets_calls(pair):
    sender, receiver = pair
    receiver.courier.inlets.close()
    receiver.courier.inlets = None
    for number in range(3):
        sender.courier.send("b", [data(number)])
    run(pair, lambda: len(receiver.heard) == 3)
    assert receiver.heard == [data(0), data(1), data(2)]
    assert receiver.calls > 0


def test_frames_do_not_wait_for_a_connection_that_goes_unanswered(pair, monkeypatch):
    """A listener whose queue is full ignores callers, as a firewall does."""
    monkeypatch.setattr(channel, "SILENCE_MILLISECONDS", 600_000)
    sender, receiver = pair
    receiver.courier.inlets.close()
    receiver.courier.inlets = None
    with socket.create_server(("127.0.0.1", 0), backlog=0) as deaf:
        endpoint = receiver.endpoint._replace(port=deaf.getsockname()[1])
        sender.courier.meet({"b": Contact(receiver, endpoint)})
        with socket.create_connection(deaf.getsockname()):
            sender.courier.send("b", [data(0)])
            run(pair, lambda: receiver.heard)
    assert (receiver.heard, receiver.calls) == ([data(0)], 1)
    assert sender.courier.peers["b"].outlet is not None


def test_a_broken_connection_is_made_again(pair, monkeypatch):
    monkeypatch.setattr("strikebook.cluster.courier.REDIAL_SECONDS", 0)
    sender, receiver = pair
    inlets = receiver.courier.inlets
    sender.courier.send("b", [data(0)])
    run(pair, lambda: receiver.heard)
    (first,) = inlets.unread
    inlets._drop(first)
    run(
        pair,
        lambda: sender.courier.send("b", [data(1)]) or len(inlets.unread) > len(inlets.strangers),
    )
    calls = receiver.calls
    sender.courier.send("b", [data(2)])
    run(pair, lambda: data(2) in receiver.heard)
    assert receiver.calls == calls


def test_a_connection_without_the_secret_is_closed_unheard(pair):
    _, receiver = pair
    batch = encode_frames([data(1)])
    with socket.create_connection(receiver.endpoint[:2]) as stranger:
        stranger.sendall(bytes(channel.SECRET_BYTES) + channel.LENGTH.pack(len(batch)) + batch)
        run(pair, lambda: select.select([stranger], [], [], 0)[0])
    assert not receiver.courier.inlets.unread
    assert receiver.heard == []


def test_what_waits_for_a_peer_that_does_not_read_is_bounded(pair, monkeypatch):
    monkeypatch.setattr(channel, "WAITING_BYTES", 1_000_000)
    sender, receiver = pair
    for number in range(400):
        sender.courier.send("b", [data(number, 100_000)])
        sender.courier.receive(0)
    assert 0 < sender.courier.peers["b"].backlog.size <= 1_000_000
    run(pair, lambda: receiver.heard[-1:] == [data(399, 100_000)])
    assert len(receiver.heard) < 400


def test_all_who_have_dialled_are_heard_in_one_poll(pair):
    _, receiver = pair
    batch = encode_frames([data(1)])
    with contextlib.ExitStack() as stack:
        for _ in range(40):
            peer = stack.enter_context(socket.create_connection(receiver.endpoint[:2]))
            peer.sendall(receiver.endpoint.secret + channel.LENGTH.pack(len(batch)) + batch)
        assert receiver.courier.receive(1) == [data(1)] * 40


def test_an_address_that_is_not_this_machines_leaves_only_calls():
    assert Courier().open(1, "192.0.2.1") is None
