"""The check of a FIX logon's password."""

import time

from strikebook.gateway.access import Credentials, Door, Refused, is_secret
from strikebook.gateway.fix import codec

PASSWORD = "554"


class Splitter(codec.Splitter):
    """Only a connection's first frame keeps its password, for `admit`."""

    is_new = True

    def feed(self, data: bytes) -> list[bytes]:
        frames = super().feed(data)
        for at in range(self.is_new, len(frames)):
            if b"\x01554=" in frames[at]:
                frames[at] = _without_password(frames[at])
        self.is_new = self.is_new and not frames
        return frames


def admit(frame: bytes, credentials: Credentials | None) -> bytes:
    fields = dict(codec.split(frame))
    if fields.get("35") != "A":
        raise Refused
    member = fields.get("49", "")
    if credentials and not is_secret(fields.get(PASSWORD, ""), credentials.passwords.get(member)):
        raise Refused(farewell(fields, time.time_ns(), "unknown member, or wrong Password (554)"))
    return _without_password(frame)


def _without_password(frame: bytes) -> bytes:
    kept = (pair for pair in codec.split(frame) if pair[0] != PASSWORD)
    return codec.encode("".join("=".join(pair) + "\x01" for pair in kept))


def farewell(logon: dict[str, str], wall: int, why: str) -> bytes:
    """A logout that belongs to no session."""
    names = {49: logon.get("56") or "?", 56: logon.get("49") or "?"}
    return codec.encode(codec.join({35: 5, **names, 34: 1, 52: codec.format_time(wall), 58: why}))


FIX_DOOR = Door(Splitter, admit, most_frames=50_000)
