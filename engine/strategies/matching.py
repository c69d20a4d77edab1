"""Rule 518(c)(2)(ii) and .01(b): a trade between two complex orders, with all of its legs."""

from strikebook.engine import reasons
from strikebook.engine.book import BookSide, Entry
from strikebook.engine.events import Fill
from strikebook.engine.market import Market
from strikebook.engine.orders import key_of
from strikebook.engine.price_tables import OBVIOUS_ERROR, WIDE_QUOTE, amount_for
from strikebook.engine.prices import BUY, NO_RANK, SELL, rank_of
from strikebook.engine.strategies.messages import (
    ComplexTrade,
    Leg,
    StockFill,
    StockOrder,
    StockPending,
    StrategyFill,
    StrategySideBlocked,
)
from strikebook.engine.strategies.stored import StockMatch
from strikebook.engine.strategies.strategy import ComplexOrder, StandIn, Strategy


def match(
    market: Market, one: Entry, other: Entry, qty: int, price: int, prices: list[int], rule: str
) -> None:
    """`prices` are the legs'. With a stock leg, nothing trades until the broker has filled that."""
    assert isinstance(one, ComplexOrder) and isinstance(other, ComplexOrder)
    buy, sell = (one, other) if one.home.side == BUY else (other, one)
    strategy = buy.strategy
    for order in (buy, sell):
        order.home.reduce(order, qty)
    market.tape.touch(strategy.book)
    if strategy.shares == 0:
        report(market, buy, sell, qty, price, prices, rule)
        return
    for order in (buy, sell):
        order.routed += qty
        market.tape.events.append(StockPending(order.member, order.id, qty))
    market.sequence += 1
    number = market.sequence
    market.strategies.stock_matches[number] = StockMatch(
        number, key_of(buy.member, buy.id), key_of(sell.member, sell.id), qty, price, prices, rule
    )
    buyer, seller = (buy, sell) if strategy.shares > 0 else (sell, buy)
    shares = abs(strategy.shares) * qty
    market.tape.events.append(
        StockOrder(number, shares, prices[-1], seller.terms.mark, buyer.label(), seller.label())
    )


def report(
    market: Market,
    buy: ComplexOrder,
    sell: ComplexOrder,
    qty: int,
    price: int,
    prices: list[int],
    rule: str,
) -> None:
    """Print a trade whose size has already left the book."""
    strategy = buy.strategy
    tape = market.tape
    tape.events.append(ComplexTrade(strategy.number, qty, price, buy.label(), sell.label(), rule))
    for order in (buy, sell):
        announce_fill(market, order, qty, rank_of(order.home.side, price))
    first = tape.trades + 1
    for at, leg in enumerate(strategy.legs):
        buyer, seller = (buy, sell) if leg.buyers.side == BUY else (sell, buy)
        _report_leg(market, buyer, seller, leg.book.bids, leg.ratio, qty, prices[at], price, rule)
    is_reviewable = not market.rulebook.reviews_net_price or _is_reviewable(strategy, price)
    market.log.bundle(first, is_reviewable)
    for order in (buy, sell):
        if strategy.shares:
            side = order.home.side if strategy.shares > 0 else 1 - order.home.side
            shares = abs(strategy.shares) * qty
            tape.events.append(StockFill(order.member, order.id, side, shares, prices[-1]))
        if order.is_equote and order.tif != "aoc" and order.qty + order.routed == 0:
            _protect_side(market, order)


def announce_fill(market: Market, order: ComplexOrder, qty: int, rank: int) -> None:
    side = order.home.side
    order.filled += qty
    market.tape.note(order)
    market.tape.events.append(
        StrategyFill(order.member, order.id, order.strategy.number, side, qty, rank_of(side, rank))
    )


def _report_leg(
    market: Market,
    buyer: ComplexOrder,
    seller: ComplexOrder,
    bids: BookSide,
    ratio: int,
    qty: int,
    price: int,
    net: int,
    rule: str,
) -> None:
    tape = market.tape
    series = bids.book.series
    size = qty * ratio
    tape.trades += 1
    tape.events.append(Leg(tape.trades, series, size, price, buyer.label(), seller.label(), rule))
    for side, order in ((BUY, buyer), (SELL, seller)):
        tape.events.append(
            Fill(tape.trades, order.member, order.id, series, side, size, price, False)
        )
    buy = StandIn(buyer, bids, ratio, qty, price, rank_of(buyer.home.side, net))
    sell = StandIn(seller, bids.opposite, ratio, qty, -price, rank_of(seller.home.side, net))
    market.log.note_market(bids.book, market.now)
    market.log.add(tape.trades, market.now, buy, sell, size, price, market.in_limit_state)


def _is_reviewable(strategy: Strategy, price: int) -> bool:
    """Rule 521.03(b): the strategy's own market was wide, or the net price was far outside it."""
    bid, ask = strategy.bids.national, -strategy.asks.national
    if NO_RANK in (bid, -ask) or ask - bid >= amount_for(WIDE_QUOTE, min(abs(bid), abs(ask))):
        return True
    if price > ask:
        return price - ask >= amount_for(OBVIOUS_ERROR, abs(ask))
    return bid - price >= amount_for(OBVIOUS_ERROR, abs(bid))


def _protect_side(market: Market, exhausted: ComplexOrder) -> None:
    """Rule 532(b)(8)."""
    strategy = exhausted.strategy
    member, side = exhausted.member, exhausted.home.side
    if market.makers[member].settings.ssp and (member, side) not in strategy.blocked:
        strategy.blocked.append((member, side))
        if not market.rulebook.has_complex_quotes:
            strategy.blocked.append((member, 1 - side))  # Sapphire blocks the whole strategy
        for quote in strategy.orders(side):
            if quote.tif == "quote" and quote.member == member:
                market.tape.cancel(quote, reasons.STRATEGY_SIDE_BLOCKED)
        market.tape.events.append(StrategySideBlocked(member, strategy.number, side))
