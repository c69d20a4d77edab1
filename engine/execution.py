"""Rules 515 and 529(b): trade and route incoming interest as far as it can go."""

from strikebook.engine import reasons
from strikebook.engine.away import MARKET, QTY, SERIAL
from strikebook.engine.book import MARKET_MAKER, Entry, Level, Order, Quote
from strikebook.engine.events import Routed, SideBlocked, Sweep
from strikebook.engine.inputs import Iso
from strikebook.engine.market import Market
from strikebook.engine.prices import BUY, NO_RANK, OUT_OF_REACH, price_of


def protection_limit(market: Market, entry: Entry) -> int:
    """Rule 515(c)(1): the furthest rank at which interest received now may trade."""
    home = entry.home
    if isinstance(entry, Order) and not market.rulebook.is_protected(entry):
        return OUT_OF_REACH
    reference = home.opposite.national_best()
    if reference == NO_RANK or not home.book.is_trading:
        return OUT_OF_REACH
    # Where an away market crosses this side of the book, the count starts from this side's best.
    return market.ticks.ahead(max(-reference, home.best_shown()), protection_steps(market, entry))


def protection_steps(market: Market, entry: Entry) -> int:
    if isinstance(entry, Order) and not entry.is_equote:
        return entry.protect_mpvs
    steps: int = market.settings.price_protection
    return steps


def take(market: Market, entry: Entry) -> None:
    """Trade here and, where the order may route, sweep better away prices, best price first."""
    opposite = entry.home.opposite
    bound = min(entry.limit, entry.protection)
    nbbo = -opposite.national_best()
    ignores_away = isinstance(entry, Order) and entry.is_iso
    isos: list[Iso] = []
    if isinstance(entry, Order) and market.edition >= 3:
        _note_first_market(market, entry, bound)
    elif -opposite.best <= bound:
        market.log.note_market(opposite.book, market.now)
    while entry.qty:
        here = -opposite.best
        away = OUT_OF_REACH if ignores_away else -opposite.away.best
        if here <= bound and here <= away:
            execute(market, entry, opposite.top(), price_of(here), here <= nbbo, "")
        elif away <= bound and isinstance(entry, Order) and entry.is_routable:
            isos.append(_route(market, entry, "529(b)(2)(ii)"))
        else:
            break
    _send_sweep(market, entry, isos)


def _note_first_market(market: Market, order: Order, bound: int) -> None:
    """Rule 521(b): one NBBO judges all the prices of an order, across routes and repricing."""
    opposite = order.home.opposite
    here, away = -opposite.best, -opposite.away.best
    trades = here <= bound and (here <= away or order.is_iso)
    if order.met is not None and order.received > market.stopped_at:
        market.log.noted = order.met
    elif trades or (away <= bound and order.is_routable):
        market.log.note_market(opposite.book, market.now)
        order.met = market.log.noted


def reaches_a_second_price(order: Order) -> bool:
    """Whether it would go on past the best price on the book."""
    opposite = order.home.opposite
    bound = min(order.limit, order.protection)
    if not (order.is_iso or order.is_routable):
        bound = min(bound, -opposite.away.best)
    levels = opposite.levels
    return len(levels) > 1 and order.qty > levels[-1].qty and -levels[-2].rank <= bound


def execute(
    market: Market, incoming: Entry, level: Level, price: int, at_nbbo: bool, rule: str
) -> None:
    """Trade with one level. A `rule` that set the price is cited instead of the allocation's."""
    rank = level.rank
    is_maker = incoming.origin == MARKET_MAKER
    if (
        is_maker
        and market.rulebook.meets_self_at_execution
        and _meets_self(market, incoming, level, price)
    ):
        return
    for share in market.allocation.allocate(incoming, level, at_nbbo):
        trade(market, incoming, share.entry, share.qty, price, rule or share.rule, True)
    side = incoming.home.opposite
    if side.derived and incoming.qty and side.best == rank:
        market.strategies.fill_derived(incoming, side)


def trade(
    market: Market, incoming: Entry, other: Entry, qty: int, price: int, rule: str, is_resting: bool
) -> None:
    """Every trade of the class is made here."""
    market.tape.trade(incoming, other, qty, price, rule, is_resting)
    buy, sell = (incoming, other) if incoming.home.side == BUY else (other, incoming)
    market.log.add(market.tape.trades, market.now, buy, sell, qty, price, market.in_limit_state)
    _fill(market, incoming, qty, price)
    _fill(market, other, qty, price)


