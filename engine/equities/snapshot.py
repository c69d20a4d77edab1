"""A stock to its stored form and back. Equal states give equal records; times keep the queues."""

from strikebook.engine.equities.market import StockMarket
from strikebook.engine.equities.order import EquityOrder, key_of
from strikebook.engine.equities.stored import StoredStock, StoredStockOrder
from strikebook.engine.reasons import Reason


def save(market: StockMarket) -> StoredStock:
    pegged = {peg.received for peg in market.pegs}
    return StoredStock(
        settings=market.settings,
        limits=market.limits,
        reported=market.reported,
        phase=market.phase,
        opens_at=market.opens_at,
        primary_quote=(market.primary_bid, market.primary_ask),
        close=market.close,
        last_sale=market.last_sale,
        is_declared_limited=market.is_declared_limited,
        in_limit_state=market.in_limit_state,
        sequence=market.sequence,
        trades=market.tape.trades,
        away_markets=market.away_markets,
        away=[(s.away.ladder, s.away.has_swept) for s in (market.book.bids, market.book.asks)],
        orders=[_save_order(order, order.received in pegged) for order in market.orders.values()],
        held=list(market.held.values()),
        reviewable=market.reviewable,
        sales=list(market.sales),
        quoted_price=market.quoted_price,
    )


def restore(market: StockMarket, stored: StoredStock) -> None:
    """Fill a new stock."""
    market.configure(stored.settings)
    market.set_limits(stored.limits)
    market.reported = stored.reported
    market.phase, market.opens_at = stored.phase, stored.opens_at
    market.primary_bid, market.primary_ask = stored.primary_quote
    market.quoted_price = stored.quoted_price
    market.close, market.last_sale = stored.close, stored.last_sale
    market.is_declared_limited = stored.is_declared_limited
    market.in_limit_state = stored.in_limit_state
    market.sequence, market.tape.trades = stored.sequence, stored.trades
    market.away_markets = stored.away_markets
    market.reviewable = stored.reviewable
    market.sales.extend(stored.sales)
    for order in stored.orders:
        market.orders.add(_restore_order(market, order))
    market.held = {key_of(request.member, request.id): request for request in stored.held}
    market.requote()
    for number, (ladder, has_swept) in enumerate(stored.away):
        side = market.book.side(number)
        side.away.update(ladder)
        side.away.has_swept = has_swept
        quote = market.quote_on(side)
        side.published.rank, side.published.qty = quote.rank, quote.qty


def _save_order(order: EquityOrder, is_pegged: bool) -> StoredStockOrder:
    ending = order.ending
    return StoredStockOrder(
        terms=order.terms,
        sizes=(order.size, order.qty, order.filled, order.routed),
        bounds=(order.limit, order.cap, order.protection, order.swept),
        resting=None if order.level is None else (order.rank, order.shown, order.handling),
        received=order.received,
        time=order.time,
        mark=order.mark,
        is_iso=order.is_iso,
        is_routable=order.is_routable,
        is_checked=order.is_checked,
        was_above_bid=order.was_above_bid,
        is_pegged=is_pegged,
        ending=None if ending is None else (ending.rule, ending.text),
        shown=order.shown,
    )


def _restore_order(market: StockMarket, stored: StoredStockOrder) -> EquityOrder:
    order = EquityOrder(market.book.side(stored.terms.side), stored.terms)
    order.size, order.qty, order.filled, order.routed = stored.sizes
    order.limit, order.cap, order.protection, order.swept = stored.bounds
    order.received, order.time, order.mark = stored.received, stored.time, stored.mark
    order.is_iso, order.is_routable = stored.is_iso, stored.is_routable
    order.is_checked, order.was_above_bid = stored.is_checked, stored.was_above_bid
    if stored.ending is not None:
        order.ending = Reason(stored.ending[0], stored.ending[1])
    if stored.shown is not None:
        order.shown = stored.shown
    if stored.resting is not None:
        order.stand(stored.resting[0], stored.resting[1], stored.resting[2])
    if stored.is_pegged:
        market.pegs.append(order)
    return order
