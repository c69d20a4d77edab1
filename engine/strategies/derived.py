"""Rule 518(a)(9): placing and removing derived orders.

Each one reserves the size that it needs in the other leg, so no two count on the same contracts.
They are brought up to date at the end of each input, and checked again before any trades.
"""

from typing import Final

from strikebook.engine.book import AT_LIMIT, MARKET_MAKER, Book, BookSide, Entry
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK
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
    top = derived.strategy.book.side(derived.side).top().entries()
    return [order for order in complex_orders(top) if _is_derived_from(order)]


def verify(market: Market, derived: Derived) -> None:
    """Cut it to what can still be executed in both legs."""
    backing = derived.backing
    units = 0
    is_behind_away = derived.rank + derived.home.opposite.away.best <= 0
    if (
        is_behind_away
        and not backing.book.is_busy
        and _backing_rank(derived.strategy, backing) >= derived.backing_rank
    ):
        wanted = _size_to_derive(derived.strategy.book.side(derived.side), derived.net)
        units = min(wanted, _spare(backing, derived) // derived.ratio)
    if units < derived.qty:
        _cut(market, derived, derived.qty - units)
        market.tape.touch(derived.strategy.book)


def withdraw(market: Market, derived: Derived) -> None:
    """For a cause outside its own strategy's evaluation, which then follows."""
    _cut(market, derived, derived.qty)
    market.tape.touch(derived.strategy.book)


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


def find(strategy: Strategy, side: int, leg: int) -> Derived | None:
    for derived in strategy.derived:
        if derived.side == side and derived.leg == leg:
            return derived
    return None


def _refresh_one(market: Market, strategy: Strategy, side: int, leg: int) -> None:
    old = find(strategy, side, leg)
    resting = strategy.book.side(side)
    net = resting.best
    if net == NO_RANK and old is None:
        return
    home = strategy.legs[leg].home(side)
    other = strategy.legs[1 - leg]
    backing = other.home(1 - side)
    backing_rank = NO_RANK if net == NO_RANK else _backing_rank(strategy, backing)
    rank = shown = NO_RANK
    if backing_rank != NO_RANK:
        rank, shown = _prices(market, home, net + other.ratio * backing_rank)
    wanted = units = 0
    if shown != NO_RANK and shown >= _best_shown_beside(home, old):
        wanted = _size_to_derive(resting, net)
        units = min(wanted, _spare(backing, old) // other.ratio)
    if old is not None and units == old.qty and strategy.derivations < MOST_DERIVATIONS:
        _reprice(market, old, rank, shown)
    is_in_place = old is not None and old.rank == rank and old.shown == shown and units <= old.qty
    if old is not None and (old.qty > units or not is_in_place):
        _cut(market, old, old.qty - units if is_in_place else old.qty)
    if units == 0 or (not is_in_place and strategy.derivations >= MOST_DERIVATIONS):
        return
    derived = Derived(strategy, side, leg) if old is None else old
    derived.net = net
    derived.backing_rank = backing_rank
    derived.is_short = units < wanted
    if not is_in_place:
        strategy.derivations += 1
        derived.qty = units
        market.receive(derived)
        place(derived, rank, shown)
        market.tape.touch(home.book)


def _reprice(market: Market, derived: Derived, rank: int, shown: int) -> None:
    """The common change. It keeps what it has reserved."""
    if rank != derived.rank or shown != derived.shown:
        derived.strategy.derivations += 1
        derived.limit = rank
        market.receive(derived)
        derived.home.move(derived, rank, shown, AT_LIMIT)
        _changed(market, derived.home.book)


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


def _backing_rank(strategy: Strategy, backing: BookSide) -> int:
    """What the other leg shows, if it can be traded with and no other derived order is better."""
    entry = backing.first_real()
    if entry is None or entry.shown == 0 or not can_trade_at(backing, entry.rank):
        return NO_RANK
    if backing.best > entry.rank:
        for better in resting_on(backing):
            if better.rank > entry.rank and better.strategy is not strategy:
                return NO_RANK
    return entry.shown


def _spare(backing: BookSide, own: Derived | None) -> int:
    """The size at the other leg's best that no other derived order has reserved."""
    reserved = backing.reserved - (0 if own is None else own.qty * own.ratio)
    return max(0, backing.size_at_best_real() - reserved)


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


def _is_derived_from(entry: Entry) -> bool:
    """A maker's orders get none, since the other leg could be its own quote."""
    return isinstance(entry, ComplexOrder) and entry.may_leg() and entry.origin != MARKET_MAKER


def _size_to_derive(resting: BookSide, net: int) -> int:
    size = 0
    entry = resting.top().first if resting.best >= net else None
    while entry is not None:
        size += entry.qty if _is_derived_from(entry) else 0
        entry = entry.later
    return size


def _cut(market: Market, derived: Derived, units: int) -> None:
    derived.home.reduce(derived, units)
    derived.backing.reserved -= units * derived.ratio
    _changed(market, derived.home.book)
    market.tape.touch(derived.backing.book)  # for those that wait for the size it had reserved
    if derived.qty == 0:
        derived.strategy.derived.remove(derived)


def _changed(market: Market, book: Book) -> None:
    market.tape.touch(book)
    if book.managed:
        market.strategies.unsettled.append(book)
