"""Rule 518(b) and .02: the entry and replacement of complex orders, eQuotes and standard quotes."""

from strikebook.engine import reasons
from strikebook.engine.book import MARKET_MAKER
from strikebook.engine.events import Accepted, OrderState, Rejected
from strikebook.engine.inputs import ComplexTerms, Equote, NewOrder, ReplaceOrder
from strikebook.engine.market import CLOSED, Market
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.orders import ON_THE_FLOOR, ORIGINS, Orders, hold_on_floor, key_of
from strikebook.engine.prices import BUY, MAX_PRICE, MAX_QTY, SELL, rank_of
from strikebook.engine.prime import check_response
from strikebook.engine.quotes import admit
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies import cprime, evaluation, implied, listing, protections
from strikebook.engine.strategies.managed_interest import post
from strikebook.engine.strategies.messages import ComplexQuote
from strikebook.engine.strategies.strategy import ComplexOrder


def enter(orders: Orders, request: NewOrder, terms: ComplexTerms) -> None:
    market = orders.market
    reason = check_identity(orders, request.member, request.id, request.side, terms)
    if reason is None:
        order = make(
            market, request.member, request.id, ORIGINS[request.origin], request.side, terms
        )
        order.tif = request.tif
        order.directed = request.directed
        order.is_attributable = request.attributable
        order.has_override = request.protection_override
        reason = set_terms(order, request.qty, request.price) or _check(market, order)
        if request.post_only or request.iso or request.tif == "opg":
            reason = reasons.COMPLEX_TYPE
        if reason is None:
            _accept(orders, request.ref, order, "order")
            _start(market, order)
            return
    market.tape.reject(request.ref, request.member, request.id, reason)
    market.tape.notices.append(OrderState(request.member, request.id, 0, 0, 0))


def enter_equote(orders: Orders, request: Equote, terms: ComplexTerms) -> None:
    """Rule 518.02(c). One that can never trade within its strategy's value is cancelled."""
    market = orders.market
    maker = market.makers.get(request.member)
    reason = check_identity(orders, request.member, request.id, request.side, terms)
    if maker is None:
        reason = reasons.NOT_APPOINTED
    elif reason is None:
        reason = maker.blocked if maker.blocks_equotes else admit(market, maker, 1)
    if request.iso or request.tif == "opg" or terms.auction or terms.away_protection:
        reason = reasons.COMPLEX_TYPE
    if reason is None:
        order = make(market, request.member, request.id, MARKET_MAKER, request.side, terms)
        order.tif = request.tif
        order.is_equote = True
        reason = set_terms(order, request.qty, request.price) or _check(market, order)
        is_hopeless = (
            order.limit + protections.ceiling(market, order.strategy, 1 - order.home.side) < 0
        )
        if reason is None or (reason is reasons.OUTSIDE_SPREAD_VALUE and is_hopeless):
            _accept(orders, request.ref, order, "equote")
            if reason is None:
                _start(market, order)
            else:
                orders.end(order, reason)
            return
    market.tape.reject(request.ref, request.member, request.id, reason)


def enter_quote(orders: Orders, request: ComplexQuote) -> None:
    """Rule 518.02(a)(1). A side that is refused still removes the one that it replaces."""
    market = orders.market
    member = request.member
    maker = market.makers.get(member)
    sides = [side for side, _, _ in request.sides]
    reason = listing.check(market, request.legs)
    if maker is None:
        reason = reasons.NOT_APPOINTED
    elif sorted(sides) not in ([BUY], [SELL], [BUY, SELL]):
        reason = reasons.UNKNOWN_SERIES
    elif request.post_only:
        reason = reasons.COMPLEX_TYPE
    if maker is None or reason is not None:
        market.tape.reject(request.ref, member, member, reason or reasons.NOT_APPOINTED)
        return
    barred = _check_maker(market, maker, sum([qty != 0 for _, _, qty in request.sides]))
    terms = ComplexTerms(request.legs, mark=request.mark)
    quotes: list[ComplexOrder] = []
    refusals: list[tuple[int, Reason]] = []
    for at, (side, price, qty) in enumerate(request.sides):
        quote = make(market, member, quote_id(request.ref, side), MARKET_MAKER, side, terms)
        quote.tif = "quote"
        quote.is_equote = True
        for old in quote.strategy.orders(quote.home.side):
            if old.tif == "quote" and old.member == member:
                orders.end(old, reasons.QUOTE_REPLACED)
        reason = (barred or set_terms(quote, qty, price) or _check(market, quote)) if qty else None
        if reason is not None:
            refusals.append((at, reason))
        elif qty:
            quotes.append(quote)
    events = market.tape.events
    if len(refusals) == len(sides):
        market.tape.reject(request.ref, member, member, refusals[0][1])
        return
    for at, reason in refusals:
        events.append(Rejected(request.ref, member, member, reason.text, reason.rule, at))
    events.append(Accepted(request.ref, member, member, "complex-quote"))
    for quote in quotes:
        orders.open[key_of(member, quote.id)] = quote
        _start(market, quote)


def quote_id(ref: int, side: int) -> str:
    """What a standard quote's fills and removal call one side of it."""
    return f"quote {ref} {side}"


