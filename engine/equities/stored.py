"""The stored form of a stock. Records only ever gain fields, at the end and with defaults."""

from strikebook.engine.equities.messages import NewStockOrder, ReplaceStockOrder
from strikebook.engine.equities.settings import StockSettings
from strikebook.engine.message import Record
from strikebook.engine.strategies.messages import StockLimits, StockTerms


class Sale(Record):
    """A trade that may still be reviewed."""

    number: int
    time: int
    qty: int
    price: int
    reference: int
    """The consolidated last sale before the order that took liquidity arrived."""
    buyer: str
    buy: str
    seller: str
    sell: str
    stands: bool = True


class StoredStockOrder(Record):
    terms: NewStockOrder
    sizes: tuple[int, int, int, int]
    """Total, open here, filled and routed."""
    bounds: tuple[int, int, int, int]
    """The limit, the cap, the collar, and the away price that an ISO swept."""
    resting: tuple[int, int, int] | None
    """Working price, displayed price and handling."""
    received: int
    time: int
    mark: str
    is_iso: bool
    is_routable: bool
    is_checked: bool
    was_above_bid: bool
    is_pegged: bool
    ending: tuple[str, str] | None
    shown: int | None = None
    """Its last displayed price, which outlasts a halt."""


class StoredStock(Record):
    settings: StockSettings
    limits: StockLimits
    reported: StockTerms
    phase: int
    opens_at: int
    primary_quote: tuple[int, int]
    close: int
    last_sale: int
    is_declared_limited: bool
    in_limit_state: bool
    sequence: int
    trades: int
    away_markets: list[str]
    away: list[tuple[list[int], bool]]
    orders: list[StoredStockOrder]
    held: list[ReplaceStockOrder]
    reviewable: int
    sales: list[Sale]
    quoted_price: int = 0
