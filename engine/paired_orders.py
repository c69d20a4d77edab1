"""Rules 515(h) and 515A: two orders that arrive as one, to cross at once or to start an auction."""

from typing import Final

from strikebook.engine import reasons
from strikebook.engine.auction import Auction
from strikebook.engine.book import (
    BEHIND_AWAY,
    BEHIND_BOOK,
    MARKET_MAKER,
    PRIORITY_CUSTOMER,
    Entry,
    Order,
)
from strikebook.engine.events import Accepted, AuctionStarted, OrderState
from strikebook.engine.execution import execute, trade
from strikebook.engine.inputs import PairedOrder
from strikebook.engine.market import Market
from strikebook.engine.orders import ORIGINS, Orders, key_of
from strikebook.engine.prices import (
    CENT,
    MAX_PRICE,
    MAX_QTY,
    OUT_OF_REACH,
    price_of,
    rank_of,
    slot_of,
)
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import settle

SMALL_PRIME: Final = 50
LEAST_QCC: Final = 1000


def enter_paired(orders: Orders, request: PairedOrder) -> None:
    market = orders.market
    reason = orders.check_identity(request.member, request.id, request.series, request.side)
    if reason is None:
        first, contra = _orders_from(market, request)
        is_cross = request.kind in ("customer", "qcc")
        reason = _check(market, first, request.price)
        if reason is None:
            reason = (
                _check_cross(market, first, request)
                if is_cross
                else _check_auction(market, first, request)
            )
        if reason is None:
            accept(orders, request, first, contra)
            market.log.note_market(first.home.book, market.now)
            if is_cross:
                rule = "515(h)(1)" if request.kind == "customer" else "515(h)(2)"
                trade(market, first, contra, first.qty, request.price, rule, False)
            else:
                first.met = market.log.noted if market.edition >= 3 else None
                _start(market, Auction(first, contra), request)
            return
    refuse(market, request, reason)


def accept(orders: Orders, request: PairedOrder, first: Order, contra: Order) -> None:
    orders.tape.events.append(Accepted(request.ref, first.member, first.id, request.kind))
    for order in (first, contra):
        orders.open[key_of(order.member, order.id)] = order
        orders.market.receive(order)


def refuse(market: Market, request: PairedOrder, reason: Reason) -> None:
    market.tape.reject(request.ref, request.member, request.id, reason)
    for id in (request.id, request.contra):
        market.tape.notices.append(OrderState(request.member, id, 0, 0, 0))


def _orders_from(market: Market, request: PairedOrder) -> tuple[Order, Order]:
    home = market.sides[slot_of(request.series, request.side)]
    are_customers = request.kind == "customer"
    first = Order(
        home,
        request.member,
        request.id,
        PRIORITY_CUSTOMER if are_customers else ORIGINS[request.origin],
    )
    contra = Order(
        home.opposite,
        request.member,
        request.contra,
        PRIORITY_CUSTOMER if are_customers else ORIGINS[request.contra_origin],
    )
    for order in (first, contra):
        order.tif = "paired"
        order.size = order.qty = request.qty
        order.limit = rank_of(order.home.side, request.price)
    first.is_iso = request.iso and request.kind == "prime"
    return first, contra


def _check(market: Market, order: Order, price: int) -> Reason | None:
    book = order.home.book
    if not book.is_trading:
        return reasons.PAIRED_WHILE_CLOSED
    if not 1 <= order.size <= MAX_QTY:
        return reasons.BAD_SIZE
    if not 0 < price <= MAX_PRICE or price % CENT:
        return reasons.BAD_PRICE
    if price > market.highest_in_cents(book):
        return reasons.ABOVE_PUT_VALUE
    return reasons.AUCTION_RUNNING if book.series in market.auctions else None


def _check_cross(market: Market, order: Order, request: PairedOrder) -> Reason | None:
    """Rule 515(h)(1)-(2)."""
    book = order.home.book
    price: int = request.price
    if not market.ticks.allows(price):
        return reasons.BAD_PRICE
    if request.kind == "qcc" and order.size < LEAST_QCC:
        return reasons.SMALL_QCC
    counts_makers = market.rulebook.treats_quotes_as_orders
    if any(
        entry.handling == BEHIND_AWAY and (counts_makers or entry.origin != MARKET_MAKER)
        for entry in book.managed
    ):
        return reasons.CROSS_AND_MANAGED
    goes_by_display = request.kind == "qcc" and market.edition >= 3
    for side in (book.bids, book.asks):
        rank = rank_of(side.side, price)
        if max(side.best_shown() if goes_by_display else side.best, side.away.best) > rank:
            return reasons.CROSS_OUTSIDE_NBBO
        resting = side.entries() if side.best >= rank else []
        if any(entry.rank == rank and entry.origin == PRIORITY_CUSTOMER for entry in resting):
            return reasons.CROSS_AT_CUSTOMER
    return None