def replace(orders: Orders, request: ReplaceOrder, order: ComplexOrder) -> None:
    """As for a simple order, only a pure size reduction keeps time priority."""
    market = orders.market
    factor = abs(order.scale)
    side = order.home.side
    new = ComplexOrder(order.strategy, side, order.member, order.id, order.origin, order.terms)
    new.scale, new.tif, new.is_equote = order.scale, order.tif, order.is_equote
    price = request.price
    if price is None and not order.is_market:
        price = rank_of(side, order.limit) * order.scale
    reason = set_terms(new, order.size // factor if request.qty is None else request.qty, price)
    cut = order.size - new.size
    is_reduction = cut > 0 and (new.limit, new.is_market) == (order.limit, order.is_market)
    implied.refresh(market, order.strategy)
    reason = reason or (None if is_reduction else _check(market, new))
    if reason is None and cut >= order.qty:
        reason = reasons.ALREADY_FILLED
    if reason is not None:
        orders.refuse_replace(request, order, reason)
        return
    orders.accept_replace(request, order)
    order.size = new.size
    market.tape.touch(order.home.book)
    if is_reduction:
        order.home.reduce(order, cut)
        return
    if order.level is not None:
        order.home.remove(order)
    order.qty -= cut
    order.is_held = False
    order.limit, order.is_market = new.limit, new.is_market
    _start(market, order)


def check_identity(
    orders: Orders, member: str, id: str, side: int, terms: ComplexTerms
) -> Reason | None:
    if side not in (BUY, SELL):
        return reasons.UNKNOWN_SERIES
    if orders.market.phase == CLOSED:
        return reasons.MARKET_CLOSED
    if key_of(member, id) in orders.open:
        return reasons.REUSED_ID
    return listing.check(orders.market, terms.legs)


def make(
    market: Market, member: str, id: str, origin: int, side: int, terms: ComplexTerms
) -> ComplexOrder:
    """On the side of the strategy that this side of the legs, as written, comes to."""
    strategy, scale = listing.find(market, terms.legs)
    if strategy.is_idle():
        evaluation.evaluate(market, strategy)
    implied.refresh(market, strategy)
    strategy.seen_bid, strategy.seen_ask = strategy.bids.national, strategy.asks.national
    order = ComplexOrder(strategy, side if scale > 0 else 1 - side, member, id, origin, terms)
    order.scale = scale
    return order


def set_terms(order: ComplexOrder, qty: int, price: int | None) -> Reason | None:
    """Give it the size and price that its member wrote, in the strategy's lowest terms."""
    strategy = order.strategy
    order.size = order.qty = qty * abs(order.scale)
    order.is_market = price is None
    order.limit = MAX_PRICE if price is None else rank_of(order.home.side, price // order.scale)
    if qty < 1 or order.size * max([leg.ratio for leg in strategy.legs]) > MAX_QTY:
        return reasons.BAD_SIZE
    if price is not None and (abs(price) >= MAX_PRICE or price % (order.scale * strategy.step)):
        return reasons.COMPLEX_INCREMENT
    sells_stock = (strategy.shares if order.home.side == SELL else -strategy.shares) > 0
    return reasons.UNMARKED_STOCK if sells_stock and not order.terms.mark else None


def _check(market: Market, order: ComplexOrder) -> Reason | None:
    strategy = order.strategy
    if market.phase == CLOSED:
        return reasons.MARKET_CLOSED
    is_offered = order.tif == "quote" or market.rulebook.check_offered(order) is None
    if not is_offered or (order.terms.auction and not market.rulebook.has_auctions):
        return reasons.NOT_OFFERED
    if order.origin == MARKET_MAKER and (order.is_market or order.tif == "gtc"):
        return reasons.MAKER_ORDER_TYPE
    if order.tif == "outcry" and order.is_market:
        return reasons.OUTCRY_WITHOUT_PRICE
    if order.is_market and market.in_limit_state:
        return reasons.LIMIT_STATE
    if order.tif == "aoc" and (order.is_market or not strategy.is_in_auction()):
        return reasons.NO_AUCTION
    if order.tif == "aoc" and order.terms.away_protection:
        return reasons.COMPLEX_TYPE
    if (
        order.is_equote
        and order.tif != "aoc"
        and (order.member, order.home.side) in strategy.blocked
    ):
        return reasons.STRATEGY_SIDE_BLOCKED
    if order.tif in ON_THE_FLOOR:
        return None
    reason = protections.check_value(market, order) or protections.check_through(market, order)
    if reason is None and order.tif == "aoc" and strategy.prime is not None:
        return check_response(strategy.prime, order)
    return reason


def _check_maker(market: Market, maker: MarketMaker, sides: int) -> Reason | None:
    if not (market.settings.complex_quotes and market.rulebook.has_complex_quotes):
        return reasons.NO_COMPLEX_QUOTES
    return maker.blocked or admit(market, maker, sides)


def _accept(orders: Orders, ref: int, order: ComplexOrder, request: str) -> None:
    orders.open[key_of(order.member, order.id)] = order
    orders.tape.events.append(Accepted(ref, order.member, order.id, request))


def _start(market: Market, order: ComplexOrder) -> None:
    strategy = order.strategy
    market.receive(order)
    if hold_on_floor(market, order):
        return
    market.tape.touch(strategy.book)
    strategy.seen_bid, strategy.seen_ask = strategy.bids.national, strategy.asks.national
    protections.assign(market, order)
    if order.tif != "aoc":
        evaluation.work(market, order)
    elif strategy.prime is not None:
        cprime.respond(market, strategy.prime, order)
    else:
        post(market, order)
