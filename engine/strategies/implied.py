"""Rule 518(a)(2), (8), (12) and 532(b)(7): the markets that a strategy's legs imply.

A missing bid counts as zero. With no offer in a leg, the side that needs it has no price.

A derived order is left out where trading all the legs would use the same interest twice: if it is
the strategy's own, leans on a side that another leg takes, or has a twin in an earlier leg.
"""

from strikebook.engine.away import MARKET, QTY, RANK, RUNG
from strikebook.engine.book import PRIORITY_CUSTOMER, BookSide, Entry
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, CENT, NO_RANK, OUT_OF_REACH, SELL
from strikebook.engine.strategies.legs import SHARES_A_CONTRACT
from strikebook.engine.strategies.strategy import Derived, Implied, Strategy


def refresh(market: Market, strategy: Strategy) -> None:
    """Bring the implied markets up to date, and Rule 518.05(a)'s conditions."""
    is_trading = True
    strategy.is_wide = False
    strategy.is_in_smat = False
    for leg in strategy.legs:
        book = leg.book
        is_trading = is_trading and book.is_trading
        strategy.is_in_smat = strategy.is_in_smat or book.is_busy
        bid, ask = best_shown(strategy, book.bids), best_shown(strategy, book.asks)
        if market.rulebook.judges_legs_nationally:
            bid, ask = max(bid, book.bids.away.best), max(ask, book.asks.away.best)
        width = -ask - max(0, bid)
        strategy.is_wide = strategy.is_wide or width > market.quote_width
    strategy.book.is_trading = is_trading
    if strategy.shares and not market.strategies.stock_ask:
        strategy.is_wide = True
    _refresh_side(market, strategy, BUY, strategy.bids)
    _refresh_side(market, strategy, SELL, strategy.asks)


def _refresh_side(market: Market, strategy: Strategy, side: int, implied: Implied) -> None:
    book = shown = national = implied.stock = stock_rank(market, strategy, side)
    for leg in strategy.legs:
        home = leg.home(side)
        displayed = best_shown(strategy, home)
        book = plus(book, leg.ratio, home, best(strategy, home))
        shown = plus(shown, leg.ratio, home, displayed)
        national = plus(national, leg.ratio, home, max(displayed, home.away.best))
    implied.book = book
    implied.shown = shown
    implied.national = national


def plus(net: int, ratio: int, home: BookSide, rank: int) -> int:
    """A net rank with one more leg."""
    if rank != NO_RANK and net != NO_RANK:
        return net + ratio * rank
    return net if home.side == BUY else NO_RANK


def stock_rank(market: Market, strategy: Strategy, side: int) -> int:
    """The stock leg's part of one side's rank."""
    shares = strategy.shares if side == BUY else -strategy.shares
    if shares == 0:
        return 0
    price = market.strategies.stock_bid if shares > 0 else market.strategies.stock_ask
    return shares * price // SHARES_A_CONTRACT if market.strategies.stock_ask else NO_RANK


def is_left_out(strategy: Strategy, entry: Entry) -> bool:
    if not isinstance(entry, Derived) or not strategy.has_leg(entry.backing.book):
        return False
    if entry.strategy is strategy:
        return True
    books = [leg.book for leg in strategy.legs]
    near, far = books.index(entry.home.book), books.index(entry.backing.book)
    side = BUY if strategy.legs[near].buyers is entry.home else SELL
    if strategy.legs[far].home(side) is entry.backing:
        return True
    return far < near and any(
        o.side == entry.side and o is not entry for o in entry.strategy.derived
    )


def best(strategy: Strategy, home: BookSide) -> int:
    if home.derived == 0:
        return home.best
    for at in range(len(home.levels) - 1, -1, -1):
        entry = home.levels[at].first
        while entry is not None:
            if not is_left_out(strategy, entry):
                return entry.rank
            entry = entry.later
    return NO_RANK


def best_shown(strategy: Strategy, home: BookSide) -> int:
    if home.undisplayed == 0:
        return best(strategy, home)
    shown = [entry.shown for entry in home.entries() if not is_left_out(strategy, entry)]
    return max(shown) if shown else NO_RANK


def has_customer_at(home: BookSide, rank: int) -> bool:
    for at in range(len(home.levels) - 1 if home.customers else -1, -1, -1):
        level = home.levels[at]
        if level.rank <= rank:
            return level.rank == rank and any(
                entry.origin == PRIORITY_CUSTOMER for entry in level.entries()
            )
    return False


def has_customer(strategy: Strategy, side: int) -> bool:
    """Whether a Priority Customer is part of this side of the icEBBO."""
    for leg in strategy.legs:
        home = leg.home(side)
        if home.customers and has_customer_at(home, best(strategy, home)):
            return True
    return False


def managed_rank(market: Market, strategy: Strategy, side: int) -> int:
    """Rule 518(c)(4)(i): the most that interest on this side may rest at."""
    other = strategy.implied(1 - side).book
    if not strategy.conforms and strategy.book.is_trading:
        return _tradeable_rank(strategy, side)
    if other == NO_RANK or not strategy.book.is_trading:
        return OUT_OF_REACH
    margin = strategy.leg_step if has_customer(strategy, 1 - side) else 0
    if market.rulebook.rests_above_zero_legs:
        unbid = [leg.ratio for leg in strategy.legs if _has_no_bid(leg.home(1 - side))]
        margin = max(margin, CENT * sum(unbid))
    return -other - margin


def _has_no_bid(home: BookSide) -> bool:
    return home.side == BUY and home.best <= 0


def _tradeable_rank(strategy: Strategy, side: int) -> int:
    """Sapphire's Rule 518(c)(1)(v): each leg within the NBBO, and a cent from every customer."""
    net = strategy.implied(1 - side).stock
    for leg in strategy.legs:
        home = leg.home(1 - side)
        rank = CENT if _has_no_bid(home) else home.best
        rank += CENT if has_customer_at(home, rank) else 0
        net = plus(net, leg.ratio, home, max(rank, home.away.best))
    return -net


def away_best(market: Market, strategy: Strategy, side: int) -> int:
    """The ixABBO: the best that any one away market shows for all the legs."""
    found = NO_RANK
    for name in range(len(market.away_markets)):
        net = stock_rank(market, strategy, side)
        for leg in strategy.legs:
            rank = _quote_of(leg.home(side), name)
            net = NO_RANK if rank == NO_RANK else plus(net, leg.ratio, leg.home(side), rank)
        found = max(found, net)
    return found


def _quote_of(home: BookSide, name: int) -> int:
    ladder = home.away.ladder
    for at in range(0, len(ladder), RUNG):
        if ladder[at + MARKET] == name and ladder[at + QTY]:
            return ladder[at + RANK]
    return NO_RANK
