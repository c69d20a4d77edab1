"""Rule 503: the opening process of one series.

A series that can open on the Exchange's own interest opens at once. One that needs away markets
opens after a route timer. Otherwise an imbalance timer and a route timer alternate until it can
open, or until the repeats run out and it opens as far as it can.
"""

from typing import Final

from strikebook.engine import reasons
from strikebook.engine.allocation import Share, give, pairs
from strikebook.engine.book import AT_LIMIT, Book, BookSide, Entry, Order
from strikebook.engine.events import Imbalance, Opened
from strikebook.engine.execution import protection_steps, route_up_to, trade
from strikebook.engine.maker_totals import share_by_maker
from strikebook.engine.managed_interest import work
from strikebook.engine.market import OPEN, Market, OpeningTimer
from strikebook.engine.opening_price import (
    Interest,
    Outcome,
    best_outcome,
    is_market_order,
    is_routable,
    must_fill,
)
from strikebook.engine.opening_range import (
    ValidQuote,
    expanded_quote_range,
    is_of_quality,
    may_start,
    unquoted_range,
    valid_quotes,
)
from strikebook.engine.prices import CENT, OUT_OF_REACH, price_of, rank_of
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import settle

FIRST_ROUTE: Final = "first-route"
IMBALANCE: Final = "imbalance"
ROUTE: Final = "route"


def attempt(market: Market, book: Book, has_expired: bool) -> None:
    """Take a series that is not trading as far as it can go now."""
    timer = market.openings.get(book.series)
    if is_held(market, book) or book.is_delayed:
        abandon(market, book)
        return
    quotes = valid_quotes(market, book)
    if not quotes or (timer is None and not may_start(market, book, quotes)):
        abandon(market, book)
        return
    if timer is not None and timer.stage == IMBALANCE and not has_expired:
        return
    low, high = expanded_quote_range(market, book, quotes)
    is_last = has_expired and timer is not None and timer.stage == ROUTE and timer.repeats_left == 0
    is_zero_bid = _highest_bid(market, book, quotes) <= market.ticks.low or (is_last and low == 0)
    converted = _convert_market_sells(book) if is_zero_bid else []
    if not book.is_crossed():
        _cancel_crossing_away(market, book)
        start(market, book)
        return
    outcome = best_outcome(market, book, low, high)
    clears = outcome.merit()[0] and is_of_quality(market, book, quotes, outcome.price)
    may_route = has_expired and timer is not None and timer.stage != IMBALANCE
    if is_last or (clears and (may_route or not outcome.routed)):
        _execute(market, book, outcome, converted if market.edition >= 3 else [])
        return
    if timer is None or has_expired:
        _next_timer(market, book, outcome, timer, clears)
    if market.edition >= 3:
        for order in converted:
            order.is_market = True  # the bid may have risen by the time that the series opens


def compel(market: Market, book: Book) -> None:
    """Rule 503(g): open now, as after the last repeat, with whatever valid quotes there are."""
    if is_held(market, book):
        return
    if valid_quotes(market, book):
        market.openings[book.series] = OpeningTimer(ROUTE, market.now, 0)
        attempt(market, book, True)
    elif market.edition < 3:
        start(market, book)
    elif not book.is_crossed():
        _cancel_crossing_away(market, book)
        start(market, book)
    elif all(is_market_order(entry) for entry in book.bids.entries() + book.asks.entries()):
        start(market, book)  # nothing here names a price
    else:
        low, high = unquoted_range(market, book)
        _execute(market, book, best_outcome(market, book, low, high), [])


def is_held(market: Market, book: Book) -> bool:
    return (
        market.phase != OPEN or market.in_limit_state or book.is_expired or book.is_away_crossed()
    )


def abandon(market: Market, book: Book) -> None:
    """Rule 503(f)(2)(x)-(xi): end a process that has begun. Its responses end with it."""
    if market.openings.pop(book.series, None) is not None:
        _cancel_orders(market, book, ("aoc",), reasons.AOC_REMAINDER)


