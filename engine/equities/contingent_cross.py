"""The stock leg of an options trade: a qualified contingent trade, which passes the book by."""

from typing import Final

from strikebook.engine.equities.market import TRADING, StockMarket
from strikebook.engine.events import Trade
from strikebook.engine.prices import price_of
from strikebook.engine.strategies.messages import StockOrder, StockReport

RULE: Final = "2619(b)"
"""It is identified as exempt from trade-through protection, and sets no last sale."""


def cross(market: StockMarket, order: StockOrder) -> StockReport:
    if market.phase != TRADING:
        return StockReport(order.number, "the stock is not trading")
    bid = price_of(market.protected(market.book.bids))
    if market.is_restricted and order.mark == "short" and order.price <= bid:
        return StockReport(order.number, "a short sale must be above the best bid", True)
    if order.shares <= 0 or order.price <= 0:
        return StockReport(order.number, "a cross needs a size and a price above 0")
    if not market.limits.low <= order.price <= market.limits.high:
        return StockReport(order.number, "the price is outside the stock's price bands")
    tape = market.tape
    tape.trades += 1
    tape.events.append(
        Trade(tape.trades, 0, order.shares, order.price, order.buyer, order.seller, RULE)
    )
    return StockReport(order.number, "")
