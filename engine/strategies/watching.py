"""Which moves in its legs a strategy has to be evaluated for.

Resting interest can trade, reprice, start an auction or gain a derived order only once the strategy
has become cheaper for it by some slack. That is shared out over the legs as a band around each
side's best. A quote that stays inside every band of its series costs the strategies nothing more.
One that leaves a band usually only moves the band, and perhaps a derived order.

The slack takes the worst case of which derived orders count: none on a side's own legs, and all on
the other side's.
"""

from typing import Final

from strikebook.engine.band import Band
from strikebook.engine.book import BookSide
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, SELL
from strikebook.engine.strategies import derived, implied
from strikebook.engine.strategies.strategy import Strategy, Watch

ALWAYS: Final = -1
"""The slack of a strategy that any change in a leg concerns, even one in size alone."""


def watch(market: Market, strategy: Strategy) -> None:
    """After an evaluation."""
    if strategy.is_idle():
        _forget(strategy)
        return
    if not strategy.is_watching:
        register(strategy)
    is_trading = strategy.is_open and not (strategy.is_suspended or strategy.is_in_auction())
    is_plain = strategy.conforms and not (strategy.has_managed or strategy.book.is_crossed())
    strategy.is_calm = is_trading and is_plain and _measure(market, strategy)
    _set_bands(market, strategy)


def skim(market: Market, strategy: Strategy) -> bool:
    """Follow a move that can change nothing but derived orders; say whether this was one."""
    if not (strategy.is_calm and _measure(market, strategy)):
        return False
    if derived.may_derive(market, strategy):
        derived.refresh(market, strategy)
        if strategy.book.bids.best != NO_RANK and strategy.book.asks.best != NO_RANK:
            strategy.is_calm = _measure(market, strategy)
    _set_bands(market, strategy)
    return True


def register(strategy: Strategy) -> None:
    strategy.is_watching = True
    for leg in strategy.legs:
        for side in range(2):
            leg.watch(side).next = _first(leg.home(side))
            leg.home(side).watcher = leg.watch(side)


def wake(home: BookSide, due: list[Strategy]) -> None:
    """Add the strategies whose bands this side has left. Their new ones narrow the side's again."""
    if home.watcher is None:
        return
    best = home.best
    real = home.best_real()
    away = home.away.best
    is_plain = home.undisplayed == 0 and not home.book.is_busy
    if home.reserved and home.size_at_best_real() < home.reserved:
        is_plain = False
    if is_plain and home.holds(real, best, away):
        return
    home.widen()
    watch = _first(home)
    while watch is not None:
        if is_plain and watch.holds(real, best, away):
            home.narrow_to(watch)
        else:
            call(watch.strategy, due)
        watch = watch.next


def call(strategy: Strategy, due: list[Strategy]) -> None:
    if not strategy.is_due:
        strategy.is_due = True
        due.append(strategy)


def _first(home: BookSide) -> Watch | None:
    watch = home.watcher
    return watch if isinstance(watch, Watch) else None


def _forget(strategy: Strategy) -> None:
    for leg in strategy.legs if strategy.is_watching else []:
        for side in range(2):
            home, watch = leg.home(side), leg.watch(side)
            before = _first(home)
            while before is not None and before.next is not watch:
                before = before.next
            if before is None:
                home.watcher = watch.next
            else:
                before.next = watch.next
    strategy.is_watching = False
    strategy.is_calm = False


def _measure(market: Market, strategy: Strategy) -> bool:
    """Set each side's slack before it trades or starts an auction; say whether both have some."""
    for leg in strategy.legs:
        if leg.book.is_busy or leg.buyers.undisplayed or leg.sellers.undisplayed:
            return False
        if _width(leg.buyers) > market.quote_width:
            return False
    strategy.bids.slack = _slack(market, strategy, strategy.book.bids)
    strategy.asks.slack = _slack(market, strategy, strategy.book.asks)
    return strategy.bids.slack >= 0 and strategy.asks.slack >= 0


def _width(home: BookSide) -> int:
    bids = home if home.side == BUY else home.opposite
    return -bids.opposite.best_real() - max(0, bids.best_real())


def _slack(market: Market, strategy: Strategy, resting: BookSide) -> int:
    if resting.best == NO_RANK:
        return OUT_OF_REACH
    side = resting.side
    own = other = lock = 0
    if strategy.shares:
        own = implied.stock_rank(market, strategy, side)
        other = lock = implied.stock_rank(market, strategy, 1 - side)
    for leg in strategy.legs:
        home = leg.home(side)
        far = home.opposite
        own = implied.plus(own, leg.ratio, home, max(home.best_real(), home.away.best))
        other = implied.plus(other, leg.ratio, far, max(far.best, far.away.best))
        lock = implied.plus(lock, leg.ratio, far, far.best)
    slack = -lock - strategy.leg_step - resting.best
    if market.runs_auctions:
        slack = min(slack, own - (own + other) * market.rip // 100 - resting.best - 1)
    return slack


def _set_bands(market: Market, strategy: Strategy) -> None:
    buyers = sellers = ALWAYS
    if strategy.is_calm:
        buyers = _with_derived(market, strategy, BUY) // strategy.contracts
        sellers = _with_derived(market, strategy, SELL) // strategy.contracts
    if buyers < 0 or sellers < 0:
        buyers = sellers = ALWAYS
    for leg in strategy.legs:
        narrow = max(0, market.quote_width - _width(leg.buyers)) // 2
        _span(leg.on_buyers, leg.buyers, min(buyers, narrow), sellers)
        _span(leg.on_sellers, leg.sellers, min(sellers, narrow), buyers)
    for order in strategy.derived:
        backing = strategy.legs[1 - order.leg].watch(1 - order.side)
        backing.low = max(backing.low, order.backing.best_real())
        backing.high = min(backing.high, order.backing.best)
        own = strategy.legs[order.leg].watch(order.side)
        own.high = min(own.high, order.rank)
    for leg in strategy.legs:
        _apply(leg.on_buyers, leg.buyers, len(strategy.derived) > 0)
        _apply(leg.on_sellers, leg.sellers, len(strategy.derived) > 0)


def _with_derived(market: Market, strategy: Strategy, side: int) -> int:
    """A side's slack, cut to where a leg without a derived order would be due one."""
    slack = strategy.implied(side).slack
    top = strategy.book.side(side).best
    if top == NO_RANK or not derived.may_derive(market, strategy):
        return slack
    for at in range(2):
        leg = strategy.legs[at]
        other = strategy.legs[1 - at]
        order = derived.find(strategy, side, at)
        if order is not None:
            # A better derived order in the other leg would hide a rise in the price behind it.
            if order.is_short or order.backing.best != order.backing_rank:
                return ALWAYS
        elif leg.ratio == 1:
            home = leg.home(side)
            own = max(home.best_real(), 1 if home.side == BUY else NO_RANK)
            slack = min(slack, own - top - other.ratio * other.home(1 - side).best - 1)
    return slack


def _span(band: Band, home: BookSide, down: int, up: int) -> None:
    real = home.best_real()
    away = home.away.best
    band.low = real - down
    band.high = home.best + up
    band.away_low = away - down if away > real else NO_RANK
    band.away_high = max(home.best, away) + up


def _apply(band: Band, home: BookSide, has_derived: bool) -> None:
    if has_derived:
        band.away_low = band.away_high = home.away.best
    home.narrow_to(band)