def start(market: Market, book: Book) -> None:
    """Begin continuous trading: what is left enters it in time order, with no price protection."""
    announce(market, book)
    resume(market, book, 0)


def resume(market: Market, book: Book, protected_from: int) -> None:
    """With a price, what has come since trading stopped and is through it gets price protection."""
    _cancel_orders(market, book, ("aoc", "opg"), reasons.OPG_REMAINDER)
    book.is_trading = True
    book.is_busy = False
    entries = sorted(book.bids.entries() + book.asks.entries(), key=lambda entry: entry.stamp)
    turners = [entry for entry in entries if entry.is_turner]
    for entry in entries:
        entry.home.remove(entry)
    for entry in entries:
        if entry.qty:
            entry.handling = AT_LIMIT
            entry.protection = OUT_OF_REACH
            rank = rank_of(entry.home.side, protected_from)
            if protected_from and entry.limit > rank and entry.received > market.stopped_at:
                entry.protection = market.ticks.ahead(rank, protection_steps(market, entry))
            post_only = entry.post_only
            entry.post_only = False  # Rule 503(b)
            work(market, entry)
            entry.post_only = post_only
            settle(market, book)
    for entry in entries:
        # Rule 514(d)(2): nobody becomes a Market Turner in an opening.
        entry.is_turner = entry.is_turner and entry in turners
    settle(market, book)


def announce(market: Market, book: Book) -> None:
    market.tape.events.append(Opened(book.series))
    if market.edition >= 2:
        market.log.settle_opening(book)
    book.opened_at = market.now
    book.narrowed_at = 0
    market.openings.pop(book.series, None)
    market.tape.touch(book)


def _next_timer(
    market: Market, book: Book, outcome: Outcome, last: OpeningTimer | None, clears: bool
) -> None:
    settings = market.settings
    repeats: int = settings.imbalance_repeats if last is None else last.repeats_left
    stage = FIRST_ROUTE if last is None and clears else IMBALANCE
    if last is not None and last.stage == IMBALANCE:
        stage = ROUTE
    elif last is not None and last.stage == ROUTE:
        repeats -= 1
    due = market.now + (settings.imbalance_timer if stage == IMBALANCE else settings.route_timer)
    market.openings[book.series] = OpeningTimer(stage, due, repeats)
    market.wake_at(due)
    short = max(outcome.buys, outcome.sells, key=lambda interest: _need(market, interest))
    market.tape.events.append(
        Imbalance(
            book.series,
            short.side.side,
            outcome.matched,
            short.total - outcome.matched,
            short.must,
            short.routable,
            outcome.price,
            IMBALANCE if stage == IMBALANCE else ROUTE,
        )
    )


def _need(market: Market, interest: Interest) -> tuple[int, int, bool, int]:
    """How far one side is short of liquidity. The imbalance message names the greater."""
    if market.edition < 2:
        return 0, 0, False, interest.total
    return interest.unfilled, interest.routed, interest.swept < interest.better_away, interest.total


def _execute(market: Market, book: Book, outcome: Outcome, converted: list[Order]) -> None:
    """Route to better prices, trade here, then route to equal prices. Converted sells stay."""
    kept: set[Entry] = set(converted)
    announce(market, book)
    market.log.note_market(book, market.now)
    for interest in (outcome.buys, outcome.sells):
        _route(market, interest, interest.rank - 1)
    buys = _shares(market, outcome.buys, outcome.matched)
    sells = _shares(market, outcome.sells, outcome.matched)
    pair(market, buys, sells, outcome.price, "503(f)(2)")
    for interest in (outcome.buys, outcome.sells):
        _route(market, interest, interest.rank)
        for entry in must_fill(interest.side, interest.rank) if outcome.volume else []:
            if entry not in kept and (outcome.matched or is_routable(entry) or market.edition < 2):
                market.tape.cancel(entry, reasons.IMBALANCE_REMAINDER)
    resume(market, book, 0)


