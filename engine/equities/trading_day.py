"""Rules 2600 and 2622: halts, limit states and the close."""

from typing import Final

from strikebook.engine.book import BookSide
from strikebook.engine.equities import erroneous, reasons
from strikebook.engine.equities.market import (
    CLOSED,
    HALTED,
    HALTED_FOR_THE_DAY,
    TRADING,
    StockMarket,
)
from strikebook.engine.events import Closed, Halted, LimitStateChanged
from strikebook.engine.inputs import Halt
from strikebook.engine.prices import NO_RANK

LEVEL_3: Final = "2622(b)(2)"


def halt(market: StockMarket, news: Halt) -> None:
    """Rule 2622(f): orders stay, and queue for the re-opening with the timestamps that they had."""
    if market.phase < HALTED or (market.phase == HALTED and news.rule == LEVEL_3):
        market.phase = HALTED_FOR_THE_DAY if news.rule == LEVEL_3 else HALTED
        market.tape.events.append(Halted(news.reason, news.rule))
        _stop(market)
        for order in market.orders.values():
            if order.terms.cancel_on_halt:
                market.cancel(order, reasons.HALTED)
    market.opens_at = market.quoted_price = 0
    if news.since:
        erroneous.nullify_since(market, news.since)


def close(market: StockMarket) -> None:
    """The day's last sale stands in for the official close, until the primary market gives one."""
    market.phase = CLOSED
    _stop(market)
    for order in market.orders.values():
        market.cancel(order, reasons.END_OF_DAY)
    market.close = market.reference()
    market.last_sale = 0
    market.tape.events.append(Closed([]))


def watch_limit_state(market: StockMarket) -> None:
    """A limit state or a straddle state of the Plan, whether declared or seen in the NBBO."""
    book = market.book
    is_on = market.is_declared_limited or (
        market.phase == TRADING
        and (_is_limited(market, book.bids) or _is_limited(market, book.asks))
    )
    if is_on != market.in_limit_state:
        market.in_limit_state = is_on
        market.tape.events.append(LimitStateChanged(is_on))


def _is_limited(market: StockMarket, side: BookSide) -> bool:
    best = market.protected(side)
    return best != NO_RANK and (best >= side.ceiling or -best > side.opposite.ceiling)


def _stop(market: StockMarket) -> None:
    for order in market.orders.values():
        order.lift()
    market.pegs.clear()
    market.primary_bid = market.primary_ask = market.opens_at = market.quoted_price = 0
