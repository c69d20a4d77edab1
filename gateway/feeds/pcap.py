"""The UDP datagrams of a capture in pcap or pcapng form, read as a stream."""

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

MOST_RECORD_BYTES = 2**20
ORDERS = {
    b"\xd4\xc3\xb2\xa1": "<",
    b"\x4d\x3c\xb2\xa1": "<",
    b"\xa1\xb2\xc3\xd4": ">",
    b"\xa1\xb2\x3c\x4d": ">",
}
SECTION = b"\x0a\x0d\x0d\x0a"
SECTION_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
INTERFACE, ENHANCED_PACKET = 1, 6
LINKS = {0: (4, None), 1: (14, 12), 101: (0, None), 113: (16, 14), 228: (0, None), 276: (20, 0)}
"""By link type, the size of its header and the place of any EtherType: BSD loopback, Ethernet,
raw IP, Linux cooked, raw IPv4 and Linux cooked v2."""
IPV4, VLANS, UDP = b"\x08\x00", (b"\x81\x00", b"\x88\xa8"), 17


class BadCapture(Exception):
    pass


class Captured(NamedTuple):
    port: int
    """The destination."""
    data: bytes
    """Empty if the capture holds only a part of it."""


def read(file: IO[bytes]) -> Iterator[Captured]:
    magic = file.read(4)
    if magic != SECTION and magic not in ORDERS:
        raise BadCapture("not a pcap or pcapng file")
    for link, frame in _blocks(file) if magic == SECTION else _records(file, ORDERS[magic]):
        if link not in LINKS:
            raise BadCapture(f"link type {link} is not Ethernet, loopback, raw IP or Linux cooked")
        if (datagram := _datagram(link, frame)) is not None:
            yield datagram


def _take(file: IO[bytes], size: int, where: str) -> bytes:
    if not 0 <= size <= MOST_RECORD_BYTES:
        raise BadCapture(f"{where} has an impossible length")
    data = file.read(size)
    if len(data) < size:
        raise BadCapture(f"the file ends inside {where}")
    return data


def _records(file: IO[bytes], order: str) -> Iterator[tuple[int, bytes]]:
    link = struct.unpack(order + "16xI", _take(file, 20, "its header"))[0] & 0xFFFF
    count = 0
    while start := file.read(1):
        count += 1
        where = f"packet {count}"
        size = struct.unpack(order + "8xI4x", start + _take(file, 15, where))[0]
        yield link, _take(file, size, where)


def _blocks(file: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    start, order, count = SECTION, "<", 0
    links: list[int] = []
    while start:
        count += 1
        where = f"block {count}"
        head = start + _take(file, 12 - len(start), where)
        if head[:4] == SECTION:
            if head[8:] not in SECTION_ORDERS:
                raise BadCapture(f"{where} has no byte order mark")
            order, links = SECTION_ORDERS[head[8:]], []
        kind, size = struct.unpack_from(order + "II", head)
        body = head[8:] + _take(file, size - 12, where)
        if kind == INTERFACE:
            links.append(struct.unpack_from(order + "H", body)[0])
        elif kind == ENHANCED_PACKET:
            interface, length = struct.unpack_from(order + "I8xI", body.ljust(16))
            if interface >= len(links) or 20 + length > len(body):
                raise BadCapture(f"{where} is damaged")
            yield links[interface], body[20 : 20 + length]
        start = file.read(4)


def _datagram(link: int, frame: bytes) -> Captured | None:
    at, type_at = LINKS[link]
    kind = IPV4 if type_at is None else frame[type_at : type_at + 2]
    while kind in VLANS:
        kind, at = frame[at + 2 : at + 4], at + 4
    if kind != IPV4 or len(frame) < at + 20 or frame[at] >> 4 != 4 or frame[at + 9] != UDP:
        return None
    is_fragment = int.from_bytes(frame[at + 6 : at + 8], "big") & 0x3FFF
    at += 4 * (frame[at] & 15)
    if is_fragment or len(frame) < at + 8:
        return Captured(0, b"")
    port, size = struct.unpack_from(">2xHH", frame, at)
    return Captured(port, frame[at + 8 : at + size] if at + size <= len(frame) else b"")
