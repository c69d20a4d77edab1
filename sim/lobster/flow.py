"""Turns a message file's rows into orders, so that the stock's book stays the same as the file's.

An execution becomes an IOC from the other side, and the stock's own priority picks whom it meets.
Where Nasdaq passed over an order that the file shows ahead, an IOC would part the two books and
spoil the comparisons that follow. That execution counts as a disagreement, and is replayed as a
reduction of the order that it names.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from msgspec import msgpack

from strikebook.cluster.errors import BadInput
from strikebook.engine.prices import rank_of
from strikebook.sim.lobster.messages import Replayed, Step
from strikebook.sim.lobster.reader import ADD, DELETE, EXECUTE, HALT, REDUCE, Row, read_rows
from strikebook.sim.progress import counted
from strikebook.sim.watcher import Watcher

MOST_EVENTS = 2_000_000


@dataclass
class Listed:
    side: int
    price: int
    size: int
    """Less reductions, and with the executions that were replayed as trades."""
    left: int


class Flow:
    def __init__(self, path: str, most_events: int | None, watcher: Watcher) -> None:
        self.path = path
        self.most_events = most_events
        self.watcher = watcher
        self.counts = Replayed()
        self.messages = 0
        self._orders: dict[int, Listed] = {}
        self._queues: list[dict[int, dict[int, None]]] = [{}, {}]
        """For each side, the IDs at each rank, oldest first."""

    def pack(self, round_messages: int) -> list[bytes]:
        steps, rounds = self._steps(), []
        while batch := list(islice(steps, round_messages)):
            self.messages += len(batch)
            rounds.append(zlib.compress(msgpack.encode(batch)))
        if not rounds:
            raise BadInput(f"{self.path}: no row adds an order, so there is nothing to replay")
        return rounds

    def _steps(self) -> Iterator[Step]:
        counts = self.counts
        rows = islice(read_rows(self.path), self.most_events)
        for row in counted(rows, self.watcher, "Reading the message file"):
            counts.events += 1
            if counts.events > MOST_EVENTS:
                raise self._bad(
                    row, f"a replay takes {MOST_EVENTS:,} rows at most; give --messages"
                )
            if row.kind == HALT:
                counts.halts += 1
            elif row.kind > EXECUTE:
                counts.hidden_or_cross += 1
            elif row.kind == ADD:
                yield self._add(row)
            elif row.id in self._orders:
                yield self._take_from(self._orders[row.id], row)
            else:
                counts.older_than_file += 1

    def _add(self, row: Row) -> Step:
        if row.id in self._orders:
            raise self._bad(row, f"order {row.id} is added while it is still open")
        self._orders[row.id] = Listed(row.side, row.price, row.qty, row.qty)
        self._queues[row.side].setdefault(rank_of(row.side, row.price), {})[row.id] = None
        return ADD, row.id, row.qty, row.price, row.side

    def _take_from(self, order: Listed, row: Row) -> Step:
        if row.side != order.side:
            raise self._bad(row, f"order {row.id} was added on the other side")
        if row.qty > order.left:
            raise self._bad(row, f"order {row.id} has {order.left} shares left, not {row.qty}")
        queues, rank = self._queues[order.side], rank_of(order.side, order.price)
        trades = row.kind == EXECUTE and next(iter(queues[max(queues)])) == row.id
        self.counts.executions += row.kind == EXECUTE
        self.counts.out_of_turn += row.kind == EXECUTE and not trades
        order.left = 0 if row.kind == DELETE else order.left - row.qty
        if order.left == 0:
            del self._orders[row.id], queues[rank][row.id]
            if not queues[rank]:
                del queues[rank]
        if trades:
            return EXECUTE, row.id, row.qty, order.price, order.side
        order.size -= row.qty
        return REDUCE if order.left else DELETE, row.id, order.size, order.price, order.side

    def _bad(self, row: Row, problem: str) -> BadInput:
        return BadInput(f"{self.path} line {row.line}: {problem}")


def unpack(round: bytes) -> list[Step]:
    return msgpack.decode(zlib.decompress(round), type=list[Step])
