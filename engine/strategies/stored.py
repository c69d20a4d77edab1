"""The stored form of a class's strategies. Records only gain fields, at the end."""

from strikebook.engine.inputs import ComplexTerms, Legs
from strikebook.engine.message import Record
from strikebook.engine.strategies.messages import StockLimits


class StoredTerms(Record):
    """What a complex order has beyond a simple one."""

    terms: ComplexTerms
    scale: int
    protected: int
    is_held: bool
    exposed_until: int


class StoredDerived(Record):
    side: int
    leg: int
    qty: int
    rank: int
    shown: int
    stamp: int
    net: int
    backing_rank: int
    is_short: bool


class StoredExposure(Record):
    kind: str
    side: int
    rank: int
    ends_at: int
    sequence: int


class StoredStrategy(Record):
    number: int
    legs: Legs
    flags: tuple[bool, bool, bool, bool, bool]
    seen: tuple[int, int]
    next_auction_at: int
    held_until: int
    exposure: StoredExposure | None
    stop_prices: list[int]
    priority: list[tuple[str, int]]
    blocked: list[tuple[str, int]]
    published: list[tuple[int, int, int]]
    derived: list[StoredDerived]
    bands: list[tuple[int, int, int, int]]


class StockMatch(Record):
    """Two stock-option orders, named by their keys, whose stock leg is with the broker."""

    number: int
    buy: str
    sell: str
    qty: int
    price: int
    leg_prices: list[int]
    rule: str


class StoredStrategies(Record):
    listed: int
    stock: tuple[int, int]
    stock_limits: StockLimits
    strategies: list[StoredStrategy]
    stock_matches: list[StockMatch]
