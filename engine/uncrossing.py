"""Rule 515.02: managed interest that can trade when a crossed ABBO uncrosses."""

from strikebook.engine.book import BEHIND_AWAY, Book, Entry
from strikebook.engine.execution import execute
from strikebook.engine.managed_interest import post
from strikebook.engine.market import Market
from strikebook.engine.prices import price_of


def uncross(market: Market, book: Book) -> None:
    """Release all handled interest at once, so that neither side trades at the other's price."""
    market.strategies.withdraw_derived(book)
    handled = [entry for entry in book.managed if entry.handling == BEHIND_AWAY]
    bid = book.bids.best
    ask = book.asks.best
    for entry in handled:
        if entry.home is book.bids:
            bid = max(bid, _reach(market, entry))
        else:
            ask = max(ask, _reach(market, entry))
    if bid + ask < 0:
        return
    midpoint = _midpoint(market, book)
    market.tape.touch(book)
    market.log.note_market(book, market.now)
    released = [entry for entry in handled if _reach(market, entry) > entry.rank]
    for entry in released:
        if not market.rulebook.keeps_time_when_managed:
            market.stamp(entry)
        entry.home.move(entry, _reach(market, entry), entry.shown, BEHIND_AWAY)
        market.tape.placed(entry, "515.02")
    _trade(market, book, midpoint)
    left = [entry for entry in released if entry.qty]
    for entry in left:
        entry.home.remove(entry)
    for entry in left:
        post(market, entry)


def _reach(market: Market, entry: Entry) -> int:
    """The most aggressive valid rank that its limits and the new ABBO allow."""
    rank = min(min(entry.limit, entry.protection), -entry.home.opposite.away.best)
    return rank if market.ticks.allows(price_of(rank)) else market.ticks.behind(rank)


def _midpoint(market: Market, book: Book) -> int:
    """Of the displayed market, rounded up to a valid price."""
    doubled = price_of(book.bids.best_shown()) + price_of(book.asks.best_shown())
    return market.ticks.above((doubled + 1) // 2 - 1)


def _trade(market: Market, book: Book, midpoint: int) -> None:
    is_first = True
    while book.is_crossed():
        bids = book.bids.top()
        asks = book.asks.top()
        bid = bids.entries()[0]
        ask = asks.entries()[0]
        if bids.qty < asks.qty or (bids.qty == asks.qty and bid.received < ask.received):
            lesser, greater = bid, asks
        else:
            lesser, greater = ask, bids
        price = midpoint if is_first else price_of(lesser.rank)
        if market.rulebook.uncrosses_at_one_price:
            # Sapphire's Rule 515.01: what misses that price is taken in time order.
            if is_first:
                midpoint = _within_limits(book, midpoint)
            is_reached = price_of(ask.rank) <= midpoint <= bid.rank
            older = bid if bid.received < ask.received else ask
            price = midpoint if is_reached else price_of(older.rank)
        execute(market, lesser, greater, _within_limits(book, price), True, "515.02")
        is_first = False


def _within_limits(book: Book, price: int) -> int:
    """Neither the rule's price nor a stale book price may pass the new ABBO or a limit."""
    price = max(price, price_of(book.bids.away.best))
    price = min(price, price_of(book.asks.away.best) or price)
    return min(max(price, price_of(book.asks.best)), book.bids.best)
