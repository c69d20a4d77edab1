"""The stored form of a class. Records only ever gain fields, at the end and with defaults."""

from msgspec import Struct

from strikebook.engine.inputs import ListSeries, ReplaceOrder
from strikebook.engine.settings import ArmSettings, ClassSettings


class Record(Struct, array_like=True, gc=False):
    pass


class StoredEntry(Record):
    slot: int
    qty: int
    size: int
    limit: int
    protection: int
    rank: int
    shown: int
    handling: int
    received: int
    stamp: int
    post_only: bool
    is_turner: bool


class StoredOrder(Record):
    entry: StoredEntry
    member: str
    id: str
    origin: int
    tif: str
    is_market: bool
    is_routable: bool
    is_attributable: bool
    is_cancelling: bool
    directed: str
    protect_mpvs: int
    sell_threshold: int
    last_price: int
    filled: int
    routed: int


class StoredMaker(Record):
    name: str
    role: str
    arm: ArmSettings
    blocked: tuple[str, str] | None
    executions: list[tuple[int, int, bool, int, int]]
    quotes: list[StoredEntry]


class StoredSide(Record):
    ladder: list[int]
    has_swept: bool
    published: tuple[int, int, int, bool]
    measured_qty: int


class StoredClass(Record):
    settings: ClassSettings
    is_trading: bool
    sequence: int
    trades: int
    away_markets: list[str]
    series: list[ListSeries]
    sides: list[StoredSide]
    makers: list[StoredMaker]
    orders: list[StoredOrder]
    held: list[ReplaceOrder]
