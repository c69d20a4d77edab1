"""Rules 516, 519(a) and 605: the orders that a class refuses on sight."""

from typing import Final

from strikebook.engine import reasons
from strikebook.engine.book import MARKET_MAKER, BookSide, Order
from strikebook.engine.prices import BUY, CENT, DOLLAR, NO_RANK, SELL, price_of
from strikebook.engine.reasons import Reason

WIDE_NBBO: Final = 5 * DOLLAR
MOST_THROUGH: Final = 250 * CENT
CHEAP_OFFER: Final = 50 * CENT
CHEAP_OFFER_THROUGH: Final = 25 * CENT
CHEAP_BID: Final = 25 * CENT


def check_type(order: Order, takes_responses: bool) -> Reason | None:
    if order.post_only and (order.is_market or order.is_iso or order.tif not in ("day", "opg")):
        return reasons.POST_ONLY_TYPE
    if order.origin == MARKET_MAKER and (order.is_market or order.tif == "gtc"):
        return reasons.MAKER_ORDER_TYPE
    if order.tif == "outcry" and order.is_market:
        return reasons.OUTCRY_WITHOUT_PRICE
    if order.is_iso and order.is_market:
        return reasons.ISO_WITHOUT_LIMIT
    if order.tif == "aoc":
        if order.is_market or order.is_iso:
            return reasons.NO_AUCTION
        return None if takes_responses else reasons.NO_AUCTION
    if order.home.book.is_trading:
        return reasons.OPG_WHILE_OPEN if order.tif == "opg" else None
    if order.is_iso:
        return reasons.ISO_WHILE_CLOSED
    return reasons.IOC_WHILE_CLOSED if order.tif == "ioc" else None


def check_market_order(order: Order, extended_width: bool) -> Reason | None:
    """Rule 519(a)(1)-(2): refuse a market order in a zero-bid or a wide market."""
    book = order.home.book
    bid = price_of(book.bids.national_best())
    offer = price_of(book.asks.national_best())
    if order.home.side == SELL and bid == 0 and not is_nearly_worthless(order):
        return reasons.ZERO_BID
    if offer - bid >= WIDE_NBBO and not extended_width:
        return reasons.WIDE_MARKET
    return None


def is_nearly_worthless(order: Order) -> bool:
    """Rule 519(a)(1)(ii)-(iii): whether a market sell that finds no bid becomes a limit order."""
    offer = price_of(order.home.national_best())
    return 0 < offer <= order.sell_threshold or 0 < order.last_price <= order.sell_threshold


def check_limit_price(home: BookSide, limit: int) -> Reason | None:
    """Rule 519(a)(3)-(4): refuse a limit price far through the NBBO."""
    reference = home.opposite.national_best()
    if reference == NO_RANK:
        return None
    price = price_of(reference)
    tolerance = min(MOST_THROUGH, price // 2)
    is_buy = home.side == BUY
    if is_buy and price <= CHEAP_OFFER:
        tolerance = CHEAP_OFFER_THROUGH
    if not is_buy and price <= CHEAP_BID:
        return None
    if limit + reference < tolerance:
        return None
    return reasons.BUY_THROUGH_NBBO if is_buy else reasons.SELL_THROUGH_NBBO
