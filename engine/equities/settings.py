"""What Pearl Equities and its members may configure. Add fields with defaults; never rename one."""

from typing import Annotated, Literal

from msgspec import Meta

from strikebook.engine.prices import DOLLAR, MAX_PRICE, MAX_QTY
from strikebook.engine.settings import Price, Rate, Settings

Amount = Annotated[Price, Meta(ge=0, le=MAX_PRICE)]
Fee = Annotated[Price, Meta(ge=-DOLLAR, le=DOLLAR)]
Distance = Annotated[int, Meta(ge=0, le=10_000)]
"""In percent."""


class StockSettings(Settings, frozen=True):
    round_lot: Annotated[int, Meta(ge=1, le=100)] = 100
    primary: Literal["nyse", "other"] = "nyse"
    """Rule 2615(c): the primary listing exchange. `nyse` covers NYSE American."""
    leverage: Annotated[int, Meta(ge=1, le=10)] = 1
    take_fee: Fee = 3_000
    make_rebate: Fee = 3_000
    collar_dollars: Amount = 0
    protection_dollars: Amount = DOLLAR
    protection_percent: Distance = 20


class RiskSettings(Settings, frozen=True):
    """Rule 2618(a)(1). A limit of 0 is off, and a protection of 0 is the exchange's own."""

    max_order_size: Annotated[int, Meta(ge=0, le=MAX_QTY)] = 0
    max_notional: Annotated[Price, Meta(ge=0, le=10**9 * DOLLAR)] = 0
    protection_dollars: Amount = 0
    protection_percent: Distance = 0
    short_sales: bool = True
    isos: bool = True
    market_orders: bool = True
    duplicates: Rate = Rate()
    """How many orders in a row may have the same terms, within a period."""
    stp_group: str = ""
    """Rule 2614(f): members of one group count as one."""
