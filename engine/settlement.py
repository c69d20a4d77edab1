"""What follows once incoming interest has finished: repricing, and ARM's removal of quotes."""

from strikebook.engine import reasons
from strikebook.engine.book import Book
from strikebook.engine.events import ArmTriggered, Purged
from strikebook.engine.managed_interest import reevaluate, stand_ground
from strikebook.engine.market import Market
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.reasons import Reason
from strikebook.engine.uncrossing import uncross


def settle(market: Market, book: Book, was_away_crossed: bool = False) -> None:
    """Rule 612(c): quotes stay firm for what had arrived, and are gone before anything else."""
    if market.tripped:
        engage_arm(market)
    if book.managed and book.is_trading:
        if was_away_crossed and not book.is_away_crossed():
            uncross(market, book)
        reevaluate(market, book)
        if market.tripped:
            engage_arm(market)


def follow_away_markets(market: Market, book: Book, was_crossed: bool) -> None:
    if book.managed and book.is_trading:
        stand_ground(market, book)
        settle(market, book, was_crossed)


def purge(market: Market, maker: MarketMaker, reason: Reason) -> list[Book]:
    """Remove a maker's quotes until it re-enters; return the books with managed interest."""
    maker.blocked = reason
    maker.arm.executions = []
    market.tape.events.append(Purged(maker.name, reason.text, reason.rule))
    market.strategies.pull_quotes(maker.name, reason)
    unsettled: list[Book] = []
    for quote in maker.live_quotes():
        book = quote.home.book
        quote.home.reduce(quote, quote.qty)
        market.tape.touch(book)
        if book.managed:
            unsettled.append(book)
    return unsettled


def engage_arm(market: Market) -> None:
    while market.tripped:
        makers = market.tripped
        market.tripped = []
        unsettled: list[Book] = []
        for maker in makers:
            unsettled += purge(market, maker, reasons.ARM_ENGAGED)
            market.tape.notices.append(ArmTriggered(maker.name, market.symbol))
        for book in unsettled:
            if book.is_trading:
                reevaluate(market, book)
