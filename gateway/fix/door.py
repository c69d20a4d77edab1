"""The check of a FIX logon's password."""

import time

from strikebook.gateway.access import Credentials, Door, Refused, is_secret
from strikebook.gateway.fix import codec

PASSWORD = "554"


def admit(frame: bytes, credentials: Credentials | None) -> bytes:
    pairs = codec.split(frame)
    fields = {pair[0]: pair[-1] for pair in pairs}
    if fields.get("35") != "A":
        raise Refused
    member = fields.get("49", "")
    if credentials and not is_secret(fields.get(PASSWORD, ""), credentials.passwords.get(member)):
        raise Refused(farewell(fields, time.time_ns(), "unknown member, or wrong Password (554)"))
    return codec.encode("".join("=".join(pair) + "\x01" for pair in pairs if pair[0] != PASSWORD))


def farewell(logon: dict[str, str], wall: int, why: str) -> bytes:
    """A logout that belongs to no session."""
    names = {49: logon.get("56") or "?", 56: logon.get("49") or "?"}
    return codec.encode(codec.join({35: 5, **names, 34: 1, 52: codec.format_time(wall), 58: why}))


FIX_DOOR = Door(codec.Splitter, admit, most_frames=50_000)
