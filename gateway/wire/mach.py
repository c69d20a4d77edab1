"""MACH 1.2: numbered packets over UDP, several to a datagram."""

import struct
from typing import NamedTuple

HEADER = struct.Struct("<QHBB")
HEARTBEAT, START, END, DATA = range(4)
MOST_BYTES = 1_400
"""Of a datagram, which leaves room in an Ethernet frame for a tunnel's headers."""


class Packet(NamedTuple):
    sequence: int
    kind: int
    session: int
    message: bytes = b""

    def encode(self) -> bytes:
        size = HEADER.size + len(self.message)
        return HEADER.pack(self.sequence, size, self.kind, self.session) + self.message


def split(datagram: bytes) -> list[Packet]:
    """Nothing, unless the lengths of the packets add up to the datagram."""
    packets, at = [], 0
    while at + HEADER.size <= len(datagram):
        sequence, size, kind, session = HEADER.unpack_from(datagram, at)
        if size < HEADER.size:
            return []
        if session:
            packets.append(Packet(sequence, kind, session, datagram[at + HEADER.size : at + size]))
        at += size
    return packets if at == len(datagram) else []


def first_sequence(datagram: bytes) -> int:
    return int.from_bytes(datagram[:8], "little")
