"""A class to its stored form and back. Equal states give equal records; stamps keep the queues."""

from msgspec.structs import astuple

from strikebook.engine.arm import Execution
from strikebook.engine.auction import Auction
from strikebook.engine.book import Book, BookSide, Entry, Order
from strikebook.engine.inputs import ListSeries
from strikebook.engine.market import Market, OpeningTimer
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.noted import Noted
from strikebook.engine.option_class import OptionClass
from strikebook.engine.orders import key_of
from strikebook.engine.reasons import Reason
from strikebook.engine.stored import (
    StoredAuction,
    StoredBook,
    StoredClass,
    StoredClass3,
    StoredEntry,
    StoredMaker,
    StoredNoted,
    StoredOrder,
    StoredSide,
)
from strikebook.engine.strategies import snapshot as strategies
from strikebook.engine.strategies.stored import StoredTerms
from strikebook.engine.strategies.strategy import ComplexOrder


def save(option_class: OptionClass) -> StoredClass:
    market = option_class.market
    auctions = list(market.auctions.values())
    auctions += [s.prime for s in market.strategies.by_number.values() if s.prime is not None]
    common = StoredClass(
        market.settings,
        market.phase,
        market.in_limit_state,
        market.any_maker_at,
        market.takes_any_maker,
        market.alarms,
        market.sequence,
        market.tape.trades,
        market.away_markets,
        [_save_book(book) for book in market.books],
        [_save_side(side) for side in market.sides],
        [_save_maker(maker) for maker in market.makers.values()],
        [_save_order(order) for order in option_class.orders.open.values()],
        list(option_class.orders.held.values()),
        [(series, t.stage, t.due, t.repeats_left) for series, t in market.openings.items()],
        [_save_auction(auction) for auction in auctions],
        list(market.log.trades),
        strategies.save(market),
        market.stopped_at,
    )
    if market.edition < 3:
        return common
    stored = StoredClass3(*astuple(common))
    stored.halted_matches.extend(market.strategies.halted_matches)
    for key, order in option_class.orders.open.items():
        if order.capped_from:
            stored.capped_from[key] = order.capped_from
        met = order.met
        if met is not None:
            stored.met[key] = StoredNoted(met.bids, met.asks, met.is_wide, met.is_valid)
    return stored


def restore(option_class: OptionClass, stored: StoredClass3) -> None:
    """Fill a new class."""
    market = option_class.market
    market.configure(stored.settings)
    market.phase = stored.phase
    market.set_limit_state(stored.in_limit_state)
    market.any_maker_at = stored.any_maker_at
    market.takes_any_maker = stored.takes_any_maker
    market.alarms = stored.alarms
    market.log.trades.extend(stored.log)
    market.sequence = stored.sequence
    market.stopped_at = stored.stopped_at
    market.tape.trades = stored.trades
    market.away_markets = stored.away_markets
    for book in stored.books:
        _restore_book(market, book)
    for slot, side in enumerate(stored.sides):
        _restore_side(market.sides[slot], side)
    for maker in stored.makers:
        market.makers[maker.name] = _restore_maker(market, maker)
    if stored.strategies is not None:
        strategies.restore(market, stored.strategies)
    market.strategies.halted_matches.extend(stored.halted_matches)
    for order in stored.orders:
        option_class.orders.open[key_of(order.member, order.id)] = _restore_order(market, order)
    for key, price in stored.capped_from.items():
        option_class.orders.open[key].capped_from = price
    for key, noted in stored.met.items():
        met = option_class.orders.open[key].met = Noted(noted.bids, noted.asks)
        met.is_wide = noted.is_wide
        met.is_valid = noted.is_valid
    for request in stored.held:
        option_class.orders.held[key_of(request.member, request.id)] = request
    for series, stage, due, repeats_left in stored.openings:
        market.openings[series] = OpeningTimer(stage, due, repeats_left)
    for auction in stored.auctions:
        _restore_auction(market, option_class.orders.open, auction)
    strategies.finish(market)


def _save_book(book: Book) -> StoredBook:
    return StoredBook(
        ListSeries(book.name, book.expiry, book.is_call, book.strike),
        book.is_trading,
        book.is_expired,
        book.is_delayed,
        book.is_narrow,
        book.opened_at,
        book.narrowed_at,
        book.wide_since,
    )


def _restore_book(market: Market, stored: StoredBook) -> None:
    listing = stored.listing
    market.list_series(listing.name, listing.expiry, listing.is_call, listing.strike)
    book = market.books[-1]
    book.is_trading = stored.is_trading
    book.is_busy = not stored.is_trading
    book.is_expired = stored.is_expired
    book.is_delayed = stored.is_delayed
    book.is_narrow = stored.is_narrow
    book.opened_at = stored.opened_at
    book.narrowed_at = stored.narrowed_at
    book.wide_since = stored.wide_since