def route_up_to(market: Market, order: Order, rank: int, rule: str) -> None:
    """Sweep the away quotes that this rank reaches."""
    isos: list[Iso] = []
    while order.qty and -order.home.opposite.away.best <= rank:
        isos.append(_route(market, order, rule))
    _send_sweep(market, order, isos)


def route_resting_with(market: Market, incoming: Order) -> None:
    """Rule 529(b)(2)(i): routable orders that an away market locked or crossed go out first."""
    home = incoming.home
    away = home.opposite.away
    if min(home.best, min(incoming.limit, incoming.protection)) < -away.best:
        return
    for entry in home.top().entries():
        if isinstance(entry, Order) and entry.is_routable:
            route_up_to(market, entry, entry.rank, "529(b)(2)(i)")


def prevent_self_trade(market: Market, entry: Entry) -> None:
    """Rule 514(f)(2): cancel what a market maker's new interest locks or crosses of its own."""
    if entry.origin == MARKET_MAKER and not market.rulebook.meets_self_at_execution:
        cancel_own_crossed(market, entry)


def cancel_own_crossed(market: Market, entry: Entry) -> None:
    opposite = entry.home.opposite
    if opposite.maker_orders:
        for resting in opposite.entries():
            if resting.origin == MARKET_MAKER and resting.member == entry.member:
                _cancel_if_crossed(market, resting, entry)
        return
    maker = market.makers.get(entry.member)
    if maker is not None:
        _cancel_if_crossed(market, maker.quote_on(opposite), entry)


def _meets_self(market: Market, incoming: Entry, level: Level, price: int) -> bool:
    """Sapphire's Rule 514(c): if it would trade with its own here, cancel the older of the two."""
    ahead: list[Entry] = []
    for entry in level.entries():
        if entry.origin == MARKET_MAKER and entry.member == incoming.member:
            is_by_time = market.settings.allocation == "price-time"
            if is_by_time and sum([other.qty for other in ahead]) >= incoming.qty:
                return False
            older = entry if entry.received < incoming.received else incoming
            for share in market.allocation.share(incoming.qty, ahead if older is incoming else []):
                trade(market, incoming, share.entry, share.qty, price, share.rule, True)
            if older.qty:
                market.tape.cancel(older, reasons.SELF_TRADE)
            return True
        ahead.append(entry)
    return False


def _cancel_if_crossed(market: Market, resting: Entry, entry: Entry) -> None:
    # Limits are compared, not book prices, so that no later repricing can bring the two together.
    if resting.qty and resting.limit + entry.limit >= 0:
        market.tape.cancel(resting, reasons.SELF_TRADE)


def _fill(market: Market, entry: Entry, qty: int, price: int) -> None:
    entry.home.reduce(entry, qty)
    if isinstance(entry, Order):
        entry.filled += qty
        entry.last_price = price
        market.tape.note(entry)
        if entry.is_equote and entry.tif == "ioc" and not entry.is_iso and entry.qty == 0:
            _protect_side(market, entry)
    elif isinstance(entry, Quote):
        maker = market.makers[entry.member]
        if maker.arm.count(market.now, entry, qty) and maker not in market.tripped:
            market.tripped.append(maker)
        if entry.qty == 0:
            _protect_side(market, entry)


def _protect_side(market: Market, exhausted: Entry) -> None:
    """Rule 612.02(c)."""
    maker = market.makers[exhausted.member]
    if maker.settings.ssp:
        home = exhausted.home
        quote = maker.quote_on(home)
        quote.is_blocked = True
        if quote.qty:
            market.tape.cancel(quote, reasons.SIDE_BLOCKED)
        market.tape.events.append(SideBlocked(maker.name, home.book.series, home.side))


def _route(market: Market, order: Order, rule: str) -> Iso:
    """Take the best away quote, as far as the order and the quote go."""
    opposite = order.home.opposite
    away = opposite.away
    at = away.first()
    name = market.away_markets[away.ladder[at + MARKET]]
    price = price_of(away.best)
    qty = min(order.qty, away.ladder[at + QTY])
    serial = away.ladder[at + SERIAL]
    order.home.reduce(order, qty)
    order.routed += qty
    order.last_price = price
    market.tape.events.append(Routed(order.member, order.id, name, qty, price, rule))
    away.sweep(serial, qty)
    market.tape.away_moved(opposite)
    return Iso(name, price, qty, serial)


def _send_sweep(market: Market, entry: Entry, isos: list[Iso]) -> None:
    if isos:
        home = entry.home
        market.tape.notices.append(
            Sweep(market.symbol, entry.member, entry.id, home.book.series, home.side, isos)
        )
