"""Joins the sockets to the gateway machine inside its process, and gives it the time."""

import time
from collections.abc import Callable

from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.cluster.host import Host
from strikebook.cluster.primary import Primary
from strikebook.engine.message import Message
from strikebook.gateway.access import Access
from strikebook.gateway.interfaces import DOORS
from strikebook.gateway.machine import Gateway
from strikebook.gateway.messages import GATEWAY, Clock, Output, Restarted
from strikebook.gateway.sockets import Sockets


class Front:
    def __init__(self, access: Access, host: Host, wake: Callable[[], None]) -> None:
        self.host = host
        self.sockets = Sockets(access, DOORS, wake)
        self.primary: Primary | None = None
        self.offset = -time.monotonic_ns()
        """The exchange's clock goes on from the last time in the journal, and never goes back."""
        self.has_taken_news = False
        self.letters_left = 0
        self.decode = packet_decoder().decode

    def before_poll(self) -> None:
        primary, sockets = self.host.primaries.get(GATEWAY), self.sockets
        messages: list[Message] = []
        if primary is not self.primary or (primary is None and sockets.news):
            if primary is None or self.primary is not None:
                sockets.drop_all()  # The process has lost its disk, and all that was in memory.
            self.primary = primary
            messages.append(Restarted())
        if primary is None:
            return
        messages += [sockets.news.popleft() for _ in range(len(sockets.news))]
        self.has_taken_news = bool(messages)
        self.offset = max(self.offset, primary.replica.now - time.monotonic_ns())
        now, wall = time.monotonic_ns() + self.offset, time.time_ns()
        gateway = primary.replica.machine
        assert isinstance(gateway, Gateway)
        if messages or primary.from_driver or gateway.is_due(now, wall):
            self.host.inject(GATEWAY, encode_packet(now, [Clock(wall), *messages]))
        self.letters_left = len(self.host.letters)

    def after_poll(self) -> None:
        letters, outputs = self.host.letters, []
        new, letters[self.letters_left :] = letters[self.letters_left :], []
        for letter in new:
            now, messages = self.decode(letter.packet)
            outputs += [message for message in messages if isinstance(message, Output)]
            if rest := [message for message in messages if not isinstance(message, Output)]:
                letters.append(letter._replace(packet=encode_packet(now, rest)))
        if outputs or self.has_taken_news:
            self.sockets.send(outputs, self.has_taken_news)

    def close(self) -> None:
        self.sockets.close()
