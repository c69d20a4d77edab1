"""The base of every message. Its wire form and its printed name follow from the definition.

A message travels and is journaled as a msgpack array: its name, then its fields in order. So a
released message only ever gains fields, at the end and with defaults.
"""

import re
from collections.abc import Iterator

from msgspec import Struct


def _kebab_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "-", name).lower()


class Message(Struct, array_like=True, tag=_kebab_case, gc=False):
    pass


class Record(Struct, array_like=True, gc=False):
    """A part of a message or of a snapshot."""


class Event(Message):
    """What members and market data subscribers are told."""


def name_of(message: Message) -> str:
    return str(message.__struct_config__.tag)


def descendants(base: type[Message]) -> Iterator[type[Message]]:
    for child in base.__subclasses__():
        yield child
        yield from descendants(child)
