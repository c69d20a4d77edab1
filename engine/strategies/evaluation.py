"""Rule 518(c)(2)(i) and (c)(5): a Strategy Book's opening, and its continual evaluation."""

from operator import attrgetter
from typing import Final

from strikebook.engine import reasons
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, SELL, rank_of
from strikebook.engine.settlement import settle
from strikebook.engine.strategies import (
    auction,
    collar_timer,
    cprime,
    derived,
    implied,
    protections,
    watching,
)
from strikebook.engine.strategies import managed_interest as managed
from strikebook.engine.strategies.auction_price import Clearing, clear
from strikebook.engine.strategies.messages import StrategyPublished
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy

NUMBER: Final = attrgetter("number")


def follow(market: Market) -> None:
    """End an input: evaluate each strategy that it concerns, until nothing more follows."""
    touched = market.tape.touched
    due: list[Strategy] = []
    visited: list[Strategy] = []
    evaluated: list[Strategy] = []
    at = 0
    while True:
        settle_legs(market)
        while at < len(touched):
            book = touched[at]
            at += 1
            book.is_touched = False  # so that a further change puts it on the list again
            if book.series < 0:
                strategy = market.strategies.by_number[-1 - book.series]
                strategy.is_calm = False
                watching.call(strategy, due)
            else:
                watching.wake(book.bids, due)
                watching.wake(book.asks, due)
        if not due:
            break
        if len(due) > 1:
            due.sort(key=NUMBER)  # so that every copy of the class takes them in one order
        for strategy in due:
            strategy.is_due = False
            # A change to its own book since it was called rules the short way out too.
            if strategy.book.is_touched or not watching.skim(market, strategy):
                evaluate(market, strategy)
                watching.watch(market, strategy)
                evaluated.append(strategy)
            settle_legs(market)
        visited += due
        due = []
    for strategy in visited:
        strategy.derivations = 0
    for strategy in evaluated:
        _publish(market, strategy, BUY)
        _publish(market, strategy, SELL)


def settle_legs(market: Market) -> None:
    table = market.strategies
    while table.unsettled:
        settle(market, table.unsettled.pop(0))


def evaluate(market: Market, strategy: Strategy) -> None:
    implied.refresh(market, strategy)
    if strategy.prime is not None:
        cprime.follow_legs(market, strategy, strategy.prime)
    exposure = strategy.exposure
    if exposure and market.in_limit_state and not strategy.book.side(exposure.side).levels:
        # Rule 518(d)(11): its market orders are gone, and nothing else is on their side.
        auction.conclude(market, strategy, False)
    if strategy.is_in_auction():
        return
    has_moved = strategy.is_suspended or (
        strategy.seen_bid != strategy.bids.national or strategy.seen_ask != strategy.asks.national
    )
    strategy.seen_bid, strategy.seen_ask = strategy.bids.national, strategy.asks.national
    if not managed.is_free(market, strategy):
        _suspend(market, strategy)
        return
    strategy.is_suspended = False
    if strategy.was_wide or not strategy.is_open:
        for order in strategy.all_orders():
            if strategy.was_wide or order.protection == OUT_OF_REACH:
                protections.assign(market, order)
        strategy.was_wide = False
        managed.reprice(market, strategy)
    if not strategy.is_open:
        _open(market, strategy)
    elif has_moved and market.runs_auctions and market.now >= strategy.next_auction_at:
        _start_if_eligible(market, auction.resting_initiator(market, strategy, market.rip))
    if not strategy.is_in_auction():
        _trade(market, strategy)


def _trade(market: Market, strategy: Strategy) -> None:
    if managed.needs_managing(strategy) or strategy.book.is_crossed():
        managed.trade_resting(market, strategy)
        if not managed.is_free(market, strategy):
            _suspend(market, strategy)
            return
        for order in strategy.all_orders():
            reason = managed.reason_not_to_rest(market, order)
            if reason is not None:
                market.tape.cancel(order, reason)
        for order in sorted(strategy.all_orders(), key=lambda order: order.received):
            if not auction.is_collared(market, order):
                continue
            if market.rulebook.has_auctions:
                auction.start(market, order)
                return
            collar_timer.start(market, order)
    derived.refresh(market, strategy)


