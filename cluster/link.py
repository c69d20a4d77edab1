"""A one-way link between two machines: numbered packets, resent until acknowledged.

The numbers are part of a machine's replicated state. So a promoted standby sends the same packets
under the same numbers, and the receiver drops the repeats.
"""

from collections import deque
from itertools import islice

from strikebook.engine.prices import MILLISECOND

WINDOW_BYTES = 2_000_000
"""Sent and not yet acknowledged, at most. It also bounds what a receiver holds."""
BACKLOG_BYTES = 2 * WINDOW_BYTES
"""Past this, a machine stops taking input from upstream."""
RESEND_AFTER = 800 * MILLISECOND
LONGEST_WAIT = 4 * RESEND_AFTER
"""The wait doubles with each resend, since a slow receiver is only slowed further by them."""


class Sender:
    def __init__(self) -> None:
        self.acknowledged = 0
        self.queue: deque[bytes] = deque()
        """Every packet after `acknowledged`."""
        self.queued_bytes = 0
        self.released = 0
        """Packets up to this number come from committed input, and may leave."""
        self.sent = 0
        self.sent_bytes = 0
        self.resend_at = 0
        self.wait = RESEND_AFTER

    @property
    def numbered(self) -> int:
        return self.acknowledged + len(self.queue)

    def add(self, packet: bytes) -> None:
        self.queue.append(packet)
        self.queued_bytes += len(packet)

    def acknowledge(self, number: int, now: int) -> None:
        while self.queue and self.acknowledged < number:
            size = len(self.queue.popleft())
            self.acknowledged += 1
            self.queued_bytes -= size
            if self.acknowledged <= self.sent:
                self.sent_bytes -= size
            self.wait = RESEND_AFTER
            self.resend_at = now + self.wait
        self.sent = max(self.sent, self.acknowledged)

    def take(self, now: int) -> list[tuple[int, bytes]]:
        """The packets to send now."""
        if self.sent >= self.released:
            return []
        if self.sent == self.acknowledged:
            self.resend_at = now + self.wait
        packets = []
        start, end = self.sent - self.acknowledged, self.released - self.acknowledged
        for packet in islice(self.queue, start, end):
            if self.sent_bytes >= WINDOW_BYTES:
                break
            self.sent += 1
            self.sent_bytes += len(packet)
            packets.append((self.sent, packet))
        return packets

    def times_out(self, now: int) -> bool:
        """Whether all that is unacknowledged should now be sent again."""
        if self.sent == self.acknowledged or now < self.resend_at:
            return False
        self.wait = min(2 * self.wait, LONGEST_WAIT)
        return True

    def rewind(self) -> None:
        self.sent = self.acknowledged
        self.sent_bytes = 0


class Receiver:
    def __init__(self, consumed: int = 0) -> None:
        self.consumed = consumed
        self.committed = 0
        self.held: dict[int, bytes] = {}

    def offer(self, number: int, packet: bytes) -> bool:
        """Hold a packet until its turn; say whether it is new."""
        if number <= self.consumed:
            return False
        self.held[number] = packet
        return True

    def consume(self) -> None:
        self.consumed += 1
        self.held.pop(self.consumed, None)
