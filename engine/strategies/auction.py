"""Rule 518(d) and (e): the Complex Auction, and the cLEP that exposes interest at its collar."""

from typing import Final

from strikebook.engine import reasons
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, CENT, NO_RANK, OUT_OF_REACH, SELL, rank_of
from strikebook.engine.strategies import derived, implied, legging, priority, protections
from strikebook.engine.strategies.auction_price import Clearing, clear, cross_at, eager
from strikebook.engine.strategies.managed_interest import is_free, post, reprice, uncapped
from strikebook.engine.strategies.messages import StrategyAuctionEnded, StrategyAuctionStarted
from strikebook.engine.strategies.strategy import ComplexOrder, Exposure, Strategy, complex_orders

COMPLEX: Final = "complex"
CLEP: Final = "clep"


def threshold(strategy: Strategy, side: int, percent: int) -> int:
    """Rule 518.03: the rank that lies this far across the cNBBO."""
    own = strategy.implied(side).national
    other = strategy.implied(1 - side).national
    if own == NO_RANK or other == NO_RANK:
        return OUT_OF_REACH
    return own - (own + other) * percent // 100


def starts_on_receipt(market: Market, order: ComplexOrder) -> bool:
    """Rule 518.03(b): at or past the URIP, and better than the Strategy Book."""
    strategy = order.strategy
    is_marked = order.terms.auction != "" and order.tif in ("day", "gtc")
    if not (is_marked and market.runs_auctions and strategy.is_open) or strategy.is_wide:
        return False
    rank = protections.wanted(market, order)
    return rank > order.home.best and rank >= threshold(
        strategy, order.home.side, market.settings.urip
    )


def resting_initiator(market: Market, strategy: Strategy, percent: int) -> ComplexOrder | None:
    """Rule 518.03(a), (c): the oldest order at the top that is at or past this percentage."""
    found: ComplexOrder | None = None
    for side in range(2):
        home = strategy.book.side(side)
        if home.levels and (
            strategy.has_managed or home.best >= threshold(strategy, side, percent)
        ):
            for order in complex_orders(home.top().entries()):
                is_past = protections.wanted(market, order) >= threshold(strategy, side, percent)
                if (
                    is_past
                    and order.tif != "quote"
                    and (found is None or order.stamp < found.stamp)
                ):
                    found = order
    return found


def start(market: Market, order: ComplexOrder) -> None:
    """For an order on the book: a cLEP if the auction's price would pass its collar."""
    strategy = order.strategy
    side = order.home.side
    settings = market.settings
    rank = min(protections.wanted(market, order), -strategy.implied(1 - side).shown)
    kind = CLEP if min(rank, order.protected) > order.protection else COMPLEX
    rank = min(rank, min(order.protection, order.protected))
    period = settings.clep_period if kind == CLEP else settings.complex_auction_period
    begin(market, strategy, market.now + period)
    strategy.exposure = Exposure(kind, side, rank, market.now + period, market.sequence)
    own = sum([other.qty for _, other in eager(market, strategy, side, rank)])
    matched = min(own, sum([other.qty for _, other in eager(market, strategy, 1 - side, -rank)]))
    market.tape.events.append(
        StrategyAuctionStarted(
            strategy.number, side, rank_of(side, rank), matched, own - matched, kind
        )
    )


def is_collared(market: Market, order: ComplexOrder) -> bool:
    """Rule 518(e): whether it would trade or rest past its MPC price."""
    return min(uncapped(market, order), order.protected) > order.protection


def begin(market: Market, strategy: Strategy, ends_at: int) -> None:
    """What every kind of auction in a strategy does first."""
    strategy.priority = priority.priority_makers(strategy)
    for leg in strategy.legs:
        derived.withdraw_from(market, leg.book)
    implied.refresh(market, strategy)
    hold_legs(market, strategy)
    market.wake_at(ends_at)
    market.tape.touch(strategy.book)


def hold_legs(market: Market, strategy: Strategy) -> None:
    market.strategies.in_auction.append(strategy)
    for leg in strategy.legs:
        leg.book.auctions += 1


def release_legs(market: Market, strategy: Strategy) -> None:
    """What every kind of auction does last. The same cNBBO then starts no other."""
    market.strategies.in_auction.remove(strategy)
    for leg in strategy.legs:
        leg.book.auctions -= 1
        market.tape.touch(leg.book)
    strategy.exposure = strategy.prime = None
    strategy.priority = []
    strategy.next_auction_at = market.now + market.settings.complex_auction_gap
    implied.refresh(market, strategy)
    strategy.seen_bid, strategy.seen_ask = strategy.bids.national, strategy.asks.national
    market.tape.touch(strategy.book)


def conclude(market: Market, strategy: Strategy, may_trade: bool) -> None:
    """Rule 518(d)(5)-(6). In a wide market, a PRIME auction or a halt it ends with no trade."""
    exposure = strategy.exposure
    assert exposure is not None
    implied.refresh(market, strategy)
    market.tape.events.append(StrategyAuctionEnded(strategy.number, exposure.kind))
    may_trade = may_trade and is_free(market, strategy)
    shown = [-strategy.asks.shown, -strategy.bids.shown]
    if may_trade:
        clear(market, strategy, Clearing(market, strategy), "518(d)(6)(i)")
        for side in (exposure.side, 1 - exposure.side):
            _trade_at_implied(market, strategy, side, shown[side])
    for order in strategy.all_orders():
        if order.tif == "aoc" or order.terms.auction == "only":
            market.tape.cancel(order, reasons.COMPLEX_AUCTION_REMAINDER)
    release_legs(market, strategy)
    if may_trade and exposure.kind == CLEP:
        for order in strategy.orders(exposure.side):
            if order.protection <= exposure.rank:
                order.protection += max(CENT, market.settings.mpc)
    if not (may_trade and exposure.kind == COMPLEX and _repeat(market, strategy, shown)):
        reprice(market, strategy)


def _trade_at_implied(market: Market, strategy: Strategy, side: int, last: int) -> None:
    """Rule 518(d)(6)(i)(B)3-5: at each icEBBO up to the dcEBBO, and then inside the next.

    Unchanged interest in the legs goes first, and changed interest last, unless a customer's is in
    the way of the complex interest.
    """
    other = strategy.implied(1 - side)
    lock = NO_RANK
    while lock < -other.book <= last and is_free(market, strategy):
        lock = -other.book
        for manner in (legging.UNCHANGED, legging.CHANGED):
            ranked = [(rank, o) for rank, o in eager(market, strategy, side, lock) if o.may_leg()]
            if ranked and -other.book == lock:
                legging.leg_together(market, ranked, manner)
            cross_at(market, strategy, rank_of(side, lock), "518(d)(6)(i)(B)3")
        if lock < -other.book <= last:
            clear(market, strategy, Clearing(market, strategy), "518(d)(6)(i)(B)4")


def _repeat(market: Market, strategy: Strategy, shown: list[int]) -> bool:
    """Rule 518(d)(6)(i)(B)5b: what used up the dcEBBO rests there, and is auctioned again."""
    for side in (BUY, SELL):
        left = [o for _, o in eager(market, strategy, side, shown[side]) if o.tif != "quote"]
        is_used_up = -strategy.implied(1 - side).book > shown[side]
        if left and is_used_up and is_free(market, strategy):
            for _, order in eager(market, strategy, side, shown[side]):
                if order.tif == "quote":
                    market.tape.cancel(order, reasons.QUOTE_AT_ICEBBO)
                else:
                    post(market, order, shown[side])
            start(market, left[0])
            return True
    return False
