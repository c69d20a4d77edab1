"""A subscriber's side of the retransmission and refresh service."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import NamedTuple, Protocol

from strikebook.gateway.access import Refused
from strikebook.gateway.feeds.door import LOGIN, RESPONSE
from strikebook.gateway.feeds.retransmission import REQUEST
from strikebook.gateway.feeds.subscriber import Numbered, Subscriber
from strikebook.gateway.wire.sesm import Splitter, packet

REFUSALS = {"X": "unknown user, or wrong computer ID", "A": "the exchange has no such feed"}


class LoginRefused(Exception):
    pass


class Peer(Protocol):
    def sendall(self, data: bytes, /) -> None: ...

    def recv(self, size: int, /) -> bytes: ...

    def close(self) -> None: ...


class Recovery(NamedTuple):
    """Its methods raise `OSError` if the service cannot be reached, or breaks off."""

    subscriber: Subscriber
    connect: Callable[[], Peer]
    user: str = ""
    computer_id: str = ""

    def fill(self) -> list[Numbered]:
        """Close the earliest gap: by retransmission, or else by a refresh."""
        if (gap := self.subscriber.gap()) is None:
            return []
        frames = list(self._ask(packet(REQUEST.pack(first=gap[0], last=gap[1]))))
        messages = []
        for frame in frames:
            if frame[:1] == b"S":
                messages += self.subscriber.take(int.from_bytes(frame[1:9], "little"), frame[9:])
        return messages or self.refresh()

    def refresh(self) -> list[Numbered]:
        feed = self.subscriber.feed
        layouts = feed.refresh_layouts
        response, end = layouts["refresh_response"], layouts["end_of_refresh"]
        requests = [layouts["refresh_request"].pack(refresh_type=kind) for kind in feed.refreshes]
        sequence, messages, ends = 0, [], 0
        for frame in self._ask(b"".join(packet(b"U", r) for r in requests) + packet(b"X", b" ")):
            if frame[:2] == b"U" + response.type and len(frame) > response.size:
                sequence = response.unpack(frame[1:])["sequence"]
                messages.append(frame[1 + response.size :])
            ends += frame[:2] == b"U" + end.type
        if ends < len(requests):
            raise ConnectionError("the refresh broke off")
        return self.subscriber.refresh(sequence, messages)

    def _ask(self, requests: bytes) -> Iterator[bytes]:
        """The frames of the answer, until the service hangs up."""
        protocol = self.subscriber.feed.protocol
        login = LOGIN.pack(
            version="1.1", user=self.user, computer_id=self.computer_id, protocol=protocol
        )
        splitter = Splitter(b"RSUCGE0T", 2**16)
        with closing(self.connect()) as peer:
            peer.sendall(packet(login) + requests)
            while data := peer.recv(2**16):
                try:
                    frames = splitter.feed(data)
                except Refused:
                    raise ConnectionError("the answer is not SesM") from None
                for frame in frames:
                    if frame[:1] == RESPONSE.type and frame[1:2] != b" ":
                        status = frame[1:2].decode("latin-1")
                        raise LoginRefused(REFUSALS.get(status, f"login status {status}"))
                    yield frame
