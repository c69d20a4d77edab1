"""Rules 501, 504 and 530: what a class does when the trading day, or its stock, changes state."""

from strikebook.engine import errors, midpoint_opening, opening, prime, reasons
from strikebook.engine.book import Book
from strikebook.engine.events import (
    Closed,
    Halted,
    LimitStateChanged,
    OpeningRefused,
    OpeningStarted,
    PreOpening,
)
from strikebook.engine.inputs import Deviate, Halt, StartOpening
from strikebook.engine.managed_interest import work
from strikebook.engine.market import CLOSED, OPEN, WAITING, Market
from strikebook.engine.orders import Orders
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import engage_arm, purge, settle


def halt(market: Market, orders: Orders, order: Halt) -> None:
    """An auction that was running when the halt began concludes, and its trades stand."""
    if order.since:
        market.strategies.stop(True, order.since)
        for auction in list(market.auctions.values()):
            if auction.ends_at - market.settings.auction_period > order.since:
                prime.conclude(market, auction, None, True)
        errors.nullify_since(market, order.since)
    if market.phase != CLOSED:
        _halt_trading(market, orders, order)
    if market.edition >= 3:
        market.strategies.halted_matches = list(market.strategies.stock_matches)


def _halt_trading(market: Market, orders: Orders, order: Halt) -> None:
    for auction in list(market.auctions.values()):
        prime.conclude(market, auction, None, True)
    market.strategies.stop(True, 0)
    market.tape.events.append(Halted(order.reason, order.rule))
    _stop(market, WAITING)
    if market.edition >= 3:
        engage_arm(market)  # for those auctions' trades, now that nothing more can trade
    for maker in [] if market.rulebook.treats_quotes_as_orders else list(market.makers.values()):
        purge(market, maker, reasons.PURGED_BY_HALT)
        if market.edition >= 2:
            orders.cancel_all(maker.name, ("opg",), True, reasons.PURGED_BY_HALT)


def close(market: Market, orders: Orders, next_day: str) -> None:
    """Quotes and day orders end. GTC orders stay until their series expires."""
    for auction in list(market.auctions.values()):
        prime.conclude(market, auction, None, False)
    market.strategies.stop(False, 0)
    _stop(market, CLOSED)
    for maker in market.makers.values():
        blocked = maker.blocked
        purge(market, maker, reasons.DAY_ENDED)
        maker.blocked = blocked
    for book in market.books:
        book.is_expired = book.expires_before(next_day)
    for strategy in market.strategies.by_number.values():
        strategy.book.is_expired = any(leg.book.is_expired for leg in strategy.legs)
    for order in list(orders.open.values()):
        order.is_turner = False
        if order.home.book.is_expired:
            orders.end(order, reasons.SERIES_EXPIRED)
        elif order.tif != "gtc":
            orders.end(order, reasons.DAY_ENDED)
    market.tape.events.append(Closed([book.name for book in market.books if book.is_expired]))


def pre_open(market: Market) -> None:
    market.phase = WAITING
    market.tape.events.append(PreOpening())


def start_opening(market: Market, start: StartOpening) -> None:
    market.phase = OPEN
    market.tape.events.append(OpeningStarted())
    market.takes_any_maker = start.any_maker_at <= market.now
    market.any_maker_at = 0 if market.takes_any_maker else start.any_maker_at
    market.wake_at(start.any_maker_at)
    open_what_can(market)


def start_trading(market: Market) -> None:
    """Rule 503(g): start every series at once, with no opening process."""
    market.phase = OPEN
    market.takes_any_maker = True
    for book in [] if market.in_limit_state else _waiting(market):
        opening.start(market, book)


def deviate(market: Market, order: Deviate) -> None:
    book = market.books[order.series]
    compels = order.action == "compel" and not book.is_trading
    if compels and opening.is_held(market, book) and market.edition >= 3:
        reason = _why_held(market, book)
        market.tape.events.append(OpeningRefused(book.series, reason.text, reason.rule))
        return
    book.is_delayed = order.action == "delay"
    market.tape.touch(book)
    if not compels:
        return
    if market.rulebook.opens_at_midpoint:
        midpoint_opening.attempt(market, book, True)
    else:
        opening.compel(market, book)


def _why_held(market: Market, book: Book) -> Reason:
    if book.is_expired:
        return reasons.SERIES_EXPIRED
    if market.phase != OPEN:
        return reasons.MARKET_CLOSED if market.phase == CLOSED else reasons.CLASS_WAITING
    return reasons.OPENING_IN_LIMIT_STATE if market.in_limit_state else reasons.CROSSED_ABBO


def set_limit_state(market: Market, orders: Orders, is_on: bool) -> None:
    """Rule 530(d), (g)."""
    market.set_limit_state(is_on)
    market.tape.events.append(LimitStateChanged(is_on))
    unsettled: list[Book] = []
    for order in list(orders.open.values()):
        if is_on and order.is_market and order.home.book.is_trading:
            orders.end(order, reasons.LIMIT_STATE)
            unsettled.append(order.home.book)
    for book in unsettled:
        if book.series >= 0 and market.edition >= 3:
            settle(market, book)
    open_what_can(market)


def open_what_can(market: Market) -> None:
    for book in _waiting(market):
        attempt_opening(market, book)


def attempt_opening(market: Market, book: Book) -> None:
    if market.rulebook.opens_at_midpoint:
        midpoint_opening.attempt(market, book, False)
    else:
        opening.attempt(market, book, False)


def _waiting(market: Market) -> list[Book]:
    return [book for book in market.books if not book.is_trading and not book.is_expired]


def _stop(market: Market, phase: int) -> None:
    """Managed interest waits for the next opening at its own limit, or ends by Rule 515.04."""
    market.phase = phase
    market.any_maker_at = 0
    market.stopped_at = market.sequence
    for book in market.books:
        book.is_trading = False
        book.is_busy = True
        market.tape.touch(book)
        opening.abandon(market, book)
        for entry in book.managed.copy():
            entry.home.remove(entry)
            work(market, entry)
