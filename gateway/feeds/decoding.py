"""A feed's messages as names and fields."""

from typing import Any, NamedTuple

from strikebook.gateway.wire.codec import LAYOUTS


class Decoded(NamedTuple):
    name: str
    """`unknown` for a type that the feed lacks, or a message that is too short."""
    fields: dict[str, Any]


class Decoder:
    def __init__(self, feed: str) -> None:
        self.layouts = {layout.type: layout for layout in LAYOUTS[feed].values()}

    def decode(self, message: bytes) -> Decoded:
        layout = self.layouts.get(message[:1])
        if layout is None or len(message) < layout.size:
            return Decoded("unknown", {"hex": message.hex()})
        return Decoded(layout.name, layout.unpack(message))
