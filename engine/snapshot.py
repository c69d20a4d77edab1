"""A class to its stored form and back. Equal states give equal records; stamps keep the queues."""

from strikebook.engine.arm import Execution
from strikebook.engine.book import BookSide, Entry, Order
from strikebook.engine.inputs import ListSeries
from strikebook.engine.market import Market
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.option_class import OptionClass
from strikebook.engine.orders import key_of
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import ArmSettings
from strikebook.engine.stored import StoredClass, StoredEntry, StoredMaker, StoredOrder, StoredSide


def save(option_class: OptionClass) -> StoredClass:
    market = option_class.market
    return StoredClass(
        market.settings,
        market.is_trading,
        market.sequence,
        market.tape.trades,
        market.away_markets,
        [ListSeries(book.name, book.expiry, book.is_call, book.strike) for book in market.books],
        [_save_side(side) for side in market.sides],
        [_save_maker(maker) for maker in market.makers.values()],
        [_save_order(order) for order in option_class.orders.open.values()],
        list(option_class.orders.held.values()),
    )


def restore(option_class: OptionClass, stored: StoredClass) -> None:
    """Fill a new class."""
    market = option_class.market
    market.configure(stored.settings)
    market.is_trading = stored.is_trading
    market.sequence = stored.sequence
    market.tape.trades = stored.trades
    market.away_markets = stored.away_markets
    for series in stored.series:
        market.list_series(series.name, series.expiry, series.is_call, series.strike)
    for slot, side in enumerate(stored.sides):
        _restore_side(market.sides[slot], side)
    for maker in stored.makers:
        market.makers[maker.name] = _restore_maker(market, maker)
    for order in stored.orders:
        option_class.orders.open[key_of(order.member, order.id)] = _restore_order(market, order)
    for request in stored.held:
        option_class.orders.held[key_of(request.member, request.id)] = request


def _save_side(side: BookSide) -> StoredSide:
    top = side.published
    published = (top.rank, top.qty, top.priority_qty, top.has_public)
    return StoredSide(side.away.ladder, side.away.has_swept, published, side.measured_qty)


def _restore_side(side: BookSide, stored: StoredSide) -> None:
    side.away.update(stored.ladder)
    side.away.has_swept = stored.has_swept
    side.measured_qty = stored.measured_qty
    top = side.published
    top.rank, top.qty, top.priority_qty, top.has_public = stored.published


def _save_entry(entry: Entry) -> StoredEntry:
    return StoredEntry(
        entry.home.slot,
        entry.qty,
        entry.size,
        entry.limit,
        entry.protection,
        entry.rank,
        entry.shown,
        entry.handling,
        entry.received,
        entry.stamp,
        entry.post_only,
        entry.is_turner,
    )


def _restore_entry(entry: Entry, stored: StoredEntry) -> None:
    entry.qty = stored.qty
    entry.size = stored.size
    entry.limit = stored.limit
    entry.protection = stored.protection
    entry.rank = stored.rank
    entry.shown = stored.shown
    entry.handling = stored.handling
    entry.received = stored.received
    entry.stamp = stored.stamp
    entry.post_only = stored.post_only
    entry.is_turner = stored.is_turner
    if entry.qty:
        entry.home.add(entry)


def _save_maker(maker: MarketMaker) -> StoredMaker:
    arm = maker.arm
    blocked = maker.blocked
    return StoredMaker(
        maker.name,
        maker.role,
        ArmSettings(arm.percent, arm.period, arm.resets_on_quote),
        None if blocked is None else (blocked.rule, blocked.text),
        [
            (past.time, past.slot, past.is_call, past.qty, past.quote_size)
            for past in arm.executions
        ],
        [_save_entry(quote) for quote in maker.live_quotes()],
    )


def _restore_maker(market: Market, stored: StoredMaker) -> MarketMaker:
    maker = MarketMaker(stored.name, stored.role, stored.arm)
    if stored.blocked is not None:
        maker.blocked = Reason(stored.blocked[0], stored.blocked[1])
    for time, slot, is_call, qty, quote_size in stored.executions:
        maker.arm.executions.append(Execution(time, slot, is_call, qty, quote_size))
        maker.quote_on(market.sides[slot]).is_counted = True
    for quote in stored.quotes:
        _restore_entry(maker.quote_on(market.sides[quote.slot]), quote)
    return maker


def _save_order(order: Order) -> StoredOrder:
    return StoredOrder(
        _save_entry(order),
        order.member,
        order.id,
        order.origin,
        order.tif,
        order.is_market,
        order.is_routable,
        order.is_attributable,
        order.is_cancelling,
        order.directed,
        order.protect_mpvs,
        order.sell_threshold,
        order.last_price,
        order.filled,
        order.routed,
    )


def _restore_order(market: Market, stored: StoredOrder) -> Order:
    order = Order(market.sides[stored.entry.slot], stored.member, stored.id, stored.origin)
    order.tif = stored.tif
    order.is_market = stored.is_market
    order.is_routable = stored.is_routable
    order.is_attributable = stored.is_attributable
    order.is_cancelling = stored.is_cancelling
    order.directed = stored.directed
    order.protect_mpvs = stored.protect_mpvs
    order.sell_threshold = stored.sell_threshold
    order.last_price = stored.last_price
    order.filled = stored.filled
    order.routed = stored.routed
    _restore_entry(order, stored.entry)
    return order
