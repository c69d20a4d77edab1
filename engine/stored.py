"""The stored form of a class. Records only ever gain fields, at the end and with defaults."""

from strikebook.engine.inputs import ListSeries, ReplaceOrder
from strikebook.engine.message import Record
from strikebook.engine.settings import ArmSettings, ClassSettings
from strikebook.engine.strategies.stored import StoredStrategies, StoredTerms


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
    is_resting: bool
    is_iso: bool
    is_equote: bool
    is_capped: bool
    has_override: bool
    ending: tuple[str, str] | None
    directed: str
    protect_mpvs: int
    sell_threshold: int
    last_price: int
    filled: int
    routed: int
    complex: StoredTerms | None = None


class StoredMaker(Record):
    name: str
    role: str
    arm: ArmSettings
    blocked: tuple[str, str] | None
    executions: list[tuple[int, int, bool, int, int]]
    quotes: list[StoredEntry]
    blocked_slots: list[int]
    blocks_equotes: bool
    throttled_until: int


class StoredSide(Record):
    ladder: list[int]
    has_swept: bool
    published: tuple[int, int, int, bool]
    measured_qty: int


class StoredBook(Record):
    listing: ListSeries
    is_trading: bool
    is_expired: bool
    is_delayed: bool
    is_narrow: bool
    opened_at: int
    narrowed_at: int
    wide_since: int


class StoredAuction(Record):
    """Its orders are named by their keys."""

    agency: str
    contra: str
    responses: list[str]
    size: int
    ends_at: int
    is_solicitation: bool
    has_last_priority: bool
    match_up_to: int
    sequence: int
    best_at_start: int
    swept: list[str]


class Party(Record):
    member: str
    id: str
    is_order: bool
    origin: int
    limit: int
    """0 for a market order."""
    is_customer: bool
    slack: int | None = None
    """For a leg of a complex limit order: how much more its whole execution could have cost."""


class LoggedTrade(Record):
    number: int
    time: int
    series: int
    qty: int
    price: int
    """0 once nullified."""
    buy: Party
    sell: Party
    bid: int
    ask: int
    """The theoretical prices; 0 where the exchange has to supply one."""
    in_limit_state: bool
    opened_at: int
    """Set for a trade in a wide market, within ten seconds of this opening."""
    is_corrected: bool = False
    is_decided: bool = False
    package: int = 0
    """For a leg of a complex order, the number of the first trade in that execution."""
    is_reviewable: bool = True
    """Rule 521.03(b)."""


class StoredClass(Record):
    settings: ClassSettings
    phase: int
    in_limit_state: bool
    any_maker_at: int
    takes_any_maker: bool
    alarms: list[int]
    sequence: int
    trades: int
    away_markets: list[str]
    books: list[StoredBook]
    sides: list[StoredSide]
    makers: list[StoredMaker]
    orders: list[StoredOrder]
    held: list[ReplaceOrder]
    openings: list[tuple[int, str, int, int]]
    auctions: list[StoredAuction]
    log: list[LoggedTrade]
    strategies: StoredStrategies | None = None
    stopped_at: int = 0


class StoredNoted(Record):
    bids: list[tuple[int, str]]
    asks: list[tuple[int, str]]
    is_wide: bool
    is_valid: bool


class StoredClass3(StoredClass):
    """From edition 3. Earlier runs go on storing the shorter form, whose digests they hold."""

    capped_from: dict[str, int] = {}
    met: dict[str, StoredNoted] = {}
    """Both by the order's key."""
    halted_matches: list[int] = []
