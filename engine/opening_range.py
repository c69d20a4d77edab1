"""Rule 503(e) and (f)(2)(i), (iii): when a series may open, and within what prices."""

from typing import Final

from strikebook.engine.away import MARKET, QTY, RANK, RUNG
from strikebook.engine.book import Book, BookSide
from strikebook.engine.market import Market
from strikebook.engine.price_tables import QUOTE_RANGE, amount_for
from strikebook.engine.prices import CENT, MAX_PRICE, price_of

LONE_OFFER: Final = 25 * CENT
"""An offer up to this with no bid is taken as a quote whose bid is zero."""


class ValidQuote:
    def __init__(self, bid: int, ask: int, role: str) -> None:
        self.bid = bid
        self.ask = ask
        self.role = role


def valid_quotes(market: Market, book: Book) -> list[ValidQuote]:
    """Rule 503(e)(3)."""
    found: list[ValidQuote] = []
    for maker in market.makers.values():
        bid = maker.quote_on(book.bids)
        ask = bid.twin
        bid_price = bid.limit if bid.qty else 0
        is_two_sided = ask.qty > 0 and (bid.qty > 0 or -ask.limit <= LONE_OFFER)
        if is_two_sided and -ask.limit - bid_price <= market.settings.quote_width:
            found.append(ValidQuote(bid_price, -ask.limit, maker.role))
    return found


def may_start(market: Market, book: Book, quotes: list[ValidQuote]) -> bool:
    """Rule 503(e)(1) and (4)."""
    roles = [quote.role for quote in quotes]
    if "plmm" in roles or (roles and market.takes_any_maker):
        return True
    is_quoted_away = bool(book.bids.away.ladder or book.asks.away.ladder)
    return "lmm" in roles and (len(roles) > 1 or is_quoted_away)


def expanded_quote_range(market: Market, book: Book, own: list[ValidQuote]) -> tuple[int, int]:
    """Rule 503(f)(2)(i)."""
    away_bid = price_of(book.bids.away.best)
    away_ask = price_of(book.asks.away.best)
    bid = max([quote.bid for quote in own])
    ask = min([quote.ask for quote in own])
    if is_valid_width(market, away_bid, away_ask):
        if bid > min(ask, away_ask) or ask < away_bid:
            return away_bid, away_ask
    elif bid > ask:
        return min([quote.bid for quote in own]), max([quote.ask for quote in own])
    return _range_around(own + _valid_away_quotes(market, book))


def unquoted_range(market: Market, book: Book) -> tuple[int, int]:
    """Rule 503(g): with no valid quote here, only those of away markets bound the price."""
    away = _valid_away_quotes(market, book)
    return _range_around(away) if away else (0, MAX_PRICE)


def _range_around(quotes: list[ValidQuote]) -> tuple[int, int]:
    bid = max([quote.bid for quote in quotes])
    ask = min([quote.ask for quote in quotes])
    return max(0, bid - amount_for(QUOTE_RANGE, bid)), ask + amount_for(QUOTE_RANGE, ask)


def is_of_quality(market: Market, book: Book, own: list[ValidQuote], price: int) -> bool:
    """Rule 503(f)(2)(iii): with no valid width NBBO, a price must lie near the quotes' midpoint."""
    away_bid = price_of(book.bids.away.best)
    away_ask = price_of(book.asks.away.best)
    bid = max([quote.bid for quote in own])
    ask = min([quote.ask for quote in own])
    if bid <= ask or is_valid_width(market, away_bid, away_ask):
        return True
    return abs(2 * price - bid - ask) <= market.settings.quality_width


def is_valid_width(market: Market, bid: int, ask: int) -> bool:
    is_two_sided = ask > 0 and (bid > 0 or ask <= LONE_OFFER or market.edition < 2)
    return is_two_sided and ask - bid <= market.settings.quote_width


def _valid_away_quotes(market: Market, book: Book) -> list[ValidQuote]:
    bids = _by_market(book.bids)
    return [
        ValidQuote(bids.get(name, 0), ask, "")
        for name, ask in _by_market(book.asks).items()
        if is_valid_width(market, bids.get(name, 0), ask)
    ]


def _by_market(side: BookSide) -> dict[int, int]:
    ladder = side.away.ladder
    rungs = [at for at in range(0, len(ladder), RUNG) if ladder[at + QTY]]
    return {ladder[at + MARKET]: price_of(ladder[at + RANK]) for at in rungs}
