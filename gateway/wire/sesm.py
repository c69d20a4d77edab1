"""SesM 1.1: packets over TCP, each a length, a type and a body."""

import struct

from strikebook.gateway.access import Refused

MOST_BYTES = 2_048
"""Of a packet from a client. A full bulk quote has 854."""
CLIENT_TYPES = b"LUAX1T"

_LENGTH = struct.Struct("<H")


class Splitter:
    """Its frames are a type and a body."""

    def __init__(self, types: bytes = CLIENT_TYPES, most_bytes: int = MOST_BYTES) -> None:
        self.types = types
        self.most_bytes = most_bytes
        self.rest = b""

    def feed(self, data: bytes) -> list[bytes]:
        buffer, frames, at = self.rest + data, [], 0
        while at + 2 <= len(buffer):
            length = _LENGTH.unpack_from(buffer, at)[0]
            if not 0 < length <= self.most_bytes or buffer[at + 2 : at + 3] not in self.types:
                raise Refused(packet(b"G", b"Bbad packet"))
            if at + 2 + length > len(buffer):
                break
            frames.append(buffer[at + 2 : at + 2 + length])
            at += 2 + length
        self.rest = buffer[at:]
        return frames


def packet(kind: bytes, body: bytes = b"") -> bytes:
    return _LENGTH.pack(len(kind) + len(body)) + kind + body
