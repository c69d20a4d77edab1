"""A class's strategies to their stored form and back. Their orders are stored with all others."""

from strikebook.engine.market import Market
from strikebook.engine.strategies import derived, implied, listing, watching
from strikebook.engine.strategies.auction import hold_legs
from strikebook.engine.strategies.stored import (
    StoredDerived,
    StoredExposure,
    StoredStrategies,
    StoredStrategy,
)
from strikebook.engine.strategies.strategy import Derived, Exposure, Strategy, Watch


def save(market: Market) -> StoredStrategies:
    table = market.strategies
    return StoredStrategies(
        table.listed,
        (table.stock_bid, table.stock_ask),
        table.stock_limits,
        [_save_strategy(strategy) for strategy in table.by_number.values()],
        list(table.stock_matches.values()),
    )


def restore(market: Market, stored: StoredStrategies) -> None:
    """Before the orders."""
    table = market.strategies
    table.listed = stored.listed
    table.stock_bid, table.stock_ask = stored.stock
    table.stock_limits = stored.stock_limits
    table.stock_matches = {match.number: match for match in stored.stock_matches}
    for strategy in stored.strategies:
        listing.add(market, _restore_strategy(market, strategy))


def finish(market: Market) -> None:
    """After the orders and the auctions."""
    for strategy in market.strategies.by_number.values():
        implied.refresh(market, strategy)
        if strategy.is_in_auction():
            hold_legs(market, strategy)


def _save_strategy(s: Strategy) -> StoredStrategy:
    e = s.exposure
    return StoredStrategy(
        s.number,
        s.terms,
        (s.is_open, s.is_suspended, s.was_wide, s.has_managed, s.is_calm),
        (s.seen_bid, s.seen_ask),
        s.next_auction_at,
        s.held_until,
        None if e is None else StoredExposure(e.kind, e.side, e.rank, e.ends_at, e.sequence),
        s.stop_prices,
        s.priority,
        s.blocked,
        [(top.rank, top.qty, top.priority_qty) for top in s.published],
        [
            StoredDerived(
                d.side, d.leg, d.qty, d.rank, d.shown, d.stamp, d.net, d.backing_rank, d.is_short
            )
            for d in s.derived
        ],
        [(band.low, band.high, band.away_low, band.away_high) for band in _watches(s)],
    )


def _restore_strategy(market: Market, stored: StoredStrategy) -> Strategy:
    s = Strategy(stored.number, stored.legs, market.books)
    s.is_open, s.is_suspended, s.was_wide, s.has_managed, s.is_calm = stored.flags
    s.seen_bid, s.seen_ask = stored.seen
    s.next_auction_at = stored.next_auction_at
    s.held_until = stored.held_until
    e = stored.exposure
    s.exposure = None if e is None else Exposure(e.kind, e.side, e.rank, e.ends_at, e.sequence)
    s.stop_prices = stored.stop_prices
    s.priority = stored.priority
    s.blocked = stored.blocked
    s.book.is_expired = any(leg.book.is_expired for leg in s.legs)
    for side, top in enumerate(s.published):
        top.rank, top.qty, top.priority_qty = stored.published[side]
    for d in stored.derived:
        order = Derived(s, d.side, d.leg)
        order.qty, order.net, order.backing_rank = d.qty, d.net, d.backing_rank
        order.stamp = order.received = d.stamp
        order.is_short = d.is_short
        derived.place(order, d.rank, d.shown)
    if stored.bands:
        watching.register(s)
    for at, band in enumerate(_watches(s)):
        band.low, band.high, band.away_low, band.away_high = stored.bands[at]
        s.legs[at // 2].home(at % 2).narrow_to(band)
    return s


def _watches(strategy: Strategy) -> list[Watch]:
    legs = strategy.legs if strategy.is_watching else []
    return [watch for leg in legs for watch in (leg.on_buyers, leg.on_sellers)]
