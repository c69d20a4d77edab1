"""Reads the series, and their quotes, out of option chain files."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from strikebook.cluster.errors import BadInput
from strikebook.sim.chains.cells import Dates, Numbers, date_readings, is_blank
from strikebook.sim.chains.series import ROOT, STRIKE_UNIT, ChainSeries, parse_occ
from strikebook.sim.chains.table import Row, Table, find_table
from strikebook.sim.progress import counted
from strikebook.sim.text_file import read_text
from strikebook.sim.values import quoted
from strikebook.sim.watcher import Watcher

MOST_BYTES = 256 * 2**20
SAMPLE_ROWS = 200
TYPES = {"c": True, "call": True, "calls": True, "p": False, "put": False, "puts": False}
PRICED = ("strike", "bid", "ask", "callbid", "callask", "putbid", "putask")


class Leg(NamedTuple):
    """The columns of one series in a row. A row may hold a call and a put."""

    symbol: int | None
    bid: int | None
    ask: int | None
    is_call: bool | None = None


def read_chains(paths: Sequence[str], watcher: Watcher | None = None) -> list[ChainSeries]:
    """Sorted by class, expiry, type and strike. A series may repeat only with the same quote."""
    found: dict[str, tuple[ChainSeries, str]] = {}
    for path in paths:
        for line, series in ChainFile(path, watcher or Watcher()).series():
            where = f"{path} line {line}"
            first, first_where = found.setdefault(series.symbol, (series, where))
            if first != series:
                raise BadInput(f"{where}: {series.symbol} has another quote at {first_where}")
    return [found[symbol][0] for symbol in sorted(found, key=lambda s: (found[s][0].root, s))]


class ChainFile:
    def __init__(self, path: str, watcher: Watcher) -> None:
        self.path = path
        self.watcher = watcher
        text = read_text(path, MOST_BYTES)
        if not text.strip():
            raise BadInput(f"{path}: the file is empty")
        self.table: Table = find_table(path, text, watcher)
        rows = self.table.rows
        try:
            if not rows:
                raise ValueError("no series follow the header")
            self.legs = self._find_legs()
            self.fields = {name: self._field(name) for name in ("root", "expiry", "type", "strike")}
        except ValueError as error:
            raise BadInput(f"{path} line {self.table.header.line}: {error}") from None
        priced = [at for name in PRICED for at in self._columns(name)]
        self.numbers = Numbers((row.at(at) for row in rows for at in priced), self.table.separator)
        self.dates = Dates(row.at(self.fields["expiry"]) for row in rows)

    def series(self) -> Iterator[tuple[int, ChainSeries]]:
        width = self.table.header.width
        for row in counted(self.table.rows, self.watcher, "Reading series", len(self.table.rows)):
            try:
                if width and len(row.cells) > width:
                    raise ValueError(
                        f"{len(row.cells)} cells under a header of {width}; "
                        f"a cell that holds {quoted(self.table.separator)} needs quotation marks"
                    )
                found = [series for leg in self.legs if (series := self._read(row, leg))]
                if not found:
                    raise ValueError("the option symbol is missing")
            except ValueError as error:
                raise BadInput(f"{self.path} line {row.line}: {error}") from None
            yield from ((row.line, series) for series in found)

    def _columns(self, meaning: str, start: int = 0, end: int | None = None) -> list[int]:
        meanings = list(enumerate(self.table.meanings))
        return [at for at, found in meanings[start:end] if found == meaning]

    def _one(self, meaning: str, start: int = 0, end: int | None = None) -> int | None:
        columns = self._columns(meaning, start, end)
        if len(columns) > 1:
            numbers = " and ".join(str(at + 1) for at in columns)
            raise ValueError(f"columns {numbers} could each be the {meaning}; remove or rename one")
        return columns[0] if columns else None

    def _field(self, meaning: str) -> int | None:
        if self.legs[0].symbol is not None:
            columns = self._columns(meaning)
            return columns[0] if len(columns) == 1 else None
        column = self._one(meaning)
        if meaning == "root" and not re.search("[A-Za-z]", self.table.rows[0].at(column)):
            # Some vendors put the stock's price under "underlying".
            column = self._one("ticker") if self._columns("ticker") else column
        if column is None and (meaning != "type" or len(self.legs) == 1):
            name = "underlying" if meaning == "root" else meaning
            raise ValueError(f"no column of OCC symbols, and no {name} column either")
        return column

    def _find_legs(self) -> list[Leg]:
        sample = self.table.rows[:SAMPLE_ROWS]
        width = max(len(row.cells) for row in sample)
        symbols = [at for at in range(width) if any(parse_occ(row.at(at)) for row in sample)]
        if not symbols and not self._columns("expiry"):
            symbols = self._columns("symbol")
        if len(symbols) == 2 and all(
            parse_occ(row.at(symbols[0])) == parse_occ(row.at(symbols[1])) for row in sample
        ):
            symbols.pop()
        if len(symbols) > 2:
            raise ValueError(f"{len(symbols)} columns hold option symbols; keep one or two")
        if self._columns("callbid") and self._columns("putbid") and len(symbols) != 1:
            by_type = {_is_call_column(sample, at): at for at in symbols}
            return [
                Leg(by_type.get(is_call), self._one(f"{kind}bid"), self._one(f"{kind}ask"), is_call)
                for kind, is_call in (("call", True), ("put", False))
            ]
        if len(symbols) < 2:
            return [Leg(symbols[0] if symbols else None, self._one("bid"), self._one("ask"))]
        return self._side_by_side(*symbols)

    def _side_by_side(self, left: int, right: int) -> list[Leg]:
        """Each symbol's bid and ask are the nearest to it on one side."""
        quotes = sorted(self._columns("bid") + self._columns("ask"))
        if not quotes or quotes[0] > left:
            spans = [(left, right), (right, None)]
        else:
            spans = [(0, left), (right, None) if quotes[-1] > right else (left, right)]
        legs = [
            Leg(symbol, self._one("bid", *span), self._one("ask", *span))
            for symbol, span in zip((left, right), spans, strict=True)
        ]
        if quotes != sorted(at for leg in legs for at in (leg.bid, leg.ask) if at is not None):
            raise ValueError("it is unclear which bid and ask belong to which of the two symbols")
        return legs

    def _read(self, row: Row, leg: Leg) -> ChainSeries | None:
        bid, ask = row.at(leg.bid), row.at(leg.ask)
        if leg.symbol is None:
            series = self._from_fields(row, leg)
        elif is_blank(row.at(leg.symbol)) and is_blank(bid) and is_blank(ask):
            return None
        else:
            series = self._from_symbol(row, row.at(leg.symbol))
        return replace(
            series,
            bid=None if is_blank(bid) else self.numbers.price("bid", bid),
            ask=None if is_blank(ask) else self.numbers.price("ask", ask),
        )

    def _from_symbol(self, row: Row, symbol: str) -> ChainSeries:
        """The symbol says it all, but the row's other columns must not contradict it."""
        series = parse_occ(symbol)
        if series is None:
            raise ValueError(f"{quoted(symbol)} is not an OCC symbol such as SPY270115C00450000")
        strike, expiry, kind = (row.at(self.fields[name]) for name in ("strike", "expiry", "type"))
        agreements = (
            ("strike", strike, is_blank(strike) or self._strike(strike) == series.strike),
            ("expiry", expiry, series.expiry in (date_readings(expiry) or [series.expiry])),
            ("type", kind, TYPES.get(kind.lower(), series.is_call) == series.is_call),
        )
        for name, cell, agrees in agreements:
            if not agrees:
                raise ValueError(f"{name} {quoted(cell)} contradicts the symbol {series.symbol}")
        return series

    def _from_fields(self, row: Row, leg: Leg) -> ChainSeries:
        cells = {name: row.at(column) for name, column in self.fields.items()}
        root = re.sub(r"^[\^$_]|[./ -]", "", cells["root"].upper())
        if not re.fullmatch(ROOT, root):
            raise ValueError(f"underlying {quoted(cells['root'])} is not 1 to 6 letters or digits")
        is_call = TYPES.get(cells["type"].lower()) if leg.is_call is None else leg.is_call
        if is_call is None:
            raise ValueError(f"type {quoted(cells['type'])} is not call or put")
        expiry = self.dates.date("expiry", cells["expiry"])
        return ChainSeries(root, expiry, is_call, self._strike(cells["strike"]))

    def _strike(self, cell: str) -> int:
        strike = self.numbers.price("strike", cell)
        if strike == 0 or strike % STRIKE_UNIT:
            raise ValueError(f"strike {quoted(cell)} is not above zero with at most 3 decimals")
        return strike


def _is_call_column(sample: list[Row], column: int) -> bool:
    return any(series.is_call for row in sample if (series := parse_occ(row.at(column))))
