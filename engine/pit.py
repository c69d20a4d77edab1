"""How a PRIME auction trades as it concludes. A cPRIME has its own, and the same allocation."""

from strikebook.engine.auction import Auction
from strikebook.engine.book import MARKET_MAKER, Entry, Order, Quote
from strikebook.engine.execution import execute, prevent_self_trade, trade
from strikebook.engine.market import Market
from strikebook.engine.prices import price_of


class Pit:
    """Its ranks are on the responders' side."""

    def __init__(self, market: Market, auction: Auction) -> None:
        self.market = market
        self.auction = auction

    def trade(
        self, one: Entry, other: Entry, qty: int, rank: int, rule: str, is_resting: bool
    ) -> None:
        trade(self.market, one, other, qty, price_of(rank), rule, is_resting)

    def improve_elsewhere(self, rank: int) -> None:
        """Fill the agency order at better ranks than this, from interest that made no claim."""

    def take_better(self, entry: Entry, rank: int) -> None:
        """Trade interest on the agency's side with the book, at better ranks than this."""
        side = entry.home.opposite
        if side.best > rank and self.market.edition >= 2:
            prevent_self_trade(self.market, entry)
            while entry.qty and side.best > rank:
                execute(self.market, entry, side.top(), price_of(side.best), False, "")

    def reach(self, entry: Entry) -> int:
        return min(entry.limit, entry.protection)

    def has_priority(self, entry: Entry) -> bool:
        """A priority quote, or a response from a market maker who has one in the series."""
        maker = self.market.makers.get(entry.member)
        is_response = (
            isinstance(entry, Order) and entry.tif == "aoc" and entry.origin == MARKET_MAKER
        )
        if maker is None or not (is_response or isinstance(entry, Quote)):
            return False
        is_equote = isinstance(entry, Order) and entry.is_equote
        if is_equote and self.market.in_limit_state and self.market.edition >= 3:
            return True  # Rule 530(g)(2)(i)
        quote = maker.quote_on(entry.home)
        return quote.qty > 0 and self.market.allocation.is_priority_quote(quote)
