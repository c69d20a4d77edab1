"""The eight feeds. A channel's number fixes its ports, so it never changes."""

from typing import NamedTuple

from strikebook.actors.directory import STOCK_VENUE
from strikebook.gateway.wire.codec import LAYOUTS, Layout

SESSION = 1
"""The journal outlives every crash, so an exchange has one MACH session for life."""


class Feed(NamedTuple):
    channel: int
    name: str
    protocol: str
    """What a SesM login calls it."""
    refreshes: dict[str, str]
    """By refresh type, what it holds; in the order in which a subscriber needs them."""

    @property
    def venue(self) -> str:
        return self.name.partition("-")[0]

    @property
    def refresh_layouts(self) -> dict[str, Layout]:
        return LAYOUTS["pearl-refresh" if self.venue == STOCK_VENUE else "refresh"]


_SERIES = {"S": "system", "P": "products", "U": "statuses"}
_STRATEGIES = _SERIES | {"C": "strategies"}
_STOCKS = {"s": "system", "S": "products", "t": "statuses"}

FEEDS = {
    feed.name: feed
    for feed in (
        Feed(0, "emerald-tom", "ETOM1.3", _SERIES | {"Q": "book"}),
        Feed(1, "emerald-ctom", "ECTOM1.0", _STRATEGIES | {"T": "book"}),
        Feed(2, "emerald-mor", "EMOR1.1", _STRATEGIES | {"O": "book"}),
        Feed(3, "emerald-ais", "EAIS1.0", _STRATEGIES),
        Feed(4, "sapphire-tom", "STOM2.0", _SERIES | {"Q": "book"}),
        Feed(5, "sapphire-ctom", "SCTOM1.0", _STRATEGIES | {"T": "book"}),
        Feed(6, "pearl-tom", "PTOM1.1", _STOCKS | {"Q": "book"}),
        Feed(7, "pearl-dom", "PDOM1.3", _STOCKS | {"O": "book"}),
    )
}
