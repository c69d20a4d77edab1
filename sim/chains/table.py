"""Finds the table in a chain file: its separator, its header, and what each column holds."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from strikebook.cluster.errors import BadInput
from strikebook.sim.chains.series import parse_occ
from strikebook.sim.progress import counted
from strikebook.sim.watcher import Watcher

SEPARATORS = ",;\t|"
TITLE_ROWS = 100

NAMES = {
    "symbol": "contractsymbol optionsymbol occsymbol occ osi osisymbol contract contractname "
    "option calls puts callsymbol putsymbol",
    "root": "underlying underlyingsymbol underlyingticker root rootsymbol optionroot actsymbol",
    "ticker": "symbol ticker sym stock",
    "expiry": "expiry expiration expirationdate expirydate expdate exp expires expiredate "
    "maturity maturitydate exdate",
    "type": "type optiontype callput putcall cp pc cpflag right kind contracttype opttype "
    "callorput putorcall",
    "strike": "strike strikeprice exerciseprice",
    "bid": "bid bidprice bestbid bidpx bidusd",
    "ask": "ask askprice bestask askpx askusd offer offerprice bestoffer",
    "callbid": "callbid cbid bidcall",
    "callask": "callask cask askcall",
    "putbid": "putbid pbid bidput",
    "putask": "putask pask askput",
}
MEANINGS = {name: meaning for meaning, names in NAMES.items() for name in names.split()}


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Without the empty ones at the end."""
    width: int = 0

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Table(NamedTuple):
    separator: str
    header: Row
    """With no cells, if the file is a bare list of symbols."""
    meanings: list[str]
    rows: list[Row]


def find_table(path: str, text: str, watcher: Watcher) -> Table:
    best: tuple[int, str, Row] | None = None
    for separator in SEPARATORS:
        for row in islice(_rows(path, text, separator, strict=False), TITLE_ROWS):
            if any(map(parse_occ, row.cells)):
                best = best or (0, separator, Row(row.line - 1, []))
                break
            score = len(set(map(_meaning, row.cells)) - {""})
            if score > (best[0] if best else 0):
                best = (score, separator, row)
    if best is None:
        raise BadInput(
            f"{path} line 1: no header found; a chain needs a column of OCC symbols, "
            "or columns named underlying, expiry, type and strike"
        )
    _, separator, header = best
    meanings = [_meaning(cell) for cell in header.cells]
    body = _rows(path, text, separator, strict=True, after=header.line)
    rows = [
        row
        for row in counted(body, watcher, "Reading rows", text.count("\n"))
        if row.cells != header.cells and not row.cells[0].startswith("#")
    ]
    if rows and re.fullmatch(r"(grand )?totals?:?", rows[-1].cells[0].lower()):
        rows.pop()
    if (
        len(rows) > 1
        and not text.endswith("\n")
        and rows[-1].width < min(r.width for r in rows[:-1])
    ):
        raise BadInput(f"{path} line {rows[-1].line}: the file ends in the middle of this row")
    return Table(separator, header, meanings, rows)


def _meaning(cell: str) -> str:
    """pandas tells repeated names apart by `.1`."""
    return MEANINGS.get(re.sub(r"\.[0-9]+$|[^a-z0-9]", "", cell.lower()), "")


def _rows(path: str, text: str, separator: str, strict: bool, after: int = 0) -> Iterator[Row]:
    """The rows that hold anything."""
    lines = islice(io.StringIO(text), after, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = after + 1
    try:
        for raw in reader:
            if strict and any(cell.count("\n") > 1 and separator in cell for cell in raw):
                raise csv.Error("a quotation mark is not closed")
            cells = [_clean(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells, len(raw))
            line = after + reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise BadInput(f"{path} line {line}: {error}") from None


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u200b", "").replace("\u2212", "-")
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")
