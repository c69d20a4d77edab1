"""Rule 518(d)(6)(i) and (d)(7): the one price at which the most of a Strategy Book can trade."""

from typing import Final

from strikebook.engine.allocation import pairs
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, MAX_QTY, SELL, rank_of
from strikebook.engine.strategies import leg_prices, priority, protections
from strikebook.engine.strategies.matching import match
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy

MOST_STEPS: Final = 100
"""How far from its price an auction looks for one at which the legs can be priced."""


class Clearing:
    """The prices from `low` to `high` all trade `volume`, and no other inside the icEBBO does."""

    def __init__(self, market: Market, strategy: Strategy) -> None:
        step = strategy.step
        bottom, top = strategy.bids.book + step, -strategy.asks.book - step
        buys = _depth(market, strategy, BUY, bottom, top)
        sells = _depth(market, strategy, SELL, -top, -bottom)
        self.volume = self.low = self.high = 0
        buy = sell = bought = sold = 0
        while buy < len(buys) and sell < len(sells) and buys[buy][0] + sells[sell][0] >= 0:
            self.high, self.low = buys[buy][0], -sells[sell][0]
            self.volume = min(bought + buys[buy][1], sold + sells[sell][1])
            if bought + buys[buy][1] == self.volume:
                bought, buy = self.volume, buy + 1
            if sold + sells[sell][1] == self.volume:
                sold, sell = self.volume, sell + 1
        demand = sum([qty for rank, qty in buys if rank >= self.low])
        supply = sum([qty for rank, qty in sells if rank >= -self.high])
        self.price = self.high if demand > supply else self.low
        if demand == supply:
            doubled = self.low + self.high
            self.price = doubled // (2 * step) * step
            is_upwards = strategy.bids.shown - strategy.asks.shown >= doubled
            self.price += step if 2 * self.price < doubled and is_upwards else 0


def reach_of(market: Market, order: ComplexOrder) -> int:
    exposure = order.strategy.exposure
    if exposure is None:
        return protections.reach(market, order)
    return protections.reach_in_auction(market, order, rank_of(exposure.side, exposure.rank))


def eager(
    market: Market, strategy: Strategy, side: int, rank: int
) -> list[tuple[int, ComplexOrder]]:
    """Those that reach this rank, each with the limit or protected price that ranks it."""
    ceiling = protections.ceiling(market, strategy, side)
    return [
        (min(order.limit, min(order.protected, ceiling)), order)
        for order in strategy.orders(side)
        if reach_of(market, order) >= rank
    ]


def clear(market: Market, strategy: Strategy, clearing: Clearing, rule: str) -> None:
    for steps in range(2 * MOST_STEPS if clearing.volume else 0):
        price = clearing.price + strategy.step * (steps // 2 + 1 if steps % 2 else -steps // 2)
        if clearing.low <= price <= clearing.high and cross_at(market, strategy, price, rule):
            return


def cross_at(market: Market, strategy: Strategy, price: int, rule: str) -> bool:
    """Trade all that can trade at one price; say whether its legs could be priced."""
    sides = [eager(market, strategy, side, rank_of(side, price)) for side in (BUY, SELL)]
    prices = leg_prices.find(market, strategy, price) if sides[BUY] and sides[SELL] else None
    if prices is None:
        return False
    sizes = [sum([order.qty for _, order in ranked]) for ranked in sides]
    exposure = strategy.exposure
    most = MAX_QTY if exposure is None else sizes[exposure.side]
    buys, sells = [priority.by_price(min(sizes), ranked, most) for ranked in sides]
    for buy, sell, qty in pairs(buys, sells):
        match(market, buy, sell, qty, price, prices, rule)
    return True


def _depth(
    market: Market, strategy: Strategy, side: int, least: int, most: int
) -> list[tuple[int, int]]:
    """Rank and size, best first, of the interest that reaches inside the boundaries."""
    depth: list[tuple[int, int]] = []
    for order in strategy.orders(side):
        rank = min(reach_of(market, order), most)
        if rank >= least:
            depth.append((rank - rank % strategy.step, order.qty))
    return sorted(depth, reverse=True)
