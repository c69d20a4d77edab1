"""Prices, sides and times as integers.

A price counts millionths of a dollar. Inside the engine a price is held as a *rank*: a bid's rank
is its price and an offer's is the negative of its price. A higher rank is more aggressive on both
sides, so each rule is written once. Negating an opposite rank turns it into the rank that this
side needs in order to reach it.
"""

from typing import Final

DOLLAR: Final = 1_000_000
CENT: Final = 10_000
MAX_PRICE: Final = 100_000_000_000
MAX_QTY: Final = 999_999

NO_RANK: Final = -1_000_000_000_000_000
"""The rank of an empty side: below every price."""
OUT_OF_REACH: Final = 1_000_000_000_000_000
"""An empty side as the other side sees it, and a limit that never binds."""

BUY: Final = 0
SELL: Final = 1

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000


def rank_of(side: int, price: int) -> int:
    return price if side == BUY else -price


def price_of(rank: int) -> int:
    """The price behind a rank; 0 for an empty side."""
    if rank == NO_RANK:
        return 0
    return rank if rank >= 0 else -rank


def slot_of(series: int, side: int) -> int:
    """One number for one side of one series, as the bulk messages carry it."""
    return series * 2 + side


def format_price(price: int) -> str:
    dollars, fraction = divmod(abs(price), DOLLAR)
    digits = str(DOLLAR + fraction)[1:].rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{digits}"
