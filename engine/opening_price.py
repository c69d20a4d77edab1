"""Rule 503(f)(2)(ii), (iv) and (viii): the opening price, and what would happen at it."""

from strikebook.engine.away import QTY, RANK, RUNG
from strikebook.engine.book import Book, BookSide, Entry, Order
from strikebook.engine.market import Market
from strikebook.engine.prices import price_of, rank_of


def is_market_order(entry: Entry) -> bool:
    return isinstance(entry, Order) and entry.is_market


def is_routable(entry: Entry) -> bool:
    return isinstance(entry, Order) and entry.is_routable


def must_fill(side: BookSide, rank: int) -> list[Entry]:
    """Market orders, then limits through the price, each in time order."""
    due = [entry for entry in side.entries() if entry.limit > rank or is_market_order(entry)]
    return sorted(due, key=lambda entry: (not is_market_order(entry), entry.stamp))


class Interest:
    """One side's, at a possible opening price."""

    def __init__(self, side: BookSide, price: int) -> None:
        self.side = side
        self.rank = rank_of(side.side, price)
        self.total = 0
        self.must = 0
        self.routable = 0
        self.must_routable = 0
        for entry in side.entries():
            if entry.limit >= self.rank:
                is_due = entry.limit > self.rank or is_market_order(entry)
                self.total += entry.qty
                self.must += entry.qty if is_due else 0
                self.routable += entry.qty if is_routable(entry) else 0
                self.must_routable += entry.qty if is_due and is_routable(entry) else 0
        self.better_away = 0
        self.equal_away = 0
        ladder = side.opposite.away.ladder
        for at in range(0, len(ladder), RUNG):
            self.better_away += ladder[at + QTY] if -ladder[at + RANK] < self.rank else 0
            self.equal_away += ladder[at + QTY] if -ladder[at + RANK] == self.rank else 0
        self.swept = min(self.routable, self.better_away)
        self.routed = 0
        self.unfilled = 0
        """Of what must be filled."""

    def after_trading(self, matched: int) -> None:
        """Routable orders are taken to be the last in line here, since they can go on elsewhere."""
        must_routable = max(0, self.must_routable - self.swept)
        left = self.total - self.swept - matched
        equal = min(self.equal_away, min(left, self.routable - self.swept))
        self.routed = self.swept + equal
        due = self.must - self.must_routable + must_routable
        self.unfilled = max(0, due - matched - min(equal, must_routable))


class Outcome:
    def __init__(self, book: Book, price: int) -> None:
        self.price = price
        self.buys = Interest(book.bids, price)
        self.sells = Interest(book.asks, price)
        buys, sells = self.buys, self.sells
        self.matched = min(buys.total - buys.swept, sells.total - sells.swept)
        if buys.swept < buys.better_away or sells.swept < sells.better_away:
            self.matched = 0
        buys.after_trading(self.matched)
        sells.after_trading(self.matched)
        self.routed = buys.routed + sells.routed
        self.volume = self.matched + self.routed
        self.imbalance = buys.unfilled + sells.unfilled
        self.surplus = buys.total - buys.routed - sells.total + sells.routed

    def merit(self) -> tuple[bool, int, int, bool, bool]:
        clears = self.imbalance == 0 and self.volume > 0
        return clears, self.volume, -self.imbalance, self.routed == 0, self.surplus == 0


def best_outcome(market: Market, book: Book, low: int, high: int) -> Outcome:
    """The most contracts with no imbalance, at the midpoint of the prices that do equally well.

    Failing that, the most contracts, at the price that is best for the side that is short of them.
    """
    limits = [
        price_of(e.limit)
        for e in book.bids.entries() + book.asks.entries()
        if not is_market_order(e)
    ]
    outcome = _best_between(market, book, low, high, limits)
    away = _away_prices(book)
    if market.edition >= 3 and away and (min(away) < min(limits) or max(away) > max(limits)):
        # Rule 503(f)(2)(vi): away size past the last limit here counts, where it trades more.
        wider = _best_between(market, book, low, high, limits + away)
        if wider.merit()[:3] > outcome.merit()[:3]:
            return wider
    return outcome


def _away_prices(book: Book) -> list[int]:
    return [
        price_of(rank) for side in (book.bids, book.asks) for rank in side.away.ladder[RANK::RUNG]
    ]


def _best_between(market: Market, book: Book, low: int, high: int, limits: list[int]) -> Outcome:
    """Within the range, and no further out than these prices."""
    ticks = market.ticks
    low = ticks.above(max(max(low, min(min(limits), high)), 1) - 1)
    high = max(low, ticks.floor(min(high, max(limits))))
    # An outcome changes only at, or one step beside, some limit or away price.
    prices = {low, high}
    for edge in limits + _away_prices(book):
        prices.update([ticks.floor(max(edge - 1, 0)), ticks.floor(edge), ticks.above(edge)])
    outcomes = [Outcome(book, price) for price in sorted(prices) if low <= price <= high]
    merit = max([outcome.merit() for outcome in outcomes])
    best = [outcome for outcome in outcomes if outcome.merit() == merit]
    if not merit[0]:
        return best[0] if best[0].buys.unfilled else best[-1]
    if market.edition >= 2:
        # A limit that cannot trade within the range has no say in the midpoint.
        able = [price_of(e.limit) for e in _able(book.bids, low) + _able(book.asks, -high)]
        within = [o for o in best if able and min(able) <= o.price <= max(able)]
        if able and not within and market.edition >= 3:
            return best[0] if best[0].price > max(able) else best[-1]
        best = within or best
    middle = Outcome(book, ticks.above((best[0].price + best[-1].price + 1) // 2 - 1))
    return middle if middle.merit() == merit else best[0]


def _able(side: BookSide, farthest: int) -> list[Entry]:
    return [e for e in side.entries() if e.limit >= farthest and not is_market_order(e)]
