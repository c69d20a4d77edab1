"""The machine through which a scenario speaks to the exchange and hears from it."""

from strikebook.actors.machine import DRIVER, Machine, Outbox
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.engine.message import Message
from strikebook.gateway.messages import Relay

PORT = "scenario"


class Port(Machine):
    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        if source != DRIVER:
            out.send(DRIVER, Relay(source, encode_packet(out.now, messages)))
            return
        for relay in messages:
            assert isinstance(relay, Relay)
            out.send_all(relay.peer, packet_decoder().decode(relay.packet)[1])
