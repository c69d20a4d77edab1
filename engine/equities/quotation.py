"""Rule 2616(b): the round-lot quote, in which odd lots at better prices add up."""

from strikebook.engine.book import BookSide, Display
from strikebook.engine.equities.order import EquityOrder
from strikebook.engine.prices import NO_RANK


def measure(side: BookSide, lot: int, quote: Display) -> None:
    """The best price at which a round lot is displayed, there or better, and the whole lots."""
    side.is_measured = True
    if side.undisplayed:
        _measure_displayed(side, lot, quote)
        return
    levels = side.levels
    at = len(levels) - 1
    total = 0
    while at >= 0:
        level = levels[at]
        total += level.qty
        if total >= lot:
            quote.rank = level.rank
            quote.qty = total - total % lot
            return
        at -= 1
    quote.clear(NO_RANK)


def measure_halted(side: BookSide, orders: list[EquityOrder], lot: int) -> Display:
    """Rule 2622(f): the same, of the orders that were displayed when the stock was halted."""
    quote = Display()
    total = 0
    for order in sorted(orders, key=lambda order: -order.shown):
        if order.shown == NO_RANK or order.shown < quote.rank:
            break
        if order.home is side:
            total += order.qty
            if total >= lot:
                quote.rank = order.shown
                quote.qty = total - total % lot
    return quote


def _measure_displayed(side: BookSide, lot: int, quote: Display) -> None:
    shown = side.best_displayed()
    while shown != NO_RANK:
        total = 0
        following = NO_RANK
        at = len(side.levels) - 1
        # No order shows a better price than it works at, so deeper levels have nothing to add.
        while at >= 0 and side.levels[at].rank > following:
            entry = side.levels[at].first
            while entry is not None:
                if entry.shown >= shown:
                    total += entry.qty
                elif entry.shown > following:
                    following = entry.shown
                entry = entry.later
            at -= 1
        if total >= lot:
            quote.rank = shown
            quote.qty = total - total % lot
            return
        shown = following
    quote.clear(NO_RANK)
