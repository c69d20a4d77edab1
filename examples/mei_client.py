"""A small MEI client. With `strikebook serve examples/exchange.scn --data DIR` running:

python examples/mei_client.py PORT
"""

import socket
import sys
from collections import deque
from typing import Any

from strikebook.engine.prices import CENT
from strikebook.gateway.wire import sesm
from strikebook.gateway.wire.codec import LAYOUTS

MEI, SESM = LAYOUTS["mei"], LAYOUTS["sesm"]
BY_TYPE = {layout.type: layout for layout in MEI.values()}


class Client:
    """It must send something, if only `heartbeat`, every second. Prices are in millionths."""

    def __init__(self, wire: socket.socket, member: str, venue: str = "EMERALD") -> None:
        self.wire, self.member, self.venue = wire, member, venue
        self.splitter = sesm.Splitter(b"RSUCG0", 65_535)
        self.frames: deque[bytes] = deque()
        self.message_id = self.sequence = 0

    def log_in(self, sequence: int = 1, computer_id: str = "") -> None:
        """`sequence` is the first message to replay, or 0 for none."""
        names = {"user": self.member, "computer_id": computer_id, "protocol": self.venue}
        login = SESM["login"].pack(version="1.1", sequence=sequence, **names)
        self.wire.sendall(sesm.packet(login))

    def heartbeat(self) -> None:
        self.wire.sendall(sesm.packet(b"1"))

    def send(self, name: str, *repeats: dict[str, Any], **fields: Any) -> None:
        self.message_id += 1
        fields = {"client_message_id": self.message_id, "mpid": self.member[:4]} | fields
        self.wire.sendall(sesm.packet(b"U", MEI[name].pack(*repeats, **fields)))

    def quote(self, *sides: tuple[int | str, ...]) -> None:
        """Each is a product ID, B or A, a price, a size and, for post-only, a 1."""
        names = ("product_id", "side", "price", "size", "quote_parameters")
        rows = [dict(zip(names, side, strict=False)) for side in sides]
        self.send("bulk_quote", *rows, quote_count=len(rows))

    def read(self) -> dict[str, Any] | None:
        """The next message or session packet, with its `type`; None once nothing more comes."""
        while not self.frames:
            if not (data := self.wire.recv(65_536)):
                return None
            self.frames += self.splitter.feed(data)
        frame = self.frames.popleft()
        kind, body = frame[:1], frame[1:]
        if kind == b"R":
            return {"type": "R", **SESM["login_response"].unpack(frame)}
        if kind not in b"SU":
            return {"type": kind.decode(), "text": body.decode()}
        if kind == b"S":
            self.sequence, body = int.from_bytes(body[:8], "little"), body[8:]
        return {"type": body[:2].decode(), **BY_TYPE[body[:2]].unpack(body)}


def main() -> None:
    address = ("127.0.0.1", int(sys.argv[1]))
    client = Client(socket.create_connection(address, timeout=30), "MM1")
    client.log_in()
    products = []
    while message := client.read():
        if message["type"] == "SU":
            products.append(message["product_id"])
        elif message["type"] == "C":
            client.send("quote_protection_reset")  # The last disconnection pulled its quotes.
        elif message["type"] == "PR":
            client.quote((products[0], "B", 101 * CENT, 20), (products[0], "A", 109 * CENT, 20))
        elif message["type"] == "QR":
            print(f"{message['quote_count'] - message['rejected_count']} sides accepted")
            return
    sys.exit("the exchange closed the connection")


if __name__ == "__main__":
    main()
