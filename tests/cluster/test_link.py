from random import Random

import pytest

from strikebook.cluster import link
from strikebook.cluster.link import RESEND_AFTER, Receiver, Sender


@pytest.mark.parametrize("seed", range(10))
def test_packets_arrive_once_and_in_order_over_a_bad_wire(seed, monkeypatch):
    monkeypatch.setattr(link, "WINDOW_BYTES", 8)
    random, sender, receiver = Random(seed), Sender(), Receiver()
    packets = [bytes([number]) for number in range(100)]
    for packet in packets:
        sender.add(packet)
    sender.released = 100
    wire, arrived = [], []
    for now in range(0, 1000 * RESEND_AFTER, RESEND_AFTER // 4):
        if sender.times_out(now):
            sender.rewind()
        wire += [sent for sent in sender.take(now) for _ in range(random.randrange(3))]
        random.shuffle(wire)
        while len(wire) > random.randrange(3):
            receiver.offer(*wire.pop())
        assert len(receiver.held) <= 8
        while (packet := receiver.held.get(receiver.consumed + 1)) is not None:
            arrived.append(packet)
            receiver.consume()
        if random.random() < 0.5:
            sender.acknowledge(receiver.consumed, now)
    assert (arrived, sender.queued_bytes) == (packets, 0)


def test_nothing_leaves_before_it_is_released():
    sender = Sender()
    sender.add(b"a")
    sender.add(b"b")
    assert sender.take(0) == []
    sender.released = 1
    assert sender.take(0) == [(1, b"a")]