def _suspend(market: Market, strategy: Strategy) -> None:
    strategy.is_suspended = True
    is_trading = strategy.book.is_trading
    strategy.was_wide = strategy.was_wide or (strategy.is_wide and is_trading)
    strategy.is_open = is_trading and (strategy.is_open or strategy.is_idle())
    derived.withdraw_all(market, strategy)
    if managed.needs_managing(strategy):
        managed.reprice(market, strategy)


def _open(market: Market, strategy: Strategy) -> None:
    """With an auction if its interest is at the IIP; else with a trade at one price, or none."""
    strategy.is_open = True
    if not market.rulebook.has_auctions:
        return  # what crosses then trades as it would have on arrival
    clearing = Clearing(market, strategy)
    percent: int = market.settings.iip
    initiator = auction.resting_initiator(market, strategy, percent)
    if clearing.volume:
        initiator = None
        for side in (BUY, SELL):
            if rank_of(side, clearing.price) >= auction.threshold(strategy, side, percent):
                orders = [order for order in strategy.orders(side) if order.tif != "quote"]
                initiator = orders[0] if orders else None
    if initiator is not None and market.runs_auctions:
        auction.start(market, initiator)
    else:
        clear(market, strategy, clearing, "518(c)(2)(i)")


def _start_if_eligible(market: Market, order: ComplexOrder | None) -> None:
    if order is not None:
        managed.reprice(market, order.strategy)
        auction.start(market, order)


def work(market: Market, order: ComplexOrder) -> None:
    """Rule 518(c)(5)(i): new interest, which is no response. Its strategy has been evaluated."""
    strategy = order.strategy
    managed.prevent_self_trade(market, order)
    if strategy.prime is not None:
        cprime.interrupt(market, strategy.prime, order)
    is_free = managed.is_free(market, strategy) and not strategy.is_in_auction()
    if order.qty == 0:
        return
    if not strategy.is_in_auction() and auction.starts_on_receipt(market, order):
        managed.post(market, order, is_seen=auction.is_collared(market, order))
        auction.start(market, order)
    elif order.terms.auction == "only" and (strategy.exposure is None or order.tif == "ioc"):
        market.tape.cancel(order, reasons.NOT_FOR_AUCTION)
    elif is_free:
        _take_and_post(market, order)
    elif order.tif == "ioc":
        market.tape.cancel(order, reasons.COMPLEX_IOC_REMAINDER)
    else:
        managed.post(market, order)


def _take_and_post(market: Market, order: ComplexOrder) -> None:
    strategy = order.strategy
    other = strategy.implied(1 - order.home.side)
    bound = protections.reach(market, order)
    shown = -other.shown
    # Rule 518(c)(6)(ii), (d)(9): a market order goes past the dcEBBO only once it has rested.
    managed.take(market, order, min(bound, shown) if order.is_market else bound, True)
    if order.qty == 0:
        return
    is_free = managed.is_free(market, strategy)
    reason = managed.reason_not_to_rest(market, order) if is_free else None
    if order.tif == "ioc":
        market.tape.cancel(order, reasons.COMPLEX_IOC_REMAINDER)
    elif reason is not None:
        market.tape.cancel(order, reason)
    elif order.is_market and market.runs_auctions and is_free and shown < -other.shown <= bound:
        managed.post(market, order, shown)
        auction.start(market, order)
    else:
        managed.post(market, order)


def _publish(market: Market, strategy: Strategy, side: int) -> None:
    """A strategy whose legs are not all trading shows no market."""
    home = strategy.book.side(side)
    top = market.tape.scratch
    if strategy.book.is_trading:
        home.measure_at(home.best_displayed(), top)
    else:
        top.clear(NO_RANK)
    last = strategy.published[side]
    if top.rank != last.rank or top.qty != last.qty or top.priority_qty != last.priority_qty:
        strategy.published[side], market.tape.scratch = top, last
        price = None if top.rank == NO_RANK else rank_of(side, top.rank)
        market.tape.events.append(
            StrategyPublished(strategy.number, side, price, top.qty, top.priority_qty)
        )
