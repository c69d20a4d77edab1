"""Sapphire's Rule 518(e): an order rests at its collar for a time, and may trade there as usual."""

from strikebook.engine.market import Market
from strikebook.engine.prices import CENT, rank_of
from strikebook.engine.strategies.messages import StrategyExposed
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy


def start(market: Market, order: ComplexOrder) -> None:
    if order.exposed_until == 0:
        order.exposed_until = market.now + market.settings.clep_period
        market.wake_at(order.exposed_until)
        side = order.home.side
        market.tape.events.append(
            StrategyExposed(order.strategy.number, side, rank_of(side, order.rank), order.qty)
        )


def stop(strategy: Strategy) -> None:
    """A halt or the close ends the timers, and leaves each collar where it is."""
    for order in strategy.all_orders():
        order.exposed_until = 0


def advance(market: Market, strategy: Strategy) -> None:
    """Move on the collars whose time is up."""
    for order in strategy.all_orders():
        if 0 < order.exposed_until <= market.now:
            order.exposed_until = 0
            order.protection += max(CENT, market.settings.mpc)
            market.tape.touch(strategy.book)
