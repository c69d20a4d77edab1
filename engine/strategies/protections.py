"""Rules 518.01(g), 518.06(a) and 532(b): the prices that complex interest may not pass."""

from strikebook.engine import reasons
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, SELL, rank_of
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies import implied
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy


def ceiling(market: Market, strategy: Strategy, side: int) -> int:
    """Rules 532(b)(2)-(4) and 518.01(g): the highest rank that the strategy's value allows."""
    value = strategy.most if side == BUY else -strategy.least
    if value == OUT_OF_REACH:
        return value
    variance: int = (
        market.settings.parity_variance if strategy.shares else market.settings.spread_variance
    )
    return value + variance


def check_value(market: Market, order: ComplexOrder) -> Reason | None:
    """Refuse a limit that no trade can reach, or a spread's offer under its least value."""
    strategy = order.strategy
    side = order.home.side
    if order.is_market:
        return None
    if order.limit + ceiling(market, strategy, 1 - side) < 0:
        return reasons.BELOW_PARITY if strategy.shares else reasons.OUTSIDE_SPREAD_VALUE
    sells_spread = not strategy.shares and (strategy.least if side == SELL else strategy.most) == 0
    if sells_spread and order.limit > ceiling(market, strategy, side):
        return reasons.OUTSIDE_SPREAD_VALUE
    return None


def check_through(market: Market, order: ComplexOrder) -> Reason | None:
    """Rule 518.06(a): cMOM."""
    other = order.strategy.implied(1 - order.home.side).national
    is_exempt = order.is_equote and not market.rulebook.treats_quotes_as_orders
    if order.is_market or is_exempt or not order.strategy.book.is_trading:
        return None
    is_through = other != NO_RANK and order.limit + other > market.settings.cmom
    return reasons.THROUGH_CNBBO if is_through else None


def assign(market: Market, order: ComplexOrder) -> None:
    """Rule 532(b)(5)(iii)-(iv), (6)(iii): set its MSPP and MPC price, or leave them for later."""
    strategy = order.strategy
    order.protection = order.protected = OUT_OF_REACH
    order.exposed_until = 0
    is_wide = strategy.is_wide or (strategy.prime is not None and strategy.was_wide)
    if is_wide or not strategy.book.is_trading or order.tif == "quote":
        return
    other = strategy.implied(1 - order.home.side)
    order.protection = market.settings.mpc - other.national
    if order.tif in ("day", "gtc"):
        is_crossed = strategy.bids.national + strategy.asks.national > 0
        base = -other.shown if is_crossed else -other.national
        if is_crossed and market.rulebook.judges_legs_nationally:
            base = strategy.implied(order.home.side).national
        order.protected = base + market.settings.mspp


def wanted(market: Market, order: ComplexOrder) -> int:
    """The rank that it would go to, were there no collar and no MSPP."""
    strategy = order.strategy
    side = order.home.side
    rank = min(order.limit, ceiling(market, strategy, side))
    if order.terms.away_protection:
        rank = min(rank, -implied.away_best(market, strategy, 1 - side))
    return rank


def reach(market: Market, order: ComplexOrder) -> int:
    """Rule 532.01: the furthest rank at which it may trade now, by the strictest protection."""
    if order.is_held:
        return NO_RANK
    return min(wanted(market, order), min(order.protection, order.protected))


def reach_in_auction(market: Market, order: ComplexOrder, start_price: int) -> int:
    """Rule 532(b)(5)(iv)(D), (6)(iv): the start price stands in for a cNBBO that was too wide."""
    rank = reach(market, order)
    if order.protection != OUT_OF_REACH or order.tif == "quote":
        return rank
    variance: int = min(market.settings.mpc, market.settings.mspp)
    return min(rank, rank_of(order.home.side, start_price) + variance)
