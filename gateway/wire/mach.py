"""MACH 1.2: numbered packets over UDP, several to a datagram."""

import struct
from typing import Final, NamedTuple

from librt.strings import BytesWriter, write_i16_le, write_i64_le

HEADER = struct.Struct("<QHBB")
HEARTBEAT: Final = 0
START: Final = 1
END: Final = 2
DATA: Final = 3
HEADER_BYTES: Final = 12
MOST_BYTES: Final = 1_400
"""Of a datagram, which leaves room in an Ethernet frame for a tunnel's headers."""


class Packet(NamedTuple):
    sequence: int
    kind: int
    session: int
    message: bytes = b""

    def encode(self) -> bytes:
        size = HEADER_BYTES + len(self.message)
        return HEADER.pack(self.sequence, size, self.kind, self.session) + self.message


def bundle(messages: list[bytes], sequence: int, session: int) -> list[bytes]:
    """Datagrams of these messages, numbered from `sequence`. This is the hot path."""
    datagrams: list[bytes] = []
    datagram = BytesWriter()
    for message in messages:
        size = HEADER_BYTES + len(message)
        if len(datagram) + size > MOST_BYTES:
            datagrams.append(datagram.getvalue())
            datagram.truncate(0)
        write_i64_le(datagram, sequence)
        write_i16_le(datagram, size)
        datagram.append(DATA)
        datagram.append(session)
        datagram.write(message)
        sequence += 1
    datagrams.append(datagram.getvalue())
    return datagrams


def split(datagram: bytes) -> list[Packet]:
    """Nothing, unless the lengths of the packets add up to the datagram."""
    packets, at = [], 0
    while at + HEADER_BYTES <= len(datagram):
        sequence, size, kind, session = HEADER.unpack_from(datagram, at)
        if size < HEADER_BYTES:
            return []
        if session:
            packets.append(Packet(sequence, kind, session, datagram[at + HEADER_BYTES : at + size]))
        at += size
    return packets if at == len(datagram) else []


def first_sequence(datagram: bytes) -> int:
    return int.from_bytes(datagram[:8], "little")
