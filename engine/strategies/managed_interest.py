"""Rule 518(c)(2)(ii) and (c)(4): how far complex interest trades, and where the rest belongs."""

from strikebook.engine import reasons
from strikebook.engine.book import AT_LIMIT, MARKET_MAKER
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, SELL, rank_of
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies import implied, leg_prices, legging, priority, protections
from strikebook.engine.strategies.matching import match
from strikebook.engine.strategies.messages import StrategyBooked
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy, complex_orders


def is_free(market: Market, strategy: Strategy) -> bool:
    """Rule 518.05(a): whether no halt, wide market or PRIME auction suspends the strategy."""
    is_held = strategy.is_wide or strategy.is_in_smat or market.now < strategy.held_until
    return strategy.book.is_trading and not is_held


def take(market: Market, order: ComplexOrder, bound: int, is_incoming: bool) -> None:
    """Up to this rank: the Strategy Book's older interest, and at the icEBBO then the legs."""
    strategy = order.strategy
    other = strategy.implied(1 - order.home.side)
    manner = legging.INCOMING if is_incoming else legging.RESTING
    while order.qty and not order.is_held and is_free(market, strategy):
        if _match_best(market, order, min(bound, -other.book)):
            continue
        lock = -other.book
        if lock > bound or not order.may_leg():
            return
        legging.clear_own_interest(market, order)
        units = min(order.qty, legging.available(market, strategy, order.home.side, manner))
        if -other.book == lock:
            if units == 0:
                return
            legging.leg_in(market, order, units, manner)
            implied.refresh(market, strategy)


def prevent_self_trade(market: Market, order: ComplexOrder) -> None:
    """Rule 514(f)(2)."""
    if order.origin == MARKET_MAKER and not market.rulebook.meets_self_at_execution:
        for resting in order.strategy.orders(1 - order.home.side):
            if order.is_same_maker(resting) and resting.limit + order.limit >= 0:
                market.tape.cancel(resting, reasons.SELF_TRADE)


def uncapped(market: Market, order: ComplexOrder) -> int:
    """Where it would rest, were there no collar and no MSPP."""
    managed = implied.managed_rank(market, order.strategy, order.home.side)
    return min(protections.wanted(market, order), managed)


def reason_not_to_rest(market: Market, order: ComplexOrder) -> Reason | None:
    """In free trading."""
    strategy = order.strategy
    side = order.home.side
    if order.tif == "quote" and order.limit + strategy.implied(1 - side).book >= 0:
        return reasons.QUOTE_AT_ICEBBO
    rank = uncapped(market, order)
    if order.tif == "quote" and rank < protections.wanted(market, order):
        return reasons.QUOTE_AT_ICEBBO
    ceiling = protections.ceiling(market, strategy, side)
    if order.has_override and (rank == ceiling if order.is_market else order.limit > ceiling):
        return reasons.BELOW_PARITY if strategy.shares else reasons.OUTSIDE_SPREAD_VALUE
    return (
        reasons.STRATEGY_PROTECTION
        if order.protected < rank and order.protected <= order.protection
        else None
    )


def post(
    market: Market, order: ComplexOrder, most: int = OUT_OF_REACH, is_seen: bool = True
) -> None:
    """Rest it at the price that it is due now. A market order is unseen until it has a collar."""
    strategy = order.strategy
    rank = min(min(uncapped(market, order), most), min(order.protection, order.protected))
    rank -= rank % strategy.step
    is_unpriced = order.is_market and order.protection == OUT_OF_REACH
    shown = rank if is_seen and not is_unpriced and order.tif != "aoc" else NO_RANK
    if rank < order.limit or order.terms.away_protection:
        strategy.has_managed = True
    if order.level is not None and (rank, shown) == (order.rank, order.shown):
        return
    if order.level is not None and rank > order.rank and strategy.is_open:
        market.stamp(order)
    order.home.move(order, rank, shown, AT_LIMIT)
    market.tape.touch(strategy.book)
    if shown != NO_RANK:
        side = order.home.side
        market.tape.events.append(
            StrategyBooked(
                order.member,
                order.id,
                strategy.number,
                side,
                order.qty,
                rank_of(side, rank),
                "518(c)(3)" if rank == order.limit else "518(c)(4)",
                order.member if order.is_attributable else "",
            )
        )


def needs_managing(strategy: Strategy) -> bool:
    book = strategy.book
    return (
        strategy.has_managed
        or not strategy.conforms
        or book.bids.best + strategy.asks.book > -strategy.leg_step
        or book.asks.best + strategy.bids.book > -strategy.leg_step
    )


def reprice(market: Market, strategy: Strategy) -> None:
    """Rule 518(c)(4)(ii): follow the icEBBO, in the order of receipt."""
    strategy.has_managed = False
    for order in sorted(strategy.all_orders(), key=lambda order: order.received):
        post(market, order)


def trade_resting(market: Market, strategy: Strategy) -> None:
    """Rule 518(c)(5)(ii): trade what now can, the later of two orders at the other's price."""
    while is_free(market, strategy):
        reprice(market, strategy)
        if not (
            _uncross(market, strategy)
            or _leg(market, strategy, BUY)
            or _leg(market, strategy, SELL)
        ):
            return


def _uncross(market: Market, strategy: Strategy) -> bool:
    if not strategy.book.is_crossed():
        return False
    crossing = [o for o in strategy.all_orders() if o.rank + o.home.opposite.best >= 0]
    size = sum([order.qty for order in crossing])
    for order in sorted(crossing, key=lambda order: order.stamp):
        if any(o.stamp < order.stamp and o.home is not order.home for o in crossing):
            take(market, order, order.rank, False)
    return sum([order.qty for order in crossing]) < size


def _leg(market: Market, strategy: Strategy, side: int) -> bool:
    lock = -strategy.implied(1 - side).book
    if strategy.book.side(side).best < lock - strategy.leg_step or not is_free(market, strategy):
        return False
    ranked = [
        (protections.reach(market, order), order)
        for order in strategy.orders(side)
        if order.may_leg() and protections.reach(market, order) >= lock
    ]
    return bool(ranked) and legging.leg_together(market, ranked, legging.RESTING)


def _match_best(market: Market, order: ComplexOrder, bound: int) -> bool:
    """Trade with the best level for whose price the legs can be priced; say whether one was."""
    levels = order.home.opposite.levels
    for at in range(len(levels) - 1, -1, -1):
        level = levels[at]
        if -level.rank > bound:
            break
        older = [
            o for o in complex_orders(level.entries()) if o.stamp < order.stamp and not o.is_held
        ]
        price = rank_of(1 - order.home.side, level.rank)
        prices = leg_prices.find(market, order.strategy, price) if older else None
        if prices is not None:
            for share in priority.on_book(market, order.qty, older):
                other = share.entry
                if market.rulebook.meets_self_at_execution and order.is_same_maker(other):
                    oldest = other if other.received < order.received else order
                    market.tape.cancel(oldest, reasons.SELF_TRADE)
                    break
                match(market, order, other, share.qty, price, prices, share.rule)
            return True
    return False
