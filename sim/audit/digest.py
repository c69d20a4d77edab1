"""A digest of everything that the exchange told the outside, link by link."""

from collections import Counter
from hashlib import blake2b

Link = tuple[str, str]


class Digest:
    def __init__(self) -> None:
        self.links: dict[Link, blake2b] = {}
        self.counts: Counter[Link] = Counter()

    def add(self, link: Link, packet: bytes) -> None:
        if link not in self.links:
            self.links[link] = blake2b(repr(link).encode(), digest_size=16)
        self.links[link].update(packet)
        self.counts[link] += 1

    def differing(self, other: "Digest") -> list[Link]:
        links = sorted(self.links.keys() | other.links.keys())
        return [link for link in links if self._of(link) != other._of(link)]

    def hex(self) -> str:
        return blake2b(b"".join(map(self._of, sorted(self.links))), digest_size=16).hexdigest()

    def _of(self, link: Link) -> bytes:
        return self.links[link].digest() if link in self.links else b""
