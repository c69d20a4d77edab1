"""Rule 2614(f): the four self-trade protection modifiers."""

from strikebook.engine.equities import reasons
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.equities.order import EquityOrder


def prevent(market: StockMarket, one: EquityOrder, other: EquityOrder) -> bool:
    """Keep two orders that are about to trade apart if they ask for it; say whether they did."""
    if not one.terms.stp or not other.terms.stp or _identifier(one) != _identifier(other):
        return False
    newest, oldest = (one, other) if one.time > other.time else (other, one)
    modifier: str = newest.terms.stp
    reason = reasons.SELF_TRADE[modifier]
    if modifier == "decrement":
        qty = min(newest.qty, oldest.qty)
        market.decrement(oldest, qty, reason)
        market.decrement(newest, qty, reason)
        return True
    if modifier != "newest":
        market.cancel(oldest, reason)
    if modifier != "oldest":
        market.cancel(newest, reason)
    return True


def _identifier(order: EquityOrder) -> str:
    risk = order.terms.risk
    return f"group {risk.stp_group}" if risk is not None and risk.stp_group else order.member