def check_eligible(market: Market, request: PairedOrder) -> Reason | None:
    """Rule 515A(a)(1)(i) and .04: what makes an auction eligible, in a series or a strategy."""
    least = market.settings.min_prime_size
    if not market.rulebook.has_auctions:
        return reasons.NOT_OFFERED
    if least == 0 or (request.qty < least and request.kind != "solicitation"):
        return reasons.NOT_FOR_PRIME
    is_maker = request.contra_origin == "mm" and request.member in market.makers
    return reasons.MAKER_AS_CONTRA if is_maker else None


def _check_auction(market: Market, agency: Order, request: PairedOrder) -> Reason | None:
    """Rule 515A(a)(1), (a)(2), (b)(1), .08 and .09."""
    settings = market.settings
    is_solicitation = request.kind == "solicitation"
    reason = (
        reasons.LEG_IN_AUCTION if agency.home.book.auctions else check_eligible(market, request)
    )
    if reason is not None:
        return reason
    home = agency.home
    own = home.national_best()
    other = home.opposite.national_best()
    if own + other >= 0:
        return reasons.LOCKED_MARKET
    if any(e.home is home and (market.edition < 2 or _is_named(e)) for e in home.book.managed):
        return reasons.MANAGED_ON_SAME_SIDE
    if is_solicitation:
        return reasons.SMALL_SOLICITATION if agency.size < settings.min_solicitation_size else None
    is_lowest = home.book.asks.national_best() == -CENT and market.edition >= 2
    if agency.size < SMALL_PRIME and (own + other == -CENT or is_lowest):
        return reasons.PENNY_WIDE
    if agency.limit < (home.best_shown() if agency.is_iso else own) or (
        agency.limit + other > 0 and not agency.is_iso
    ):
        return reasons.STOP_OUTSIDE_NBBO
    if _fails_to_improve(market, agency):
        return reasons.STOP_AT_AN_ORDER
    if request.match_limit is not None and rank_of(home.side, request.match_limit) > agency.limit:
        return reasons.BAD_MATCH_LIMIT
    return None


def _fails_to_improve(market: Market, agency: Order) -> bool:
    """Rule 515A(a)(2)(i)(A): the stop must beat the book price of every order on its side."""
    home = agency.home
    if agency.limit > home.best or (agency.limit < home.best and market.edition < 3):
        return False
    return any(isinstance(e, Order) and e.rank >= agency.limit for e in home.entries())


def _is_named(managed: Entry) -> bool:
    """Rule 515A.06 to .08 name Rule 515(c) and (i), and not the makers' process of 515(d)."""
    return managed.origin != MARKET_MAKER or managed.handling == BEHIND_BOOK


def _start(market: Market, auction: Auction, request: PairedOrder) -> None:
    agency, contra = auction.agency, auction.contra
    book = agency.home.book
    market.strategies.withdraw_derived(book)
    auction.is_solicitation = request.kind == "solicitation"
    if not auction.is_solicitation:
        _trade_first(market, auction)
        auction.has_last_priority = request.last_priority and not request.auto_match
        if request.auto_match:
            limit = request.match_limit
            auction.match_up_to = (
                OUT_OF_REACH if limit is None else rank_of(contra.home.side, limit)
            )
    if agency.qty:
        auction.size = agency.qty
        auction.ends_at = market.now + market.settings.auction_period
        auction.sequence = market.sequence
        auction.best_at_start = contra.home.best_shown()
        market.auctions[book.series] = auction
        market.wake_at(auction.ends_at)
        book.is_busy = True
        if book.bids.watcher is not None:
            market.tape.touch(book)
        started = AuctionStarted(
            book.series, agency.home.side, agency.qty, request.price, request.kind
        )
        market.tape.events.append(started)
    else:
        market.tape.cancel(contra, reasons.AUCTION_REMAINDER)
    settle(market, book)


def _trade_first(market: Market, auction: Auction) -> None:
    """Before the auction: managed interest (.06), post-only interest (.07), and an ISO's sweep."""
    agency = auction.agency
    side = auction.contra.home
    market.tape.touch(side.book)
    # Post-only interest goes a cent inside the agency's side, which may be past its book price.
    inside = min(-agency.home.best - CENT, -agency.home.away.best)
    if side.best < inside and agency.limit + inside >= 0:
        willing = [
            entry
            for entry in side.entries()
            if entry.handling == BEHIND_BOOK and min(entry.limit, entry.protection) >= inside
        ]
        for share in market.allocation.share(agency.qty, willing):
            trade(market, agency, share.entry, share.qty, price_of(inside), "515A.07", False)
    while agency.qty and agency.limit + side.best >= 0:
        entries = side.top().entries()
        handlings = [e.handling for e in entries if market.edition < 3 or _is_named(e)]
        if BEHIND_AWAY in handlings:
            rule = "515A.06"
        elif BEHIND_BOOK in handlings:
            rule = "515A.07"
        elif agency.is_iso and agency.limit + side.best > 0:
            rule = "515(g)"
            auction.swept += [entry.member for entry in entries]
        else:
            return
        execute(market, agency, side.top(), price_of(side.best), False, rule)
