"""The quotes a second of one MEI port, acknowledged, against a running exchange."""

import socket
import time
from collections.abc import Iterator
from itertools import cycle

from strikebook.engine import inputs
from strikebook.engine.option_class import OptionClass
from strikebook.engine.prices import CENT, DOLLAR
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.settings import ArmSettings
from strikebook.gateway.wire import sesm
from strikebook.gateway.wire.codec import LAYOUTS
from strikebook.sim.clock import OPENING

MEI = LAYOUTS["mei"]
WINDOW = 64
ENGINE_ROUNDS = 10_000
SERIES_IN_BULK = 25
MOST_SERIES = 2_000
MARKETS = [(5 * CENT, 5_000 * DOLLAR), (10 * CENT, 4_999 * DOLLAR)]
"""Valid in any class, and wide. They are the top of the book only where nobody else quotes."""


def quotes_a_second(port: int, member: str, seconds: float) -> float:
    """Accepted sides a second at Emerald. Each side moves its price."""
    with socket.create_connection(("127.0.0.1", port), timeout=30) as wire:
        wire.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        batches = _batches(wire)
        bulks = cycle(_bulks(member, _log_in(wire, batches, member)))
        accepted = in_flight = 0
        start = time.perf_counter()
        while (is_running := time.perf_counter() - start < seconds) or in_flight:
            more = WINDOW - in_flight if is_running else 0
            wire.sendall(b"".join([next(bulks) for _ in range(more)]) or sesm.packet(b"1"))
            in_flight += more
            for frame in next(batches):
                if frame.startswith(b"UQR"):
                    head = MEI["bulk_quote_response"].head.unpack(frame, 3)
                    accepted += head["quote_count"] - head["rejected_count"]
                    in_flight -= 1
        return accepted / (time.perf_counter() - start)


def engine_quotes_a_second(series: int) -> float:
    """The same bulks, decoded already, through the engine alone."""
    engine = OptionClass("X", RULEBOOKS["emerald"])
    listings = [inputs.ListSeries("", "2027-01-15", True, DOLLAR) for _ in range(series)]
    for message in (*listings, inputs.Appoint("MM", "plmm", ArmSettings()), inputs.StartTrading()):
        engine.handle(OPENING, message)
    sides = [
        number
        for prices in MARKETS
        for slot in range(2 * series)
        for number in (slot, prices[slot & 1], 100)
    ]
    step = 6 * SERIES_IN_BULK
    bulks = [inputs.BulkQuote(0, "MM", sides[at : at + step]) for at in range(0, len(sides), step)]
    start = time.process_time()
    for bulk in bulks * ENGINE_ROUNDS:
        engine.handle(OPENING, bulk)
        engine.tape.events, engine.tape.notices = [], []
    return ENGINE_ROUNDS * len(sides) / 3 / (time.process_time() - start)


def _batches(wire: socket.socket) -> Iterator[list[bytes]]:
    splitter = sesm.Splitter(b"RSUCG0", 65_535)
    while data := wire.recv(2**20):
        yield splitter.feed(data)
    raise ConnectionError("the exchange closed the connection")


def _log_in(wire: socket.socket, batches: Iterator[list[bytes]], member: str) -> list[int]:
    """Return its product IDs, once any earlier disconnection's block is lifted."""
    login = LAYOUTS["sesm"]["login"].pack(
        version="1.1", user=member, protocol="EMERALD", sequence=1
    )
    reset = MEI["quote_protection_reset"].pack(mpid=member[:4])
    wire.sendall(sesm.packet(login) + sesm.packet(b"U", reset))
    products: list[int] = []
    while True:
        for frame in next(batches):
            if frame[:1] == b"R" and frame[1:2] != b" ":
                raise ConnectionError(f"the login of {member} got status {frame[1:2].decode()}")
            if frame[:1] == b"S" and frame[9:11] == b"SU":
                products.append(MEI["series_update"].unpack(frame[9:])["product_id"])
            if frame.startswith(b"UPR"):
                return products[:MOST_SERIES]
        wire.sendall(sesm.packet(b"1"))


def _bulks(member: str, products: list[int]) -> list[bytes]:
    layout = MEI["bulk_quote"]
    head = layout.pack(mpid=member[:4], quote_count=2 * SERIES_IN_BULK)
    pairs = [
        layout.group.pack({"product_id": id, "side": "B", "price": bid, "size": 100})
        + layout.group.pack({"product_id": id, "side": "A", "price": ask, "size": 100})
        for bid, ask in MARKETS
        for id in products
    ] * SERIES_IN_BULK
    starts = range(0, len(pairs), SERIES_IN_BULK)
    return [sesm.packet(b"U", head + b"".join(pairs[at : at + SERIES_IN_BULK])) for at in starts]