def pair(market: Market, buys: list[Share], sells: list[Share], price: int, rule: str) -> None:
    for buy, sell, qty in pairs(buys, sells):
        trade(market, buy, sell, qty, price, rule, False)


def _route(market: Market, interest: Interest, rank: int) -> None:
    due = must_fill(interest.side, interest.rank)
    at_price = [e for e in interest.side.entries() if e.limit == interest.rank and e not in due]
    for entry in due + at_price:
        if isinstance(entry, Order) and entry.is_routable:
            route_up_to(market, entry, rank, "503(f)(2)(iv)")


def _shares(market: Market, interest: Interest, qty: int) -> list[Share]:
    """Rule 503(f)(2)(viii): what must be filled, then the class's own allocation at the price."""
    side = interest.side
    due = must_fill(side, interest.rank)
    if _is_worthless(market, side.book):
        due.sort(key=lambda entry: (not is_market_order(entry), -entry.limit))
    if interest.routed > interest.swept and (not interest.unfilled or market.edition < 2):
        due.sort(key=is_routable)
    # What the price counts on routing stays out of the trade here.
    spare = interest.routable - interest.routed if market.edition >= 3 else qty
    shares: list[Share] = []
    for entry in due:
        taken = give(entry, min(qty, spare) if is_routable(entry) else qty, "", shares)
        qty -= taken
        spare -= taken if is_routable(entry) else 0
    at_price = [e for e in side.entries() if e.limit == interest.rank and not is_market_order(e)]
    at_price.sort(key=lambda entry: entry.stamp)
    rest = _share_at_price(market, qty, at_price)
    if sum([share.qty for share in rest if is_routable(share.entry)]) > spare:
        rest = _share_at_price(market, spare, [e for e in at_price if is_routable(e)])
        rest += _share_at_price(market, qty - spare, [e for e in at_price if not is_routable(e)])
    return shares + rest


def _share_at_price(market: Market, qty: int, entries: list[Entry]) -> list[Share]:
    if market.edition >= 3 and market.settings.allocation != "price-time":
        return share_by_maker(market.allocation, qty, entries)
    return market.allocation.share(qty, entries)


def _is_worthless(market: Market, book: Book) -> bool:
    """With no bid and an offer under $0.05, limit orders keep their price priority."""
    quotes = valid_quotes(market, book)
    return _highest_bid(market, book, quotes) == 0 and any(q.ask < 5 * CENT for q in quotes)


def _highest_bid(market: Market, book: Book, quotes: list[ValidQuote]) -> int:
    """Rule 503(f)(2)(iv): the highest quote bid, whatever the width or kind of its quote."""
    bids = [quote.bid for quote in quotes]
    if market.edition >= 3:
        bids += [e.limit for e in book.bids.entries() if not isinstance(e, Order) or e.is_equote]
    return max([price_of(book.bids.away.best), *bids])


def _convert_market_sells(book: Book) -> list[Order]:
    """Rule 503(f)(2)(iv): market sells that outweigh all buyers become the lowest offer."""
    sells = [order for order in _orders_on(book.asks) if order.is_market]
    wanted = sum([entry.qty for entry in book.bids.entries() if entry.limit > 0])
    if sum([order.qty for order in sells]) <= wanted:
        return []
    for order in sells:
        order.is_market = False
    return sells


def _cancel_crossing_away(market: Market, book: Book) -> None:
    """Rule 503(f)(1)."""
    for side in (book.bids, book.asks):
        for entry in _orders_on(side):
            if not entry.is_routable and entry.limit + side.opposite.away.best > 0:
                market.tape.cancel(entry, reasons.CROSSES_AT_OPENING)


def _cancel_orders(market: Market, book: Book, tifs: tuple[str, ...], reason: Reason) -> None:
    for order in _orders_on(book.bids) + _orders_on(book.asks):
        if order.tif in tifs:
            market.tape.cancel(order, reason)


def _orders_on(side: BookSide) -> list[Order]:
    return [entry for entry in side.entries() if isinstance(entry, Order)]
