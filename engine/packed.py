"""Integers packed in bytes. Each side keeps an away ladder, which a list would triple in size."""

from librt.strings import BytesWriter, read_i64_le, write_i64_le


def pack(numbers: list[int]) -> bytes:
    packed = BytesWriter()
    for number in numbers:
        write_i64_le(packed, number)
    return packed.getvalue()


def unpack(packed: bytes) -> list[int]:
    return [number_at(packed, at) for at in range(count(packed))]


def count(packed: bytes) -> int:
    return len(packed) >> 3


def number_at(packed: bytes, at: int) -> int:
    return read_i64_le(packed, at << 3)
