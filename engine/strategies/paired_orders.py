"""Rules 515(h)(3)-(4) and 515A.12(a)-(b): cC2C, cQCC and the start of a cPRIME."""

from strikebook.engine import reasons
from strikebook.engine.auction import Auction
from strikebook.engine.book import PRIORITY_CUSTOMER
from strikebook.engine.inputs import ComplexTerms, PairedOrder
from strikebook.engine.market import Market
from strikebook.engine.orders import ORIGINS, Orders
from strikebook.engine.paired_orders import LEAST_QCC, accept, check_eligible, refuse
from strikebook.engine.prices import CENT, OUT_OF_REACH, rank_of
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies import cprime, leg_prices, protections
from strikebook.engine.strategies.matching import match
from strikebook.engine.strategies.orders import check_identity, make, set_terms
from strikebook.engine.strategies.strategy import ComplexOrder


def enter(orders: Orders, request: PairedOrder, terms: ComplexTerms) -> None:
    market = orders.market
    reason = check_identity(orders, request.member, request.id, request.side, terms)
    if (
        request.kind == "solicitation"
        or request.iso
        or terms.auction
        or terms.dnl
        or terms.away_protection
    ):
        reason = reasons.COMPLEX_TYPE
    if reason is not None:
        refuse(market, request, reason)
        return
    first = _side(market, request, terms, request.id, request.side, request.origin)
    contra = _side(market, request, terms, request.contra, 1 - request.side, request.contra_origin)
    for order in (first, contra):
        reason = (
            reason or set_terms(order, request.qty, request.price) or _check(market, order, request)
        )
    strategy = first.strategy
    price = rank_of(first.home.side, first.limit)
    find = leg_prices.find_strictly if request.kind == "qcc" else leg_prices.find
    prices = None if reason is not None else find(market, strategy, price)
    if prices is None:
        refuse(market, request, reason or reasons.NO_LEG_PRICES)
        return
    accept(orders, request, first, contra)
    if request.kind != "prime":
        rule = "515(h)(3)" if request.kind == "customer" else "515(h)(4)"
        match(market, first, contra, first.qty, price, prices, rule)
        return
    auction = Auction(first, contra)
    auction.has_last_priority = request.last_priority and not request.auto_match
    if request.auto_match:
        auction.match_up_to = _match_limit(contra, request.match_limit)
    cprime.start(market, strategy, auction, prices)


def _side(
    market: Market, request: PairedOrder, terms: ComplexTerms, id: str, side: int, origin: str
) -> ComplexOrder:
    number = PRIORITY_CUSTOMER if request.kind == "customer" else ORIGINS[origin]
    order = make(market, request.member, id, number, side, terms)
    order.tif = "paired"
    return order


def _match_limit(contra: ComplexOrder, price: int | None) -> int:
    if price is None:
        return OUT_OF_REACH
    written = contra.home.side if contra.scale > 0 else 1 - contra.home.side
    return rank_of(written, price) // abs(contra.scale)


def _check(market: Market, order: ComplexOrder, request: PairedOrder) -> Reason | None:
    """Of one side. A wide market bars none of these (Rule 518.05(a)(1)(iii))."""
    strategy = order.strategy
    side = order.home.side
    if request.kind == "prime" and not market.rulebook.has_auctions:
        return reasons.NOT_OFFERED
    if not strategy.book.is_trading:
        return reasons.PAIRED_WHILE_CLOSED
    if strategy.is_in_auction() or strategy.is_in_smat:
        return reasons.STRATEGY_IN_AUCTION
    if order.limit > protections.ceiling(market, strategy, side):
        return reasons.BELOW_PARITY if strategy.shares else reasons.OUTSIDE_SPREAD_VALUE
    gain = order.limit - max(strategy.implied(side).book, order.home.best)
    if request.kind == "prime":
        return _check_prime(market, order, request) if gain > 0 else reasons.STOP_NOT_INSIDE
    if not market.rulebook.has_legging:
        gain = order.limit - order.home.best  # the legs need only have permitted prices
    if request.kind == "customer" and gain < CENT:
        return reasons.CROSS_NOT_INSIDE
    if request.kind == "qcc" and order.size * strategy.leg_step < LEAST_QCC * CENT:
        return reasons.SMALL_COMPLEX_QCC
    protections.assign(market, order)
    return reasons.PAST_COLLAR if order.limit > order.protection else None


def _check_prime(market: Market, order: ComplexOrder, request: PairedOrder) -> Reason | None:
    if any(leg.book.managed for leg in order.strategy.legs):
        return reasons.MANAGED_IN_LEG
    if order.id == request.contra and _match_limit(order, request.match_limit) < order.limit:
        return reasons.BAD_MATCH_LIMIT
    return check_eligible(market, request)
