"""One copy of a machine with its links. The same entries bring any copy to the same state."""

from collections import defaultdict
from hashlib import blake2b

from strikebook.actors.machine import DRIVER, Outbox
from strikebook.cluster.codec import encode_packet, packet_decoder
from strikebook.cluster.errors import ClusterFailure
from strikebook.cluster.journal import Entry
from strikebook.cluster.link import Receiver, Sender
from strikebook.cluster.plan import Catalog, MachineSpec
from strikebook.cluster.records import pack, unpack


class Replica:
    def __init__(self, spec: MachineSpec, catalog: Catalog, snapshot: bytes = b"") -> None:
        self.spec = spec
        self.machine = catalog(spec)
        self.position = 0
        """Of the last entry applied."""
        self.epoch = 0
        self.is_doubtful = False
        self.now = 0
        self.messages = 0
        self.weight = 0
        self.receivers: defaultdict[str, Receiver] = defaultdict(Receiver)
        self.senders: defaultdict[str, Sender] = defaultdict(Sender)
        self.holding: dict[str, None] = {}
        """The sources whose receivers may hold packets."""
        self._decode = packet_decoder().decode
        if snapshot:
            self._restore(snapshot)

    def offer(self, source: str, number: int, packet: bytes) -> bool:
        """Hold a packet until its turn; say whether it is new."""
        self.holding[source] = None
        return self.receivers[source].offer(number, packet)

    def step(self, inputs: list[tuple[str, bytes]], epoch: int) -> list[tuple[str, bytes]]:
        """Handle packets; number and return what that sends, one packet an address."""
        out = Outbox(self.now)
        for source, packet in inputs:
            time, messages = self._decode(packet)
            out.now = max(out.now, time)
            self.messages += len(messages)
            self.weight += len(packet)
            self.machine.receive(source, messages, out)
            if source != DRIVER:
                self.receivers[source].consume()
        self.position += 1
        self.epoch = epoch
        self.now = out.now
        outputs = [(to, encode_packet(out.now, sent)) for to, sent in out.packets.items()]
        for to, packet in outputs:
            self.weight += len(packet)
            if to != DRIVER:
                self.senders[to].add(packet)
        return outputs

    def follow(self, entry: Entry) -> list[tuple[str, bytes]]:
        """Repeat a step that a primary took."""
        assert entry.position == self.position + 1
        outputs = self.step(entry.inputs, entry.epoch)
        for target, number in entry.acknowledged.items():
            self.senders[target].acknowledge(number, 0)
        return outputs

    def checkpoint(self, expected: bytes = b"") -> tuple[bytes, bytes]:
        """A snapshot, and a digest of the part of it on which all copies must agree."""
        state = self.machine.save()
        consumed = {name: link.consumed for name, link in self.receivers.items() if link.consumed}
        senders = {name: link for name, link in self.senders.items() if link.numbered}
        numbered = sorted((name, link.numbered) for name, link in senders.items())
        summary = blake2b(state, digest_size=16)
        summary.update(pack([self.now, sorted(consumed.items()), numbered]))
        if expected and summary.digest() != expected:
            raise ClusterFailure(
                f"the copies of {self.spec.name} differ at journal position {self.position}"
            )
        queues = {name: [link.acknowledged, list(link.queue)] for name, link in senders.items()}
        return pack(
            [self.position, self.epoch, self.now, state, consumed, queues]
        ), summary.digest()

    def take_over_held(self, old: "Replica") -> None:
        """Keep the packets that the copy being replaced had not yet handled."""
        for source, receiver in old.receivers.items():
            for number, packet in receiver.held.items():
                self.offer(source, number, packet)

    def _restore(self, snapshot: bytes) -> None:
        self.position, self.epoch, self.now, state, consumed, queues = unpack(snapshot)
        self.machine.restore(state)
        for source, number in consumed.items():
            self.receivers[source] = Receiver(number)
        for target, (acknowledged, packets) in queues.items():
            sender = self.senders[target]
            sender.acknowledged = sender.sent = acknowledged
            for packet in packets:
                sender.add(packet)
