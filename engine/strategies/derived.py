"""Rule 518(a)(9): placing and removing derived orders.

Each one reserves the size that it needs in the other leg, so no two count on the same contracts.
They are brought up to date at the end of each input, and checked again before any trades.
"""

from typing import Final

from strikebook.engine.book import AT_LIMIT, DERIVED, MARKET_MAKER, Book, BookSide
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK
from strikebook.engine.strategies import implied
from strikebook.engine.strategies.strategy import ComplexOrder, Derived, Strategy, complex_orders

MOST_DERIVATIONS: Final = 12
"""In one input, for one strategy. Strategies that keep displacing each other stop here."""


def may_derive(market: Market, strategy: Strategy) -> bool:
    is_pair = len(strategy.legs) == 2 and strategy.can_leg
    return is_pair and market.makes_derived


def refresh(market: Market, strategy: Strategy) -> None:
    """For a strategy in free trading."""
    legs = strategy.legs
    if not may_derive(market, strategy):
        withdraw_all(market, strategy)
        return
    for side in range(2):
        for leg in range(2):
            if legs[leg].ratio == 1 and not legs[leg].book.auctions:
                _refresh_one(market, strategy, side, leg)


def represented(derived: Derived) -> list[ComplexOrder]:
    return _deriving(derived.strategy.book.side(derived.side), derived.net)


