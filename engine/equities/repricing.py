"""Rules 2614(g) and 2617(a)(4): resting orders follow the market, and may become aggressing orders.

Orders that must give way do so first, all together, so that nothing trades at a stale price. Those
that may come forward then do so one at a time, in the order of their receipt.
"""

from typing import cast

from strikebook.engine.book import BookSide
from strikebook.engine.equities import execution, reasons, sliding
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.equities.messages import PegSuspended
from strikebook.engine.equities.order import EquityOrder, by_time, first_on, reaching
from strikebook.engine.prices import NO_RANK, SELL


def settle(market: StockMarket) -> None:
    book = market.book
    market.requote()
    while (
        book.managed
        or market.pegs
        or book.is_crossed()
        or book.bids.best >= _contested(market, book.bids)
        or book.asks.best >= _contested(market, book.asks)
    ):
        if not (_give_way(market) or _repeg(market) or _uncross(market) or _come_forward(market)):
            return
        market.requote()


def suspend(market: StockMarket, peg: EquityOrder, rule: str) -> None:
    peg.lift()
    market.tape.events.append(PegSuspended(peg.member, peg.id, rule))


def _contested(market: StockMarket, side: BookSide) -> int:
    """The least rank at which an away quote, a band or the short sale test may bear on an order."""
    opposite = side.opposite
    is_tested = market.is_restricted and side.side == SELL
    return min(side.ceiling + 1, -(market.protected(opposite) if is_tested else opposite.away.best))


def _give_way(market: StockMarket) -> bool:
    book = market.book
    said = len(market.tape.events)
    for side in (book.bids, book.asks):
        # Rule 2622(e)(5): those already at the band go behind those that are moved to it.
        overtaken = reaching(side, side.ceiling) if side.best > side.ceiling else []
        overtaken = [order for order in overtaken if order.rank == side.ceiling]
        for order in reaching(side, _contested(market, side)):
            _retreat(market, order)
        for order in overtaken:
            if order.qty and order.rank == side.ceiling:
                market.stamp(order)
                sliding.rest(market, order, order.rank, order.shown, sliding.BAND)
    for entry in book.managed[:]:
        _retreat(market, cast(EquityOrder, entry))
    return len(market.tape.events) > said


def _retreat(market: StockMarket, order: EquityOrder) -> None:
    if order.rank > order.home.ceiling and order.terms.slide == "cancel":
        market.cancel(order, reasons.OUTSIDE_BANDS)
        return
    if order.is_peg and order.rank <= order.home.ceiling:
        return
    rank, shown, rule = sliding.next_prices(market, order)
    if rank == NO_RANK:
        suspend(market, order, rule)
    elif rank < order.rank or (rank == order.rank and shown < order.shown):
        if rank != order.rank and rule != sliding.LOCKED_BY_AWAY:
            market.stamp(order)
        sliding.rest(market, order, rank, shown, rule)


def _repeg(market: StockMarket) -> bool:
    """Rule 2614(a)(3): pegs that move together keep their order among themselves."""
    moving: list[EquityOrder] = []
    for peg in market.pegs:
        if peg.qty and sliding.reach_of(market, peg)[0] != (peg.rank if peg.level else NO_RANK):
            moving.append(peg)
    for peg in by_time(moving):
        rank, rule = sliding.reach_of(market, peg)
        if rank == NO_RANK:
            suspend(market, peg, rule)
        else:
            market.stamp(peg)
            sliding.rest(market, peg, rank, NO_RANK, rule)
    return len(moving) > 0


def _uncross(market: StockMarket) -> bool:
    """Of two orders that lock or cross, the later one is the aggressing order."""
    book = market.book
    if not book.is_crossed():
        return False
    said = len(market.tape.events)
    for side in (book.bids, book.asks):
        for order in reaching(side, -side.opposite.best):
            if order.time > first_on(side.opposite).time:
                reach = min(order.rank, sliding.reach_of(market, order)[0])
                order.lift()
                execution.take(market, order, reach, False)
                if order.qty:
                    order.stand(order.rank, order.shown, order.handling)
                market.requote()
                if len(market.tape.events) > said:
                    return True
    return False


def _come_forward(market: StockMarket) -> bool:
    """Stops once the PBBO has changed, since pegs and short sales must then follow it first."""
    has_moved = False
    for entry in market.book.managed[:]:
        order = cast(EquityOrder, entry)
        rank, shown, rule = sliding.next_prices(market, order)
        if rank > order.rank or shown > order.shown:
            has_moved = True
            before = (market.bid.rank, market.ask.rank, market.book.is_crossed())
            said = len(market.tape.events)
            reach = sliding.reach_of(market, order)[0] if order.post_only else rank
            order.lift()
            market.stamp(order)
            execution.take(market, order, reach, False)
            has_traded = len(market.tape.events) > said
            if order.qty:
                sliding.post(market, order, rank, shown, rule)
            market.requote()
            if has_traded or before != (market.bid.rank, market.ask.rank, market.book.is_crossed()):
                break
    return has_moved
