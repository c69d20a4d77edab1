"""The check of a SesM login's computer ID."""

from strikebook.gateway.access import Credentials, Door, Refused, is_secret
from strikebook.gateway.wire import sesm
from strikebook.gateway.wire.codec import LAYOUTS

LOGIN, RESPONSE = LAYOUTS["sesm"]["login"], LAYOUTS["sesm"]["login_response"]


def is_login(frame: bytes) -> bool:
    return frame[:1] == LOGIN.type and len(frame) == LOGIN.size


def admit(frame: bytes, credentials: Credentials | None) -> bytes:
    if not is_login(frame):
        raise Refused(sesm.packet(b"G", b"Bthe first packet must be a login"))
    login = LOGIN.unpack(frame)
    given = login.pop("computer_id")
    if credentials and not is_secret(given, credentials.computer_ids.get(login["user"])):
        raise Refused(sesm.packet(RESPONSE.pack(status="X")))
    return LOGIN.pack(**login)


FEED_DOOR = Door(sesm.Splitter, admit, most_frames=100)