def verify(market: Market, derived: Derived) -> None:
    """Cut it to what can still be executed in both legs."""
    backing = derived.backing
    units = 0
    is_behind_away = derived.rank + derived.home.opposite.away.best <= 0
    if (
        is_behind_away
        and not backing.book.is_busy
        and _backing_rank(backing) >= derived.backing_rank
    ):
        units = min(_size_of(represented(derived)), _spare(backing, derived) // derived.ratio)
    if units < derived.qty:
        _cut(market, derived, derived.qty - units)


def withdraw(market: Market, derived: Derived) -> None:
    _cut(market, derived, derived.qty)


def withdraw_all(market: Market, strategy: Strategy) -> None:
    while strategy.derived:
        withdraw(market, strategy.derived[-1])


def withdraw_from(market: Market, book: Book) -> None:
    """Rule 518(a)(9)(vi)(D)-(E): all that rest in a series."""
    for derived in resting_on(book.bids) + resting_on(book.asks):
        withdraw(market, derived)


def resting_on(home: BookSide) -> list[Derived]:
    found: list[Derived] = []
    at = len(home.levels) - 1
    while len(found) < home.derived:
        found += [entry for entry in home.levels[at].entries() if isinstance(entry, Derived)]
        at -= 1
    return found


def can_trade_at(resting: BookSide, rank: int) -> bool:
    """Whether a leg may take this side's interest: above zero, in the NBBO and a put's value."""
    taker = resting.opposite
    is_inside = resting.away.best <= rank <= -taker.away.best and -rank <= taker.ceiling
    return is_inside and rank != 0 and rank != NO_RANK


def place(derived: Derived, rank: int, shown: int) -> None:
    derived.limit = rank
    derived.home.move(derived, rank, shown, AT_LIMIT)
    derived.backing.reserved += derived.qty * derived.ratio
    derived.strategy.derived.append(derived)


def _refresh_one(market: Market, strategy: Strategy, side: int, leg: int) -> None:
    old: Derived | None = None
    for derived in strategy.derived:
        if derived.side == side and derived.leg == leg:
            old = derived
    home = strategy.legs[leg].home(side)
    other = strategy.legs[1 - leg]
    backing = other.home(1 - side)
    net = strategy.book.side(side).best
    backing_rank = NO_RANK if net == NO_RANK else _backing_rank(backing)
    rank = shown = NO_RANK
    if backing_rank != NO_RANK:
        rank, shown = _prices(market, home, net + other.ratio * backing_rank)
    units = 0
    if shown != NO_RANK and shown >= _best_shown_beside(home, old):
        orders = _deriving(strategy.book.side(side), net)
        units = min(_size_of(orders), _spare(backing, old) // other.ratio)
    if old is not None and (old.rank, old.shown) == (rank, shown) and units <= old.qty:
        old.net, old.backing_rank = net, backing_rank
        if units < old.qty:
            _cut(market, old, old.qty - units)
        return
    if old is not None:
        withdraw(market, old)
    if units and strategy.derivations < MOST_DERIVATIONS:
        strategy.derivations += 1
        new = Derived(strategy, side, leg)
        new.qty, new.net, new.backing_rank = units, net, backing_rank
        market.receive(new)
        place(new, rank, shown)
        market.tape.touch(home.book)
        if old is None:
            _warn_neighbours(market, new)


def _prices(market: Market, home: BookSide, rank: int) -> tuple[int, int]:
    """Rule 518(a)(9)(ii)-(iii): its book and shown ranks, on a valid price and behind the ABBO."""
    ticks = market.ticks
    away = -home.opposite.away.best
    rank = min(min(rank, away), home.ceiling)
    rank = ticks.floor(max(rank, 0)) if home.side == BUY else -ticks.above(max(-rank, 1) - 1)
    shown = ticks.behind(rank) if rank == away else rank
    if rank == 0 or shown == 0 or rank + home.opposite.best >= 0:
        return NO_RANK, NO_RANK
    return rank, shown


def _backing_rank(backing: BookSide) -> int:
    """What the other leg shows, derived orders apart, if it can be traded with inside the NBBO."""
    for at in range(len(backing.levels) - 1, -1, -1):
        entry = backing.levels[at].first
        while entry is not None:
            if entry.origin != DERIVED:
                is_usable = entry.shown != 0 and can_trade_at(backing, entry.rank)
                return entry.shown if is_usable else NO_RANK
            entry = entry.later
    return NO_RANK


def _spare(backing: BookSide, own: Derived | None) -> int:
    """The size at the other leg's best that no other derived order has reserved."""
    size = 0
    at = len(backing.levels) - 1
    while size == 0 and at >= 0:
        size = backing.levels[at].qty
        entry = backing.levels[at].first if backing.derived else None
        while entry is not None:
            size -= entry.qty if entry.origin == DERIVED else 0
            entry = entry.later
        at -= 1
    return max(0, size - backing.reserved + (0 if own is None else own.qty * own.ratio))


def _best_shown_beside(home: BookSide, own: Derived | None) -> int:
    if own is None:
        return home.best_shown()
    shown = NO_RANK
    at = len(home.levels) - 1
    while at >= 0 and home.levels[at].rank > shown:
        entry = home.levels[at].first
        while entry is not None:
            if entry is not own:
                shown = max(shown, entry.shown)
            entry = entry.later
        at -= 1
    return shown


def _deriving(home: BookSide, net: int) -> list[ComplexOrder]:
    """A maker's orders get none, since the other leg could be its own quote."""
    if home.best < net:
        return []
    return [
        order
        for order in complex_orders(home.levels[-1].entries())
        if order.may_leg() and order.origin != MARKET_MAKER
    ]


def _size_of(orders: list[ComplexOrder]) -> int:
    size = 0
    for order in orders:
        size += order.qty
    return size


def _cut(market: Market, derived: Derived, units: int) -> None:
    derived.home.reduce(derived, units)
    derived.backing.reserved -= units * derived.ratio
    book = derived.home.book
    market.tape.touch(book)
    market.tape.touch(derived.backing.book)
    if derived.qty == 0:
        derived.strategy.derived.remove(derived)
        if book.managed:
            market.strategies.unsettled.append(book)


def _warn_neighbours(market: Market, derived: Derived) -> None:
    """A strategy that leaves this order out can no longer go by the side's best."""
    bands = derived.home.bands
    for band in [] if bands is None else bands.members:
        neighbour = market.strategies.by_number[band.strategy]
        if neighbour is not derived.strategy and implied.is_left_out(neighbour, derived):
            market.tape.touch(neighbour.book)