def _save_auction(auction: Auction) -> StoredAuction:
    return StoredAuction(
        key_of(auction.agency.member, auction.agency.id),
        key_of(auction.contra.member, auction.contra.id),
        [key_of(response.member, response.id) for response in auction.responses if response.qty],
        auction.size,
        auction.ends_at,
        auction.is_solicitation,
        auction.has_last_priority,
        auction.match_up_to,
        auction.sequence,
        auction.best_at_start,
        auction.swept,
    )


def _restore_auction(market: Market, orders: dict[str, Order], stored: StoredAuction) -> None:
    auction = Auction(orders[stored.agency], orders[stored.contra])
    auction.responses = [orders[key] for key in stored.responses]
    auction.size = stored.size
    auction.ends_at = stored.ends_at
    auction.is_solicitation = stored.is_solicitation
    auction.has_last_priority = stored.has_last_priority
    auction.match_up_to = stored.match_up_to
    auction.sequence = stored.sequence
    auction.best_at_start = stored.best_at_start
    auction.swept = stored.swept
    if isinstance(auction.agency, ComplexOrder):
        auction.agency.strategy.prime = auction
        return
    book = auction.agency.home.book
    book.is_busy = True
    market.auctions[book.series] = auction


def _save_reason(reason: Reason | None) -> tuple[str, str] | None:
    return None if reason is None else (reason.rule, reason.text)


def _restore_reason(stored: tuple[str, str] | None) -> Reason | None:
    return None if stored is None else Reason(stored[0], stored[1])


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


def _restore_entry(entry: Entry, stored: StoredEntry, is_resting: bool) -> None:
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
    if is_resting:
        entry.home.add(entry)


def _save_maker(maker: MarketMaker) -> StoredMaker:
    arm = maker.arm
    return StoredMaker(
        maker.name,
        maker.role,
        maker.settings,
        _save_reason(maker.blocked),
        [
            (past.time, past.slot, past.is_call, past.qty, past.quote_size)
            for past in arm.executions
        ],
        [_save_entry(quote) for quote in maker.live_quotes()],
        [quote.home.slot for quote in maker.quotes if quote is not None and quote.is_blocked],
        maker.blocks_equotes,
        maker.throttled_until,
    )


def _restore_maker(market: Market, stored: StoredMaker) -> MarketMaker:
    maker = MarketMaker(stored.name, stored.role, stored.arm, market.rulebook.offsets_risk)
    maker.blocked = _restore_reason(stored.blocked)
    maker.blocks_equotes = stored.blocks_equotes
    maker.throttled_until = stored.throttled_until
    for slot in stored.blocked_slots:
        maker.quote_on(market.sides[slot]).is_blocked = True
    for time, slot, is_call, qty, quote_size in stored.executions:
        maker.arm.executions.append(Execution(time, slot, is_call, qty, quote_size))
        maker.quote_on(market.sides[slot]).is_counted = True
    for quote in stored.quotes:
        _restore_entry(maker.quote_on(market.sides[quote.slot]), quote, True)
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
        order.level is not None,
        order.is_iso,
        order.is_equote,
        order.is_capped,
        order.has_override,
        _save_reason(order.ending),
        order.directed,
        order.protect_mpvs,
        order.sell_threshold,
        order.last_price,
        order.filled,
        order.routed,
        StoredTerms(order.terms, order.scale, order.protected, order.is_held, order.exposed_until)
        if isinstance(order, ComplexOrder)
        else None,
    )


def _blank_order(market: Market, stored: StoredOrder) -> Order:
    slot = stored.entry.slot
    extra = stored.complex
    if extra is None:
        return Order(market.sides[slot], stored.member, stored.id, stored.origin)
    strategy = market.strategies.by_number[-1 - (slot >> 1)]
    order = ComplexOrder(strategy, slot & 1, stored.member, stored.id, stored.origin, extra.terms)
    order.scale = extra.scale
    order.protected = extra.protected
    order.is_held = extra.is_held
    order.exposed_until = extra.exposed_until
    return order


def _restore_order(market: Market, stored: StoredOrder) -> Order:
    order = _blank_order(market, stored)
    order.tif = stored.tif
    order.is_market = stored.is_market
    order.is_routable = stored.is_routable
    order.is_attributable = stored.is_attributable
    order.is_iso = stored.is_iso
    order.is_equote = stored.is_equote
    order.is_capped = stored.is_capped
    order.has_override = stored.has_override
    order.ending = _restore_reason(stored.ending)
    order.directed = stored.directed
    order.protect_mpvs = stored.protect_mpvs
    order.sell_threshold = stored.sell_threshold
    order.last_price = stored.last_price
    order.filled = stored.filled
    order.routed = stored.routed
    _restore_entry(order, stored.entry, stored.is_resting)
    return order
