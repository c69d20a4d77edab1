"""Streams the rows of a LOBSTER message file: time, type, order ID, size, price and direction."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from strikebook.cluster.errors import BadInput
from strikebook.engine.prices import BUY, DOLLAR, MAX_QTY, SELL
from strikebook.sim.text_file import FENCE, MARKS
from strikebook.sim.values import quoted

ADD, REDUCE, DELETE, EXECUTE, HIDDEN, CROSS, HALT = range(1, 8)
COLUMNS = ("time", "type", "order ID", "size", "price", "direction")
PRICE_UNIT = DOLLAR // 10_000
LONGEST_LINE = 4_096
SECONDS = re.compile(r"[0-9]{1,5}([.,][0-9]{0,20})?([eE]\+?0?[0-4])?")
WHOLE = re.compile(r"([-+]?[0-9]{1,18})(\.0)?")
PLAIN_LINE = re.compile(r"[0-9]+\.[0-9]+(,-?[0-9]+){5}\n")
DECIMAL_MARK = re.compile(r"(?:[0-9]{4,5}|[0-9]{1,2}[ ',.][0-9]{3})([.,])[0-9]+")
GROUPED = re.compile(r"[1-9][0-9]{0,2}([ ',.])[0-9]{3}(\1[0-9]{3})*(?!\1)([.,][0-9]*)?")
NEGATIVE = re.compile(r"\(([0-9]+)\)|([0-9]+)-")


class Row(NamedTuple):
    line: int
    kind: int
    id: int
    qty: int
    price: int
    side: int
    """Of the resting order."""


class Formats:
    """What a spreadsheet does to numbers. The times show which mark is the decimal one."""

    def __init__(self) -> None:
        self.decimal_mark = ""

    def undo(self, cells: list[str]) -> list[str]:
        if cells and (time := DECIMAL_MARK.fullmatch(cells[0])):
            self.decimal_mark = time[1]
        return [self._plain(cell) for cell in cells]

    def _plain(self, cell: str) -> str:
        if negative := NEGATIVE.fullmatch(cell):
            return f"-{negative[1] or negative[2]}"
        grouped = GROUPED.fullmatch(cell)
        if grouped and self.decimal_mark not in ("", grouped[1]):
            return cell.replace(grouped[1], "")
        return cell


def read_rows(path: str) -> Iterator[Row]:
    number = 0
    try:
        with Path(path).open("rb") as file:
            latest, has_rows = Decimal(0), False
            formats = Formats()
            for number, line in enumerate(_lines(file), 1):
                is_plain = PLAIN_LINE.fullmatch(line)
                cells = line[:-1].split(",") if is_plain else formats.undo(_cells(line))
                if cells and (has_rows or not _is_header(cells)):
                    latest, has_rows = _time(cells, latest), True
                    yield _row(number, cells)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise BadInput(f"{path}{f' line {number}' if number else ''}: {error}") from None


def _lines(file: io.BufferedReader) -> Iterator[str]:
    start = file.peek(4)[:4]
    if start.startswith((b"PK", b"\x1f\x8b", b"7z")):
        raise ValueError("this is an archive or a workbook; unpack the message file first")
    encoding = next((name for mark, name in MARKS if start.startswith(mark)), "utf-8")
    text = io.TextIOWrapper(file, encoding, errors="replace")
    while line := text.readline(LONGEST_LINE):
        yield line


def _cells(line: str) -> list[str]:
    if "\0" in line or len(line) == LONGEST_LINE:
        raise ValueError("this is not a line of text; save the file as UTF-8")
    line = unicodedata.normalize("NFKC", line).replace("\u2212", "-")
    line = FENCE.sub("", line.strip("\ufeff\x1a\r\n "))
    delimiter = next((mark for mark in ";\t|" if mark in line), ",")
    cells = [cell.strip() for cell in chain(*csv.reader([line], delimiter=delimiter))]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_header(cells: list[str]) -> bool:
    """LOBSTER writes none. Columns are taken by position, so one that names others is refused."""
    if any(WHOLE.fullmatch(cell) for cell in cells[1:]) or SECONDS.fullmatch(cells[0]):
        return False
    hints = ("time|sec", "type|event", "id|order|ref", "size|qty|quantity|shares|vol", "price", "")
    is_title = len(cells) < len(COLUMNS)
    if not is_title and not all(
        re.search(h, c.lower()) for h, c in zip(hints, cells, strict=False)
    ):
        raise ValueError(f"the columns must be {', '.join(COLUMNS)}, in that order")
    return True


def _time(cells: list[str], latest: Decimal) -> Decimal:
    """Some files have a seventh column, with the member's name."""
    if not len(COLUMNS) <= len(cells) <= len(COLUMNS) + 1:
        raise ValueError(f"{len(cells)} columns; a message file has {', '.join(COLUMNS)}")
    if not SECONDS.fullmatch(cells[0]):
        raise ValueError(f"time {quoted(cells[0])} is not seconds after midnight, such as 34200.5")
    time = Decimal(cells[0].replace(",", "."))
    if time < latest:
        raise ValueError(f"time {cells[0]} is before {latest}; the rows must be in time order")
    return time


def _row(number: int, cells: list[str]) -> Row:
    kind, id, qty, price, direction = map(_whole, COLUMNS[1:], cells[1:])
    if not ADD <= kind <= HALT:
        raise ValueError(f"type {kind} is not one of LOBSTER's, 1 to 7")
    if kind <= EXECUTE:
        if id < 0:
            raise ValueError(f"order ID {id} is negative")
        if not 0 < qty <= MAX_QTY:
            raise ValueError(f"size {qty} is not 1 to {MAX_QTY:,}")
        if price <= 0 or (price >= 10_000 and price % 100):
            raise ValueError(f"price {price} is not a valid price in dollars times 10,000")
        if direction not in (1, -1):
            raise ValueError(f"direction {direction} is neither 1 (buy) nor -1 (sell)")
    return Row(number, kind, id, qty, price * PRICE_UNIT, BUY if direction == 1 else SELL)


def _whole(what: str, cell: str) -> int:
    found = WHOLE.fullmatch(cell)
    if found is None:
        raise ValueError(f"{what} {quoted(cell)} is not a whole number")
    return int(found[1])
