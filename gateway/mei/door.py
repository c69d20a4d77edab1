"""The check of a SesM login's computer ID."""

from strikebook.gateway.access import Credentials, Door, Refused, is_secret
from strikebook.gateway.wire import sesm
from strikebook.gateway.wire.codec import LAYOUTS

LOGIN = LAYOUTS["sesm"]["login"]
LOGIN_RESPONSE = LAYOUTS["sesm"]["login_response"]
ADMITTED = b"l"
"""The type of a login that has passed the door. The splitter takes it from no client."""
BAD_PACKET = sesm.packet(b"G", b"Bbad packet")


class Splitter(sesm.Splitter):
    """It empties any login but the first, whose secret would reach the journal."""

    has_begun = False

    def feed(self, data: bytes) -> list[bytes]:
        frames = super().feed(data)
        for at in range(0 if self.has_begun else 1, len(frames)):
            if frames[at].startswith(LOGIN.type):
                frames[at] = LOGIN.type
        self.has_begun |= bool(frames)
        return frames


def admit(frame: bytes, credentials: Credentials | None) -> bytes:
    if not frame.startswith(LOGIN.type) or len(frame) != LOGIN.size:
        raise Refused(BAD_PACKET)
    login = LOGIN.unpack(frame)
    given = login.pop("computer_id")
    if credentials and not is_secret(given, credentials.computer_ids.get(login["user"])):
        raise Refused(sesm.packet(LOGIN_RESPONSE.pack(status="X")))
    return ADMITTED + LOGIN.head.pack(login)


MEI_DOOR = Door(Splitter, admit, most_frames=20_000)
