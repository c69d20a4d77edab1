"""A small FIX client. With `strikebook serve examples/exchange.scn --data DIR` running:

python examples/fix_client.py [PORT]
"""

import socket
import sys
from datetime import UTC, datetime


class Client:
    def __init__(self, port: int, member: str, venue: str = "EMERALD") -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=30)
        self.names = f"49={member}|56={venue}"
        self.number = 0
        self.unread = b""

    def send(self, kind: str, fields: str = "") -> None:
        self.socket.sendall(self.frame(kind, fields))

    def frame(self, kind: str, fields: str) -> bytes:
        self.number += 1
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
        fields = fields.replace("NOW", now) + "|" * bool(fields)
        body = f"35={kind}|{self.names}|34={self.number}|52={now}|{fields}"
        message = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode()
        return message + b"10=%03d\x01" % (sum(message) % 256)

    def read(self) -> dict[str, str]:
        while not 0 <= (end := self.unread.find(b"\x0110=")) <= len(self.unread) - 8:
            if not (data := self.socket.recv(65_536)):
                raise ConnectionError("the exchange closed the connection")
            self.unread += data
        message, self.unread = self.unread[:end], self.unread[end + 8 :]
        return dict(field.split("=", 1) for field in message.decode().split("\x01"))


def main() -> None:
    client = Client(int(sys.argv[1]) if sys.argv[1:] else 9878, "BRK")
    client.send("A", "98=0|108=30|141=Y")
    client.read()
    name = datetime.now(UTC).strftime("%H%M%S%f")
    series = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=50"
    client.send("D", f"11={name}|{series}|54=1|38=5|40=2|44=1.10|59=3|204=0|60=NOW")
    while True:
        report = client.read()
        if report["35"] == "8":
            print(f"status {report['39']}: {report['14']} filled at {report['6']}")
            if report["151"] == "0":
                break
    client.send("5")


if __name__ == "__main__":
    main()
