"""Which moves in its legs a strategy has to be evaluated for.

Resting interest can trade, reprice, start an auction or gain a derived order only once the strategy
has become cheaper for it by some slack. That is shared out over the legs as a band around each
side's best. A quote that stays inside every band of its series costs the strategies nothing more.
"""

from typing import Final

from strikebook.engine.band import Band, Bands
from strikebook.engine.book import BookSide
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, SELL
from strikebook.engine.strategies import derived, implied
from strikebook.engine.strategies.auction import threshold
from strikebook.engine.strategies.strategy import Strategy

ALWAYS: Final = -1
"""The slack of a strategy that any change in a leg concerns, even one in size alone."""


def watch(market: Market, strategy: Strategy) -> None:
    """After an evaluation."""
    if strategy.is_idle():
        _forget(strategy)
        return
    if not strategy.bands:
        register(strategy)
    buyers = sellers = ALWAYS
    if _is_calm(strategy):
        buyers = _slack(market, strategy, BUY) // strategy.contracts
        sellers = _slack(market, strategy, SELL) // strategy.contracts
    if buyers < 0 or sellers < 0:
        buyers = sellers = ALWAYS
    at = 0
    for leg in strategy.legs:
        width = -leg.book.asks.best - max(0, leg.book.bids.best)
        narrow = max(0, market.quote_width - width) // 2
        _span(strategy.bands[at], leg.buyers, min(buyers, narrow), sellers)
        _span(strategy.bands[at + 1], leg.sellers, min(sellers, narrow), buyers)
        at += 2


def register(strategy: Strategy) -> None:
    for leg in strategy.legs:
        for home in (leg.buyers, leg.sellers):
            bands = home.bands or Bands()
            home.bands = bands
            band = Band(strategy.number)
            bands.members.append(band)
            strategy.bands.append(band)


def wake(market: Market, home: BookSide, bands: Bands, due: list[Strategy]) -> None:
    """Add the strategies whose bands this side has left. `watch` narrows `bands` again for them."""
    best = home.best
    national = max(best, home.away.best)
    is_plain = home.undisplayed == 0 and not home.book.is_busy
    if is_plain and bands.holds(best, national):
        return
    bands.span(0, 0, OUT_OF_REACH, OUT_OF_REACH)
    for band in bands.members:
        if is_plain and band.holds(best, national):
            bands.narrow_to(band)
        else:
            call(market.strategies.by_number[band.strategy], due)


def call(strategy: Strategy, due: list[Strategy]) -> None:
    if not strategy.is_due:
        strategy.is_due = True
        due.append(strategy)


def _forget(strategy: Strategy) -> None:
    for at, band in enumerate(strategy.bands):
        home = strategy.legs[at // 2].home(at % 2)
        assert home.bands is not None
        home.bands.members.remove(band)
        if not home.bands.members:
            home.bands = None
    strategy.bands = []


def _span(band: Band, home: BookSide, down: int, up: int) -> None:
    band.span(home.best, max(home.best, home.away.best), down, up)
    assert home.bands is not None
    home.bands.narrow_to(band)


def _is_calm(strategy: Strategy) -> bool:
    if strategy.derived or strategy.has_managed or strategy.is_in_auction():
        return False
    if strategy.is_suspended or not strategy.is_open or strategy.book.is_crossed():
        return False
    for leg in strategy.legs:
        if not (_is_plain(strategy, leg.buyers) and _is_plain(strategy, leg.sellers)):
            return False
    return True


def _is_plain(strategy: Strategy, home: BookSide) -> bool:
    """Whether the side's best is all that the strategy goes by."""
    if home.undisplayed:
        return False
    return home.derived == 0 or not any(
        implied.is_left_out(strategy, order) for order in derived.resting_on(home)
    )


def _slack(market: Market, strategy: Strategy, side: int) -> int:
    """How far the legs together can move against this side with nothing to do."""
    top = strategy.book.side(side).best
    if top == NO_RANK:
        return OUT_OF_REACH
    slack = -strategy.implied(1 - side).book - strategy.leg_step - top
    if market.runs_auctions:
        slack = min(slack, threshold(strategy, side, market.settings.rip) - top - 1)
    for at in range(2 if derived.may_derive(market, strategy) else 0):
        leg, other = strategy.legs[at], strategy.legs[1 - at]
        home = leg.home(side)
        if leg.ratio == 1:
            rank = top + other.ratio * other.home(1 - side).best
            slack = min(slack, max(home.best, 1 if home.side == BUY else NO_RANK) - rank - 1)
    return slack
