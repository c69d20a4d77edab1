"""FIX 4.2 on the wire. Text is read and written as Latin-1, so any byte comes back as it came."""

import re
import time
from functools import lru_cache
from zlib import adler32

from strikebook.engine.prices import DOLLAR, MILLISECOND, SECOND
from strikebook.gateway.access import Refused

BEGIN = b"8=FIX.4.2\x019="
MOST_BYTES = 8_192
TRAILER_BYTES = len(b"10=000\x01")

_HEAD = re.compile(rb"8=FIX\.4\.2\x019=([0-9]{1,9})\x01")
_TRAILER = re.compile(rb"\x0110=([0-9]{3})\x01")
_PRICE = re.compile(r"(-?)([0-9]{0,9})(?:\.([0-9]{0,6})0*)?")

MOST_REMEMBERED = 20_000
FLEETING = frozenset(["11", "34", "41", "554"])

Pairs = list[tuple[str, str]]


class Remembered(dict[str, tuple[str, str]]):
    """Most fields of an order were in earlier ones, and a look-up costs less than a split."""

    def __missing__(self, field: str) -> tuple[str, str]:
        tag, sign, value = field.partition("=")
        pair = (tag, value) if sign else ("", field)
        if tag not in FLEETING and len(field) < 32:
            if len(self) == MOST_REMEMBERED:
                self.clear()
            self[field] = pair
        return pair


_pair_of = Remembered().__getitem__


class Splitter:
    """A garbled message is passed over, as FIX asks. Bytes that are no message end it all."""

    def __init__(self) -> None:
        self.rest = b""
        self.skipped = 0
        """Of garbled messages, since the last sound one."""
        self.is_ruined = False

    def feed(self, data: bytes) -> list[bytes]:
        buffer = self.rest + data
        frames: list[bytes] = []
        at = 0
        while at < len(buffer) and not self.is_ruined:
            head = _HEAD.match(buffer, at)
            end = head.end() + int(head[1]) if head else 0
            if end - at > MOST_BYTES or self.skipped > 4 * MOST_BYTES:
                self.is_ruined = True
            elif end + TRAILER_BYTES > len(buffer) if head else _may_become_head(buffer[at:]):
                break
            elif head and _is_sound(buffer, at, end):
                frames.append(buffer[at : end + TRAILER_BYTES])
                at, self.skipped = end + TRAILER_BYTES, 0
            elif self.skipped or buffer.startswith(BEGIN[:-2], at):
                following = buffer.find(b"8", at + 1)
                step = (len(buffer) if following < 0 else following) - at
                at, self.skipped = at + step, self.skipped + step
            else:
                self.is_ruined = True
        if self.is_ruined:
            raise Refused
        self.rest = buffer[at:]
        return frames


def _may_become_head(text: bytes) -> bool:
    digits = text[len(BEGIN) :]
    return BEGIN.startswith(text) or (
        text.startswith(BEGIN) and len(digits) < 10 and digits.isdigit()
    )


def _is_sound(buffer: bytes, start: int, end: int) -> bool:
    trailer = _TRAILER.match(buffer, end - 1)
    return trailer is not None and int(trailer[1]) == checksum(buffer[start:end])


def checksum(data: bytes) -> int:
    """Adler's first sum is that of the bytes, plus one, while it stays under 65,521."""
    if len(data) > 512:
        return sum(data) & 255
    return (adler32(data[:256]) + adler32(data[256:]) - 2) & 255


def split(frame: bytes) -> Pairs:
    """The fields between the length and the checksum. One without `=` has an empty tag."""
    return list(map(_pair_of, frame.decode("latin-1").split("\x01")[2:-2]))


def encode(body: str) -> bytes:
    """`body` runs from the message type to the last delimiter before the checksum."""
    message = f"8=FIX.4.2\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return b"%b10=%03d\x01" % (message, checksum(message))


def join(fields: dict[int, object]) -> str:
    """Empty values are left out, and no text can end its field early."""
    return "".join(
        f"{tag}={str(value).replace(chr(1), ' ')}\x01"
        for tag, value in fields.items()
        if value != ""
    )


@lru_cache(maxsize=4_096)
def read_price(text: str) -> int | None:
    found = _PRICE.fullmatch(text)
    if found is None or not (found[2] or found[3]):
        return None
    price = int(found[2] or 0) * DOLLAR + int((found[3] or "").ljust(6, "0"))
    return -price if found[1] else price


def read_number(text: str) -> int | None:
    """A quantity may have a fraction of zero."""
    if text.isdecimal() and len(text) <= 15:
        return int(text)
    whole, _, fraction = text.partition(".")
    is_whole = whole.isascii() and whole.isdigit() and len(whole) <= 15 and not fraction.strip("0")
    return int(whole) if is_whole else None


@lru_cache(maxsize=8)
def format_time(now: int) -> str:
    seconds, rest = divmod(now // MILLISECOND, SECOND // MILLISECOND)
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds)) + f".{rest:03}"
