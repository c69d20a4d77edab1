"""Rules 2600(a), 2612 and 2614: which orders a stock takes, and when."""

from strikebook.engine.equities import reasons
from strikebook.engine.equities.increments import INCREMENTS
from strikebook.engine.equities.market import CLOSED, HALTED, HALTED_FOR_THE_DAY, TRADING
from strikebook.engine.equities.order import EquityOrder
from strikebook.engine.prices import BUY, MAX_QTY
from strikebook.engine.reasons import Reason


def check_terms(order: EquityOrder) -> Reason | None:
    side = order.home.side
    if not order.has_side:
        return reasons.BAD_SIDE
    if not 0 < order.qty <= MAX_QTY:
        return reasons.BAD_SIZE
    if order.mark and side == BUY:
        return reasons.BAD_MARK
    if not order.is_ioc and order.tif != "day":
        return reasons.BAD_TIF
    if order.has_option_terms:
        return reasons.OPTIONS_ONLY
    if order.is_iso and (order.is_market or order.is_peg):
        return reasons.ISO_TYPE
    if order.collar is not None and (order.collar < 0 or not order.is_market):
        return reasons.COLLAR_TYPE
    if order.is_market:
        return _check_market_order(order)
    return (
        None
        if INCREMENTS.allows(order.limit if side == BUY else -order.limit)
        else reasons.BAD_PRICE
    )


def check_hours(order: EquityOrder, phase: int) -> Reason | None:
    if phase == TRADING:
        return None
    if phase == CLOSED:
        return reasons.OUT_OF_HOURS
    if phase == HALTED_FOR_THE_DAY:
        return reasons.DAY_ENDED
    if order.is_ioc or order.is_iso or order.post_only:
        return reasons.DURING_HALT if phase == HALTED else reasons.BEFORE_OPENING
    return None


def _check_market_order(order: EquityOrder) -> Reason | None:
    if order.is_peg:
        return reasons.PEG_WITHOUT_LIMIT
    if order.post_only:
        return reasons.MARKET_POST_ONLY
    return None if order.is_ioc else reasons.MARKET_NOT_IOC
