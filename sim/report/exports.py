"""A run's trades and events, streamed to CSV and JSON Lines."""

import contextlib
import csv
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import msgspec

from strikebook.engine.events import Abbos, Fill, Quoted, Statement, Tops, Trade
from strikebook.engine.message import Event, Message
from strikebook.engine.strategies.messages import Leg, StrategyPublished
from strikebook.routing.messages import Nbbos
from strikebook.sim.printing import SIDES, Record, format_time, record_of
from strikebook.sim.records.files import as_cell
from strikebook.sim.strategy_names import StrategyNames

FOLDER = "exports"
FILES = ("trades.csv", "trades.jsonl", "events.csv", "events.jsonl")
TRADE_COLUMNS = (
    *("time", "venue", "class", "number", "symbol", "qty", "price"),
    *("buyer", "buy_id", "seller", "sell_id", "resting", "is_leg", "rule"),
)
EVENT_COLUMNS = (
    *("time", "venue", "class", "event", "symbol", "member", "id"),
    *("side", "qty", "price", "rule", "reason"),
)
NAMES = ("class", "symbol", "member", "id", "buyer", "buy_id", "seller", "sell_id")
"""The columns that hold what a user may have written."""
BULK = frozenset((Quoted, Tops, Abbos, Nbbos, StrategyPublished, Statement))
"""These would make the files ten times larger. `replay --json` prints them."""

_encode = msgspec.json.Encoder().encode
_format_time = lru_cache(maxsize=16)(format_time)


class Sheet:
    """One table in both forms. In CSV, the fields that have no column share the last, as JSON."""

    def __init__(
        self, stack: contextlib.ExitStack, stem: Path, columns: tuple[str, ...], rest: str = ""
    ) -> None:
        self.columns = columns
        self.rest = rest
        self.names = [at for at, column in enumerate(columns) if column in NAMES]
        self.lines = stack.enter_context(stem.with_suffix(".jsonl").open("wb"))
        file = stack.enter_context(stem.with_suffix(".csv").open("w", newline="", encoding="utf-8"))
        self.writer = csv.writer(file)
        self.writer.writerow([*columns, rest] if rest else columns)

    def write(self, record: Record) -> None:
        """This uses the record up."""
        self.lines.write(_encode(record) + b"\n")
        row = [record.pop(column, "") for column in self.columns]
        for at in self.names:
            if not row[at][:1].isalnum():
                row[at] = as_cell(row[at])
        if self.rest:
            row.append(_encode(record).decode() if record else "")
        else:
            row = [as_cell(cell) if isinstance(cell, bool) else cell for cell in row]
        self.writer.writerow(row)


class Exports:
    def __init__(self, stack: contextlib.ExitStack, folder: Path) -> None:
        self.trades = Sheet(stack, folder / "trades", TRADE_COLUMNS)
        self.events = Sheet(stack, folder / "events", EVENT_COLUMNS, rest="details")

    def add(self, venue: str, names: StrategyNames, now: int, messages: list[Message]) -> None:
        """One packet, in which a trade's fills follow it."""
        stamp = {"time": _format_time(now), "venue": venue}
        for at, message in enumerate(messages):
            if type(message) in BULK or not isinstance(message, Event):
                continue
            try:
                record = stamp | names.record_of(message)
            except KeyError:  # Its strategy's listing was lost, and the audit has failed.
                record = stamp | record_of(message, names.symbol, names.series)
            if isinstance(message, Trade):
                self.trades.write(_trade_row(record, message, messages[at + 1 : at + 5]))
            self.events.write(record)


def _trade_row(record: Record, trade: Trade, following: list[Message]) -> Record:
    row = {column: record.get(column, "") for column in TRADE_COLUMNS}
    # The stock leg of an options trade has no fills at the stock's venue.
    row.update(is_leg=isinstance(trade, Leg), buy_id=trade.buy, sell_id=trade.sell)
    for fill in following:
        if isinstance(fill, Fill) and fill.number == trade.number:
            side = SIDES[fill.side]
            row[f"{side}er"], row[f"{side}_id"] = fill.member, fill.id
            if fill.resting:
                row["resting"] = "both" if row["resting"] else side
    return row


@contextlib.contextmanager
def exporting(root: Path) -> Iterator[Exports]:
    """Files that were cut short would pass for whole ones, so they are removed."""
    folder = root / FOLDER
    folder.mkdir(exist_ok=True)
    try:
        with contextlib.ExitStack() as stack:
            yield Exports(stack, folder)
    except BaseException:
        for name in FILES:
            (folder / name).unlink(missing_ok=True)
        raise
