"""A subscriber with no I/O. It takes the first copy of each message, and gives them in order."""

from strikebook.gateway.feeds.decoding import Decoded, Decoder
from strikebook.gateway.feeds.picture import Picture
from strikebook.gateway.feeds.table import Feed
from strikebook.gateway.wire import mach

MOST_EARLY = 200_000
"""Messages held behind a gap. Any more count as part of a later gap."""

Numbered = tuple[int, Decoded]


class Subscriber:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.decoder = Decoder(feed.name)
        self._begin(0)

    def _begin(self, session: int) -> None:
        self.session = session
        self.next = 1
        self.highest = 0
        self.early: dict[int, bytes] = {}
        self.picture = Picture()

    def receive(self, datagram: bytes) -> list[Numbered]:
        """From either copy."""
        messages = []
        for packet in mach.split(datagram):
            if packet.session < self.session:
                continue
            if packet.session > self.session > 0:
                self._begin(packet.session)
            self.session = packet.session
            self.highest = max(self.highest, packet.sequence)
            if packet.kind == mach.DATA:
                messages += self.take(packet.sequence, packet.message)
        return messages

    def take(self, sequence: int, message: bytes) -> list[Numbered]:
        if sequence == self.next or (sequence > self.next and len(self.early) < MOST_EARLY):
            self.early[sequence] = message
        return self._release()

    def gap(self) -> tuple[int, int] | None:
        """The first and the last number of the earliest run that is missing."""
        if self.next > self.highest:
            return None
        return self.next, min(self.early, default=self.highest + 1) - 1

    def refresh(self, sequence: int, messages: list[bytes]) -> list[Numbered]:
        """Start again from an image that is true as of `sequence`."""
        self.picture = Picture()
        return [self._apply(sequence, message) for message in messages] + self.skip_to(sequence + 1)

    def skip_to(self, sequence: int) -> list[Numbered]:
        self.next = sequence
        self.early = {number: m for number, m in self.early.items() if number >= sequence}
        return self._release()

    def _release(self) -> list[Numbered]:
        messages = []
        while self.next in self.early:
            messages.append(self._apply(self.next, self.early.pop(self.next)))
            self.next += 1
        return messages

    def _apply(self, sequence: int, message: bytes) -> Numbered:
        decoded = self.decoder.decode(message)
        self.picture.apply(decoded)
        return sequence, decoded
