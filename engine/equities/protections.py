"""Rules 2614(a)(1)(I) and 2618: limit order price protection, notional value and the collar."""

from strikebook.engine.equities import reasons
from strikebook.engine.equities.increments import INCREMENTS
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.equities.order import EquityOrder
from strikebook.engine.prices import BUY, DOLLAR, OUT_OF_REACH, price_of, rank_of
from strikebook.engine.reasons import Reason


def guideline(reference: int) -> int:
    """Rules 2618(b)(1)(D) and 2621(c)(1), in percent."""
    return 10 if reference <= 25 * DOLLAR else 5 if reference <= 50 * DOLLAR else 3


def check_limit(market: StockMarket, order: EquityOrder, limit: int, best: int) -> Reason | None:
    """Refuse a limit far through `best`, which is the other side's protected rank."""
    reference = price_of(best) or market.reference()
    side = order.home.side
    if reference == 0 or order.is_market or limit <= rank_of(side, reference):
        return None
    dollars = market.protection_dollars
    percent = market.protection_percent
    risk = order.terms.risk
    if risk is not None:
        dollars = risk.protection_dollars or dollars
        percent = risk.protection_percent or percent
    threshold = _beyond(side, reference, max(dollars, reference * percent // 100))
    return reasons.PRICED_THROUGH if limit >= threshold else None


def check_notional(market: StockMarket, order: EquityOrder, limit: int, qty: int) -> Reason | None:
    """A market order is valued at the price that it would meet."""
    risk = order.terms.risk if order.has_risk else None
    if risk is None or risk.max_notional == 0:
        return None
    price = price_of(market.protected(order.home.opposite) if order.is_market else limit)
    return reasons.NOTIONAL if qty * (price or market.reference()) > risk.max_notional else None


def collar(market: StockMarket, order: EquityOrder) -> int:
    """The furthest rank at which an order that arrives now may trade or route."""
    reference = market.reference()
    if reference == 0:
        return OUT_OF_REACH
    width = max(market.collar_dollars, reference * guideline(reference) // 100)
    if order.is_market and order.collar is not None:
        width = min(width, order.collar)
    return _beyond(order.home.side, reference, width)


def _beyond(side: int, reference: int, distance: int) -> int:
    return INCREMENTS.within((reference if side == BUY else -reference) + distance)
