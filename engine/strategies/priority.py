"""Rule 518(c)(3)(ii) and (d)(7): who gets how much of an execution on the Strategy Book."""

from strikebook.engine.allocation import Share, give, pro_rata
from strikebook.engine.book import MARKET_MAKER, PRIORITY_CUSTOMER
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, MAX_QTY, SELL
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy


def priority_makers(strategy: Strategy) -> list[tuple[str, int]]:
    """Rule 518(a)(13): who has a standard quote at or inside the dcEBBO, and on which side."""
    return [
        (quote.member, side)
        for side in (BUY, SELL)
        for quote in strategy.orders(side)
        if quote.tif == "quote" and quote.limit >= strategy.implied(side).shown
    ]


def has_priority(order: ComplexOrder) -> bool:
    """In an auction it is fixed at the start, and covers the maker's responses too."""
    strategy = order.strategy
    side = order.home.side
    if not strategy.is_in_auction():
        return order.tif == "quote" and order.limit >= strategy.implied(side).shown
    is_covered = order.origin == MARKET_MAKER and order.tif in ("quote", "aoc")
    return is_covered and (order.member, side) in strategy.priority


def on_book(market: Market, qty: int, orders: list[ComplexOrder]) -> list[Share]:
    """At one price in free trading: in tiers where the venue has them, and else by time."""
    if market.rulebook.has_complex_tiers:
        return in_tiers(qty, orders, MAX_QTY)
    shares: list[Share] = []
    for order in orders:
        qty -= give(order, qty, "518(c)(3)(ii)", shares)
    return shares


def in_tiers(qty: int, orders: list[ComplexOrder], most: int) -> list[Share]:
    """At one price. A response counts for no more than `most`."""
    rule = "518(d)(7)" if orders and orders[0].strategy.is_in_auction() else "518(c)(3)(ii)"
    shares: list[Share] = []
    tiers: list[list[Share]] = [[], [], []]
    for order in sorted(orders, key=lambda order: order.stamp):
        size = min(order.qty, most) if order.tif == "aoc" else order.qty
        if order.origin == PRIORITY_CUSTOMER:
            qty -= give(order, min(qty, size), rule, shares)
        elif size:
            tier = 0 if has_priority(order) else 1 if order.origin == MARKET_MAKER else 2
            tiers[tier].append(Share(order, size, rule))
    for claims in tiers:
        qty -= pro_rata(qty, claims, shares)
    return shares


def by_price(qty: int, ranked: list[tuple[int, ComplexOrder]], most: int) -> list[Share]:
    """The best rank first, and each rank in tiers."""
    levels: dict[int, list[ComplexOrder]] = {}
    for rank, order in ranked:
        levels.setdefault(rank, []).append(order)
    shares: list[Share] = []
    for rank in sorted(levels, reverse=True):
        for share in in_tiers(qty, levels[rank], most):
            qty -= share.qty
            shares.append(share)
    return shares
