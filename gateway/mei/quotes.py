"""Bulk quotes. This is the hot path.

A side's *mark* is one integer: its client message ID, its index in the bulk, and its open size.
Executions and cancel notices repeat them, and the engine keeps none but the size.
"""

from collections.abc import Iterator
from typing import Final

from strikebook.engine.events import Quoted, Rejected
from strikebook.engine.inputs import BulkQuote
from strikebook.engine.prices import MAX_QTY
from strikebook.engine.quotes import MAX_BULK, STRIDE
from strikebook.gateway.mei import statuses
from strikebook.gateway.mei.port import DAY, MEI, Port, QuotesPart
from strikebook.gateway.service import Desk

BULK: Final = MEI["bulk_quote"]
RESPONSE: Final = MEI["bulk_quote_response"]
PRICE_UNIT: Final[int] = BULK.group.fields[2].unit
SIDES: Final = {b"B": 0, b"A": 1}
REJECTED_COUNT_AT: Final = 12
SIZE_BITS: Final = 20
INDEX_BITS: Final = 8
SIZE_MASK: Final = (1 << SIZE_BITS) - 1


Row = tuple[int, int, int, int, bytes]


def read_mark(mark: int) -> tuple[int, int, int]:
    """The client message ID, the index and the open size."""
    return mark >> SIZE_BITS + INDEX_BITS, mark >> SIZE_BITS & 0xFF, mark & SIZE_MASK


def enter(desk: Desk, port: Port, message: bytes) -> None:
    """A class gets its sides in their order: a new part starts wherever post-only changes."""
    message_id, mpid, _, count = BULK.head.struct.unpack_from(message, 2)
    is_whole = 0 < count <= MAX_BULK and len(message) == BULK.size + count * BULK.group.size
    status, now = b" " if is_whole else b"R", desk.out.now % DAY
    head = RESPONSE.type + RESPONSE.head.struct.pack(message_id, mpid, status, count, 0, now)
    if not is_whole:
        port.take_turn(head)
        return
    turn = port.take_turn(head + RESPONSE.group.struct.pack(b" ", desk.next_ref()) * count)
    answer = port.turns[turn].answer
    if mpid.decode("latin-1").rstrip(" ") != port.mpid:
        for index in range(count):
            _refuse(answer, index, "U")
        return
    products = desk.shared.catalogues[port.venue].products
    most, base = len(products), int(message_id) << INDEX_BITS
    parts: list[tuple[str, bool, list[int], list[int]]] = []
    latest: dict[str, int] = {}
    symbol, post_only = "", False
    sides: list[int] = []
    marks: list[int] = []
    rows: Iterator[Row] = BULK.group.struct.iter_unpack(message[BULK.size :])
    for index, (id, parameters, price, size, letter) in enumerate(rows):
        if not 0 < id <= most or (product := products[id - 1]).listing is None:
            _refuse(answer, index, "O")
            continue
        if (side := SIDES.get(letter)) is None:
            _refuse(answer, index, "S")
            continue
        if parameters & 2 or size > MAX_QTY:
            _refuse(answer, index, "B" if parameters & 2 else "Q")
            # Rule 517.02: the old quote goes. The class refuses a size of 0 with a price.
            parameters, price, size = 0, 1, 0
        if product.symbol != symbol or parameters & 1 != post_only:
            symbol, post_only = product.symbol, bool(parameters & 1)
            if symbol not in latest or parts[latest[symbol]][1] != post_only:
                latest[symbol] = len(parts)
                parts.append((symbol, post_only, [], []))
            _, _, sides, marks = parts[latest[symbol]]
        sides.append(2 * product.number + side)
        sides.append(price * PRICE_UNIT)
        sides.append(size)
        marks.append((base | index) << SIZE_BITS | size)
    port.turns[turn].parts_left = len(parts)
    directory = desk.directories[port.venue]
    for symbol, post_only, sides, marks in parts:
        ref = desk.next_ref()
        port.quote_parts[ref] = QuotesPart(turn, sides[::STRIDE], marks)
        desk.send(directory.option_class(symbol), BulkQuote(ref, port.member, sides, post_only))


def adopt(port: Port, bulk: BulkQuote) -> None:
    """The set-up's quotes have client message ID 0."""
    sizes = [size & SIZE_MASK for size in bulk.sides[2::STRIDE]]
    port.quote_parts[bulk.ref] = QuotesPart(0, bulk.sides[::STRIDE], sizes)


def accepted(port: Port, symbol: str, run: Quoted) -> None:
    part, end = port.quote_parts[run.ref], run.first + run.count
    marks = zip(part.slots[run.first : end], part.marks[run.first : end], strict=True)
    port.marks.setdefault(symbol, {}).update(marks)
    _answered(port, symbol, run.ref, end)


def rejected(port: Port, symbol: str, refusal: Rejected) -> None:
    part, at = port.quote_parts[refusal.ref], refusal.index
    first, end = (0, len(part.marks)) if at is None else (at, at + 1)
    for mark in part.marks[first:end] if part.turn else ():
        _refuse(port.turns[part.turn].answer, read_mark(mark)[1], statuses.QUOTE.of(refusal))
    _answered(port, symbol, refusal.ref, end)


def _answered(port: Port, symbol: str, ref: int, end: int) -> None:
    part = port.quote_parts[ref]
    port.touch(part.turn, symbol)
    if end == len(part.marks):
        del port.quote_parts[ref]
        port.finish_part(part.turn, symbol)


def _refuse(answer: bytearray, index: int, status: str) -> None:
    at = RESPONSE.size + index * RESPONSE.group.size
    if answer[at] == ord(" "):
        RESPONSE.group.struct.pack_into(answer, at, status.encode(), 0)
        answer[REJECTED_COUNT_AT] += 1
