"""A packet: the messages that one step sends to one address, with the sender's time."""

from collections.abc import Sequence
from functools import cache, reduce
from operator import or_
from typing import Any

from msgspec import msgpack

from strikebook.engine.message import Message, descendants

Packet = tuple[int, list[Message]]

_encode = msgpack.Encoder().encode


def encode_packet(now: int, messages: Sequence[Message]) -> bytes:
    return _encode((now, messages))


def packet_decoder() -> msgpack.Decoder[Packet]:
    """Decodes every message that has been defined so far."""
    return _decoder(tuple(descendants(Message)))


@cache
def _decoder(types: tuple[type[Message], ...]) -> msgpack.Decoder[Packet]:
    union: Any = reduce(or_, types)
    return msgpack.Decoder(tuple[int, list[union]])
