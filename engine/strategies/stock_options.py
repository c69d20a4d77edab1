"""Rule 518.01: the stock's NBBO, and what follows the broker's answer for a stock leg."""

from typing import Final

from strikebook.engine.errors import nullify_from
from strikebook.engine.events import Returned
from strikebook.engine.market import Market
from strikebook.engine.orders import Orders
from strikebook.engine.prices import SECOND
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies import implied
from strikebook.engine.strategies.managed_interest import post
from strikebook.engine.strategies.matching import report
from strikebook.engine.strategies.messages import StockLimits, StockQuote, StockRefused, StockReport
from strikebook.engine.strategies.strategy import STOCK_STEP, ComplexOrder

RETRY_AFTER: Final = SECOND
"""How long a strategy waits after a refusal, unless there is news of the stock first."""


def follow_stock(market: Market, news: StockQuote | StockLimits) -> None:
    """A market that is one-sided or crossed counts as none."""
    table = market.strategies
    if isinstance(news, StockLimits):
        table.stock_limits = news
    else:
        bid, ask = news.bid - news.bid % STOCK_STEP, news.ask + -news.ask % STOCK_STEP
        table.stock_bid, table.stock_ask = (bid, ask) if 0 < bid <= ask else (0, 0)
    for strategy in table.by_number.values():
        if strategy.shares and not strategy.is_idle():
            strategy.held_until = 0
            market.tape.touch(strategy.book)
            for order in strategy.all_orders():
                order.is_held = False


def finish(orders: Orders, answer: StockReport) -> None:
    """The option legs trade at the prices of the match, or not at all."""
    market = orders.market
    match = market.strategies.stock_matches.pop(answer.number)
    was_halted = match.number in market.strategies.halted_matches
    if was_halted:
        market.strategies.halted_matches.remove(match.number)
    buy, sell = orders.open[match.buy], orders.open[match.sell]
    assert isinstance(buy, ComplexOrder) and isinstance(sell, ComplexOrder)
    strategy = buy.strategy
    implied.refresh(market, strategy)
    buy.routed -= match.qty
    sell.routed -= match.qty
    if answer.refusal:
        reason = Reason("518.01(b)", f"the broker refused the stock leg: {answer.refusal}")
        market.tape.events.append(StockRefused(strategy.number, reason.text, reason.rule))
        if answer.is_short_sale:
            (sell if strategy.shares > 0 else buy).is_held = True
        else:
            strategy.held_until = market.now + RETRY_AFTER
            market.wake_at(strategy.held_until)
        for order in (buy, sell):
            _take_back(orders, order, match.qty, reason)
    else:
        first = market.tape.trades + 1
        report(market, buy, sell, match.qty, match.price, match.leg_prices, match.rule)
        if was_halted:
            nullify_from(market, first)
    for order in (buy, sell):
        orders.release_held(order)


def _take_back(orders: Orders, order: ComplexOrder, qty: int, reason: Reason) -> None:
    if order.level is not None:
        order.home.remove(order)
    order.qty += qty
    orders.tape.events.append(Returned(order.member, order.id, qty))
    terms = order.terms
    may_rest = order.tif in ("day", "gtc") and terms.auction != "only" and not terms.no_retry
    if may_rest and order.ending is None:
        post(orders.market, order)
    else:
        orders.end(order, order.ending or reason)
