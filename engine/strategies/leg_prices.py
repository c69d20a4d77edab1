"""Rule 518(c)(1), (c)(2)(ii) and .01(c): the price of each leg in a trade between complex orders.

Each option leg is in whole cents, above zero, and within its own book. If a Priority Customer is
part of one side of the icEBBO, some option leg must improve on that side.
"""

from typing import Final

from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, CENT, MAX_PRICE, NO_RANK, SELL, price_of
from strikebook.engine.strategies import implied
from strikebook.engine.strategies.legs import SHARES_A_CONTRACT
from strikebook.engine.strategies.solver import solve
from strikebook.engine.strategies.strategy import STOCK_STEP, Strategy

MOST_STOCK_PRICES: Final = 400
"""How many ways of splitting a net price between the options and the stock are tried."""


class Bounds:
    """On each leg's cents, signed as the strategy's buyer pays them."""

    def __init__(
        self, market: Market, strategy: Strategy, is_national: bool, avoids_customers: bool
    ) -> None:
        self.ratios = [leg.ratio for leg in strategy.legs]
        self.lows: list[int] = []
        self.highs: list[int] = []
        self.aims: list[int] = []
        for leg in strategy.legs:
            bids, asks = leg.book.bids, leg.book.asks
            bid, ask = implied.best(strategy, bids), implied.best(strategy, asks)
            national_bid = price_of(max(bid, bids.away.best))
            national_ask = price_of(max(ask, asks.away.best))
            low, high = price_of(bid), price_of(ask) or MAX_PRICE
            if avoids_customers:
                low += CENT if implied.has_customer_at(bids, bid) else 0
                high -= CENT if implied.has_customer_at(asks, ask) else 0
            if is_national:
                low, high = max(low, national_bid), min(high, national_ask or MAX_PRICE)
            low, high = (
                max(1, -(-low // CENT)),
                min(high, market.highest_in_cents(leg.book)) // CENT,
            )
            aim = (national_bid + (national_ask or national_bid)) // (2 * CENT)
            is_bought = leg.buyers is bids
            self.lows.append(low if is_bought else -high)
            self.highs.append(high if is_bought else -low)
            self.aims.append(aim if is_bought else -aim)


def find(market: Market, strategy: Strategy, net: int) -> list[int] | None:
    """Each option leg's price and then the stock's. It prefers the NBBO, clear of customers."""
    if not strategy.conforms:
        return find_strictly(market, strategy, net)
    for is_national, avoids_customers in ((True, True), (False, True), (False, False)):
        prices = _within(
            market, strategy, Bounds(market, strategy, is_national, avoids_customers), net
        )
        if prices is not None:
            return prices
    return None


def find_strictly(market: Market, strategy: Strategy, net: int) -> list[int] | None:
    """For a cQCC or a non-conforming ratio: within the NBBO, and at no customer's price."""
    return _within(market, strategy, Bounds(market, strategy, True, True), net)


def _within(market: Market, strategy: Strategy, bounds: Bounds, net: int) -> list[int] | None:
    for cents, stock in _splits(market, strategy, bounds, net):
        if _respects_customers(market, strategy, cents * CENT):
            found = solve(bounds.ratios, bounds.lows, bounds.highs, bounds.aims, cents)
            if found is not None:
                return [abs(value) * CENT for value in found] + ([stock] if stock else [])
    return None


def _respects_customers(market: Market, strategy: Strategy, options: int) -> bool:
    for side, rank in ((BUY, options), (SELL, -options)):
        book = strategy.implied(side).book
        is_unimproved = book != NO_RANK and rank == book - implied.stock_rank(
            market, strategy, side
        )
        if is_unimproved and implied.has_customer(strategy, side):
            return False
    return True


def _splits(market: Market, strategy: Strategy, bounds: Bounds, net: int) -> list[tuple[int, int]]:
    """The options' net cents, with the stock price that makes up the rest.

    Those that the broker can fill come first, and among them those nearest the stock's midpoint.
    """
    shares = strategy.shares
    if shares == 0:
        return [] if net % CENT else [(net // CENT, 0)]
    bid, ask = market.strategies.stock_bid, market.strategies.stock_ask
    ends = [net - shares * price // SHARES_A_CONTRACT for price in (bid, ask)]
    legs = range(len(bounds.ratios))
    low = max(-(-min(ends) // CENT), sum([bounds.ratios[at] * bounds.lows[at] for at in legs]))
    high = min(max(ends) // CENT, sum([bounds.ratios[at] * bounds.highs[at] for at in legs]))
    middle = min(max(sum(ends) // (2 * CENT), low), high)
    reach = MOST_STOCK_PRICES // 2
    limits = market.strategies.stock_limits
    splits: list[tuple[bool, int, int, int]] = []
    for cents in range(max(low, middle - reach), min(high, middle + reach) + 1):
        stock, rest = divmod((net - cents * CENT) * SHARES_A_CONTRACT, shares)
        if rest == 0 and stock > 0 and stock % STOCK_STEP == 0:
            may_fail = not limits.low <= stock <= limits.high or (
                limits.is_restricted and stock <= bid
            )
            splits.append((may_fail, abs(2 * stock - bid - ask), -stock, cents))
    return [(cents, -stock) for _, _, stock, cents in sorted(splits)]
