"""Rule 518(c)(2)(iii) and (a)(9)(iv)-(v): complex orders that trade with the series' own books."""

from strikebook.engine.allocation import Share, give, pro_rata
from strikebook.engine.book import MARKET_MAKER, BookSide, Entry, Order
from strikebook.engine.execution import execute, prevent_self_trade, trade
from strikebook.engine.market import Market
from strikebook.engine.prices import MAX_QTY, OUT_OF_REACH, price_of
from strikebook.engine.strategies import derived, implied, priority
from strikebook.engine.strategies.matching import announce_fill, stand_in
from strikebook.engine.strategies.strategy import ComplexOrder, Derived, Strategy


def may_leg(market: Market, strategy: Strategy) -> bool:
    return strategy.can_leg and len(strategy.legs) <= market.settings.legging_legs


def available(market: Market, strategy: Strategy, side: int, as_of: int = OUT_OF_REACH) -> int:
    """How many strategies the other side of the icEBBO holds for this side, within the NBBO.

    Only interest with a stamp up to `as_of` counts. The implied markets are fresh afterwards.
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
        size = sum([entry.qty for entry in _entries_at(strategy, resting, rank, as_of)])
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


def leg_in(
    market: Market, order: ComplexOrder, units: int, is_incoming: bool, as_of: int = OUT_OF_REACH
) -> None:
    """Execute no more than is `available`, at the icEBBO."""
    strategy = order.strategy
    side = order.home.side
    net = -strategy.implied(1 - side).book
    order.home.reduce(order, units)
    announce_fill(market, order, units, net)
    market.tape.touch(strategy.book)
    first = market.tape.trades + 1
    for leg in strategy.legs:
        resting = leg.home(1 - side)
        for other in derived.resting_on(resting):
            if implied.is_left_out(strategy, other):
                derived.withdraw(market, other)
    for leg in strategy.legs:
        home = leg.home(side)
        _take(
            market,
            stand_in(order, home, leg.ratio, units, -home.opposite.best, net),
            is_incoming,
            as_of,
        )
    market.log.bundle(first, True)


def leg_together(
    market: Market, ranked: list[tuple[int, ComplexOrder]], as_of: int = OUT_OF_REACH
) -> bool:
    """Share the icEBBO among orders that reach it; say whether anything changed there."""
    strategy = ranked[0][1].strategy
    side = ranked[0][1].home.side
    before = strategy.implied(1 - side).book
    for _, order in ranked:
        clear_own_interest(market, order)
    units = available(market, strategy, side, as_of)
    if strategy.implied(1 - side).book != before:
        return True
    for share in priority.by_price(units, ranked, MAX_QTY):
        assert isinstance(share.entry, ComplexOrder)
        # A derived order that an earlier share traded with has left the book whole.
        qty = min(share.qty, available(market, strategy, side, as_of))
        if qty and strategy.implied(1 - side).book == before:
            leg_in(market, share.entry, qty, False, as_of)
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
    while backing.derived and all(isinstance(e, Derived) for e in backing.levels[-1].entries()):
        derived.withdraw(market, derived.resting_on(backing)[0])
    net = hit.rank - hit.ratio * backing.best
    market.tape.touch(hit.strategy.book)
    for share in priority.in_tiers(units, orders, MAX_QTY):
        order = share.entry
        assert isinstance(order, ComplexOrder)
        order.home.reduce(order, share.qty)
        announce_fill(market, order, share.qty, net)
        first = market.tape.trades + 1
        near = stand_in(order, hit.home, 1, share.qty, hit.rank, net)
        trade(market, incoming, near, share.qty, price_of(hit.rank), "518(a)(9)(iv)", True)
        noted = market.log.noted
        far = stand_in(order, backing.opposite, hit.ratio, share.qty, -backing.best, net)
        _take(market, far, False, OUT_OF_REACH)
        market.log.noted = noted
        market.log.bundle(first, True)


def _take(market: Market, leg: Order, is_incoming: bool, as_of: int) -> None:
    resting = leg.home.opposite
    level = resting.levels[-1]
    price = price_of(level.rank)
    market.log.note_market(resting.book, market.now)
    if as_of == OUT_OF_REACH:
        execute(market, leg, level, price, is_incoming, "")
    else:
        unchanged = [entry for entry in level.entries() if entry.stamp <= as_of]
        for share in market.allocation.share(leg.qty, unchanged):
            trade(market, leg, share.entry, share.qty, price, "518(d)(7)(i)", False)
    assert leg.qty == 0
    market.tape.touch(resting.book)
    market.strategies.unsettled.append(resting.book)


def _entries_at(strategy: Strategy, home: BookSide, rank: int, as_of: int) -> list[Entry]:
    for level in reversed(home.levels):
        if level.rank == rank:
            entries = level.entries()
            return [e for e in entries if e.stamp <= as_of and not implied.is_left_out(strategy, e)]
    return []
