"""Sapphire's Rule 503(b) and (d): a series opens at the midpoint of the Valid Width NBBO."""

from strikebook.engine import opening
from strikebook.engine.allocation import Share, give
from strikebook.engine.away import MARKET, QTY, RUNG
from strikebook.engine.book import MARKET_MAKER, Book, BookSide, Entry
from strikebook.engine.execution import cancel_own_crossed
from strikebook.engine.market import Market
from strikebook.engine.opening_range import is_valid_width
from strikebook.engine.prices import NO_RANK, price_of, rank_of


def attempt(market: Market, book: Book, is_compelled: bool) -> None:
    if opening.is_held(market, book) or book.is_delayed:
        return
    makers = _makers(book.bids) + _makers(book.asks)
    for entry in sorted(makers, key=lambda entry: entry.stamp, reverse=True):
        if entry.qty:
            cancel_own_crossed(market, entry)
    price = _midpoint(market, book)
    is_crossed = any(
        side.best + max(side.opposite.best, side.opposite.away.best) >= 0
        for side in (book.bids, book.asks)
    )
    is_quoted = len(_away_markets(book)) >= market.settings.opening_exchanges
    if is_crossed and price:
        _execute(market, book, price)
    elif is_compelled or (not is_crossed and (price or is_quoted or market.takes_any_maker)):
        opening.start(market, book)


def _midpoint(market: Market, book: Book) -> int:
    """Rule 503(a)(4) and (b)(2)(i); 0 if there is no Valid Width NBBO."""
    bids, asks = _makers(book.bids), _makers(book.asks)
    if _best(bids) + _best(asks) > 0:
        bids, asks = [], []
    bid = price_of(max(book.bids.away.best, min(_best(bids), -book.asks.away.best)))
    ask = price_of(max(book.asks.away.best, min(_best(asks), -book.bids.away.best)))
    settings = market.settings
    if (
        len(_away_markets(book)) < settings.opening_away_markets
        or len({entry.member for entry in bids + asks}) < settings.opening_makers
        or not is_valid_width(market, bid, ask)
    ):
        return 0
    return min(market.ticks.above((bid + ask + 1) // 2 - 1), book.bids.ceiling)


def _execute(market: Market, book: Book, price: int) -> None:
    opening.announce(market, book)
    market.log.note_market(book, market.now)
    buys, sells = [
        [entry for entry in side.entries() if entry.limit >= rank_of(side.side, price)]
        for side in (book.bids, book.asks)
    ]
    matched = min(sum([entry.qty for entry in buys]), sum([entry.qty for entry in sells]))
    opening.pair(market, _in_turn(buys, matched), _in_turn(sells, matched), price, "503(b)(2)")
    opening.resume(market, book, price)


def _in_turn(entries: list[Entry], qty: int) -> list[Share]:
    shares: list[Share] = []
    for entry in entries:
        qty -= give(entry, qty, "", shares)
    return shares


def _makers(side: BookSide) -> list[Entry]:
    return [entry for entry in side.entries() if entry.origin == MARKET_MAKER]


def _best(entries: list[Entry]) -> int:
    return entries[0].limit if entries else NO_RANK


def _away_markets(book: Book) -> set[int]:
    return {
        side.away.ladder[at + MARKET]
        for side in (book.bids, book.asks)
        for at in range(0, len(side.away.ladder), RUNG)
        if side.away.ladder[at + QTY]
    }
