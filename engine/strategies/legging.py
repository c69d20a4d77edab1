"""Rule 518(c)(2)(iii) and (a)(9)(iv)-(v): complex orders that trade with the series' own books."""

from typing import Final

from strikebook.engine.allocation import Share, give, pro_rata
from strikebook.engine.book import MARKET_MAKER, PRIORITY_CUSTOMER, BookSide, Entry, Order
from strikebook.engine.execution import execute, prevent_self_trade, trade
from strikebook.engine.market import Market
from strikebook.engine.prices import MAX_QTY, OUT_OF_REACH, price_of
from strikebook.engine.prime_allocation import customers_first
from strikebook.engine.strategies import derived, implied, priority
from strikebook.engine.strategies.matching import announce_fill
from strikebook.engine.strategies.strategy import ComplexOrder, Derived, StandIn, Strategy

INCOMING: Final = 0
RESTING: Final = 1
UNCHANGED: Final = 2
"""At the end of an auction, with the legs' interest that is older than it."""
CHANGED: Final = 3


def may_leg(market: Market, strategy: Strategy) -> bool:
    return (
        market.rulebook.has_legging
        and strategy.can_leg
        and len(strategy.legs) <= market.settings.legging_legs
    )


def available(market: Market, strategy: Strategy, side: int, manner: int) -> int:
    """How many strategies the other side of the icEBBO holds for this side, within the NBBO.

    The implied markets are fresh afterwards.
    """
    if not may_leg(market, strategy):
        return 0
    units = OUT_OF_REACH
    for leg in strategy.legs:
        resting = leg.home(1 - side)
        for order in derived.resting_on(resting):
            if not implied.is_left_out(strategy, order):
                derived.verify(market, order)
        rank = implied.best(strategy, resting)
        if not derived.can_trade_at(resting, rank):
            units = 0
        size = sum([entry.qty for entry in _entries_at(strategy, resting, rank, manner)])
        units = min(units, size // leg.ratio)
    implied.refresh(market, strategy)
    return units


def clear_own_interest(market: Market, order: ComplexOrder) -> None:
    """Rule 514(f)(2): before a maker's order legs, its own interest in the way is cancelled."""
    if order.origin == MARKET_MAKER and may_leg(market, order.strategy):
        for leg in order.strategy.legs:
            home = leg.home(order.home.side)
            probe = Order(home, order.member, order.id, order.origin)
            probe.limit = -implied.best(order.strategy, home.opposite)
            prevent_self_trade(market, probe)
            market.strategies.unsettled.append(leg.book)


def leg_in(market: Market, order: ComplexOrder, units: int, manner: int) -> None:
    """Execute no more than is `available`, at the icEBBO."""
    strategy = order.strategy
    side = order.home.side
    net = -strategy.implied(1 - side).book
    order.home.reduce(order, units)
    announce_fill(market, order, units, net)
    market.tape.touch(strategy.book)
    first, tripped = market.tape.trades + 1, len(market.tripped)
    in_legs = [other for leg in strategy.legs for other in derived.resting_on(leg.home(1 - side))]
    for other in [other for other in in_legs if implied.is_left_out(strategy, other)]:
        derived.withdraw(market, other)
    for leg in strategy.legs:
        home = leg.home(side)
        part = StandIn(order, home, leg.ratio, units, -home.opposite.best, net)
        _take(market, part, manner, _as_of(strategy, manner))
    _close_package(market, first, tripped)


def leg_together(market: Market, ranked: list[tuple[int, ComplexOrder]], manner: int) -> bool:
    """Share the icEBBO among orders that reach it; say whether anything changed there."""
    strategy = ranked[0][1].strategy
    side = ranked[0][1].home.side
    before = strategy.implied(1 - side).book
    for _, order in ranked:
        clear_own_interest(market, order)
    units = available(market, strategy, side, manner)
    if strategy.implied(1 - side).book != before:
        return True
    for share in priority.by_price(units, ranked, MAX_QTY):
        assert isinstance(share.entry, ComplexOrder)
        # A derived order that an earlier share traded with has left the book whole.
        qty = min(share.qty, available(market, strategy, side, manner))
        if qty and strategy.implied(1 - side).book == before:
            leg_in(market, share.entry, qty, manner)
    implied.refresh(market, strategy)
    return units > 0


def fill_derived(market: Market, incoming: Entry, home: BookSide) -> None:
    rank = home.best
    for order in derived.resting_on(home):
        derived.verify(market, order)
    claims = [
        Share(order, order.qty, "") for order in derived.resting_on(home) if order.rank == rank
    ]
    shares: list[Share] = []
    if market.settings.allocation == "pro-rata":
        pro_rata(incoming.qty, claims, shares)
    else:
        left = incoming.qty
        for claim in claims:
            left -= give(claim.entry, left, "", shares)
    for share in shares:
        assert isinstance(share.entry, Derived)
        _fill_one(market, incoming, share.entry, share.qty)


def _fill_one(market: Market, incoming: Entry, hit: Derived, units: int) -> None:
    """Each order behind it trades this leg, and at once the other."""
    backing = hit.backing
    orders = derived.represented(hit)
    for twin in hit.strategy.derived.copy():
        if twin.side == hit.side:
            derived.withdraw(market, twin)
    while backing.derived and all(isinstance(e, Derived) for e in backing.top().entries()):
        derived.withdraw(market, derived.resting_on(backing)[0])
    net = hit.rank - hit.ratio * backing.best
    market.tape.touch(hit.strategy.book)
    for share in priority.in_tiers(units, orders, MAX_QTY):
        order = share.entry
        assert isinstance(order, ComplexOrder)
        order.home.reduce(order, share.qty)
        announce_fill(market, order, share.qty, net)
        first, tripped = market.tape.trades + 1, len(market.tripped)
        near = StandIn(order, hit.home, 1, share.qty, hit.rank, net)
        trade(market, incoming, near, share.qty, price_of(hit.rank), "518(a)(9)(iv)", True)
        noted = market.log.noted
        far = StandIn(order, backing.opposite, hit.ratio, share.qty, -backing.best, net)
        _take(market, far, RESTING, OUT_OF_REACH)
        market.log.noted = noted
        _close_package(market, first, tripped)


def _close_package(market: Market, first: int, tripped: int) -> None:
    """Rule 612(b)(3): the legs of one execution offset each other before ARM judges them."""
    market.log.bundle(first, True)
    market.tripped[tripped:] = [m for m in market.tripped[tripped:] if m.arm.is_engaged()]


def _as_of(strategy: Strategy, manner: int) -> int:
    """The latest stamp that takes part."""
    exposure = strategy.exposure
    return exposure.sequence if exposure is not None and manner == UNCHANGED else OUT_OF_REACH


def _take(market: Market, leg: Order, manner: int, as_of: int) -> None:
    resting = leg.home.opposite
    level = resting.top()
    price = price_of(level.rank)
    market.log.note_market(resting.book, market.now)
    if manner in (INCOMING, RESTING):
        execute(market, leg, level, price, manner == INCOMING, "")
    else:
        entries = [entry for entry in level.entries() if entry.stamp <= as_of]
        rule = "518(d)(7)(i)" if manner == UNCHANGED else "518(d)(7)(vi)"
        for share in _share(market, leg.qty, entries, manner):
            trade(market, leg, share.entry, share.qty, price, rule, False)
    assert leg.qty == 0
    market.tape.touch(resting.book)
    market.strategies.unsettled.append(resting.book)


def _share(market: Market, qty: int, entries: list[Entry], manner: int) -> list[Share]:
    if manner == UNCHANGED:
        return market.allocation.share(qty, entries)
    shares: list[Share] = []
    claims = [Share(entry, entry.qty, "") for entry in entries]
    qty -= customers_first(qty, claims, shares)
    pro_rata(qty, [claim for claim in claims if claim.entry.origin != PRIORITY_CUSTOMER], shares)
    return shares


def _entries_at(strategy: Strategy, home: BookSide, rank: int, manner: int) -> list[Entry]:
    as_of = _as_of(strategy, manner)
    for level in reversed(home.levels):
        if level.rank == rank:
            entries = level.entries()
            return [e for e in entries if e.stamp <= as_of and not implied.is_left_out(strategy, e)]
    return []
