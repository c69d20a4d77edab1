"""Amounts that depend on an option's price, in the bands that Rule 521 uses."""

from typing import Final

from strikebook.engine.prices import CENT, DOLLAR

BAND_TOPS: Final = (2 * DOLLAR - 1, 5 * DOLLAR, 10 * DOLLAR, 20 * DOLLAR, 50 * DOLLAR, 100 * DOLLAR)

WIDE_QUOTE: Final = [75, 125, 150, 250, 300, 450, 600]
"""Rule 521(b)(3), in cents."""
OBVIOUS_ERROR: Final = [25, 40, 50, 80, 100, 150, 200]
"""Rule 521(c)(1)."""
CATASTROPHIC_ERROR: Final = [50, 100, 150, 200, 250, 300, 400]
"""Rule 521(d)(1), and the adjustment of (d)(3)."""
QUOTE_RANGE: Final = [10, 20, 30, 50, 70, 100, 150]
"""Rule 503(f)(2)(i). The exchange's own table is not at hand, so this one is the project's."""

NARROW: Final = 75 * CENT


def amount_for(table: list[int], price: int) -> int:
    band = 0
    for top in BAND_TOPS:
        if price > top:
            band += 1
    return table[band] * CENT


def is_wide(bid: int, ask: int) -> bool:
    """Rule 521(b)(3), on prices. A market with no offer is wide."""
    return ask == 0 or (ask - bid >= NARROW and ask - bid >= amount_for(WIDE_QUOTE, bid))
