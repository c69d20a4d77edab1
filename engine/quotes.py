"""Rule 517(a)(1): standard quotes, in bulk. This is the hot path."""

from typing import Final

from strikebook.engine import reasons
from strikebook.engine.book import AT_LIMIT, Quote
from strikebook.engine.events import QuoteCount, Quoted, Rejected
from strikebook.engine.execution import prevent_self_trade, protection_limit
from strikebook.engine.inputs import BulkQuote
from strikebook.engine.managed_interest import check_post_only, work
from strikebook.engine.market import CLOSED, Market
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.order_checks import check_limit_price
from strikebook.engine.prices import BUY, MAX_QTY, OUT_OF_REACH
from strikebook.engine.prime import interrupt
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import settle

MAX_BULK: Final = 50
STRIDE: Final = 3


class Answers:
    """Answers a bulk's sides in runs: each side is accepted before anything that it causes."""

    def __init__(self, market: Market, ref: int, member: str) -> None:
        self.events = market.tape.events
        self.ref = ref
        self.member = member
        self.answered = 0

    def accept_up_to(self, end: int) -> None:
        if end > self.answered:
            self.events.append(Quoted(self.ref, self.member, self.answered, end - self.answered))
            self.answered = end

    def reject(self, index: int, reason: Reason) -> None:
        self.accept_up_to(index)
        member = self.member
        self.events.append(Rejected(self.ref, member, member, reason.text, reason.rule, index))
        self.answered = index + 1


def enter_bulk(market: Market, bulk: BulkQuote) -> None:
    """Adjacent sides of one series replace the old quote together: nothing reprices between."""
    sides = bulk.sides
    member = bulk.member
    post_only = bulk.post_only
    count = len(sides) // STRIDE
    maker = market.makers.get(member)
    if maker is None or count == 0 or count > MAX_BULK or count * STRIDE != len(sides):
        reason = reasons.NOT_APPOINTED if maker is None else reasons.BAD_BULK
        market.tape.reject(bulk.ref, member, member, reason)
        return
    barred = admit(market, maker, count)
    if post_only and not market.rulebook.has_post_only:
        barred = reasons.NOT_OFFERED
    answers = Answers(market, bulk.ref, member)
    min_size = 1 if market.in_limit_state else market.settings.min_quote_size
    for index in range(count):
        at = index * STRIDE
        slot = sides[at]
        if slot < 0 or slot >= len(market.sides):
            answers.reject(index, reasons.UNKNOWN_SERIES)
            continue
        quote = maker.quote_on(market.sides[slot])
        price = sides[at + 1]
        qty = sides[at + 2]
        twin_follows = slot & 1 == BUY and index + 1 < count and sides[at + STRIDE] == slot + 1
        was_live = quote.qty > 0
        refusal: Reason | None = None
        if price != 0 or qty != 0:
            refusal = barred or _check(market, maker, quote, price, qty, min_size)
        if refusal is None and _replace(market, maker, quote, price, qty, post_only):
            refusal = _enter(market, quote, twin_follows, answers, index)
        if refusal is not None:
            answers.reject(index, refusal)
            if was_live:
                market.tape.cancel(quote, reasons.REPLACEMENT_REJECTED)
        book = quote.home.book
        if not twin_follows and (book.managed or market.tripped):
            answers.accept_up_to(index + 1)
            settle(market, book)
    answers.accept_up_to(count)


def admit(market: Market, maker: MarketMaker, sides: int) -> Reason | None:
    """Rules 501 and 502: why this maker may now enter nothing. What it may enter is counted."""
    if market.phase == CLOSED:
        return reasons.MARKET_CLOSED
    if market.now < maker.throttled_until:
        return reasons.MESSAGE_RATE
    if maker.settings.max_quotes:
        market.tape.notices.append(QuoteCount(maker.name, market.symbol, sides))
    return None


def _check(
    market: Market, maker: MarketMaker, quote: Quote, price: int, qty: int, min_size: int
) -> Reason | None:
    if maker.blocked is not None:
        return maker.blocked
    if qty < min_size or qty > MAX_QTY:
        return reasons.QUOTE_SIZE
    if quote.is_blocked:
        return reasons.SIDE_BLOCKED
    if quote.home.book.is_expired:
        return reasons.SERIES_EXPIRED
    home = quote.home
    if not (market.ticks.allows(price) or (price == 0 and home.side == BUY)):
        return reasons.BAD_PRICE
    if price > home.ceiling and market.rulebook.treats_quotes_as_orders and home.book.is_trading:
        return check_limit_price(home, price)  # before the put's value caps it
    return None


def _replace(
    market: Market, maker: MarketMaker, quote: Quote, price: int, qty: int, post_only: bool
) -> bool:
    """Take the old quote off, or just shrink it; say whether a new one has to be entered."""
    home = quote.home
    limit = min(price, home.ceiling) if home.side == BUY else -price
    market.tape.touch(home.book)
    if quote.is_counted:
        maker.arm.requoted(quote)
    quote.size = qty
    if qty == 0 or (limit == quote.limit and qty < quote.qty and post_only == quote.post_only):
        home.reduce(quote, quote.qty - qty)
        return False
    if quote.level is not None:
        home.remove(quote)
    quote.qty = qty
    quote.limit = limit
    quote.post_only = post_only
    quote.handling = AT_LIMIT
    quote.protection = OUT_OF_REACH
    market.receive(quote)
    return True


def _enter(
    market: Market, quote: Quote, twin_follows: bool, answers: Answers, index: int
) -> Reason | None:
    home = quote.home
    opposite = home.opposite
    limit = quote.limit
    twin = quote.twin
    if twin_follows and twin.qty and limit + twin.limit >= 0:
        opposite.reduce(twin, twin.qty)
    if (
        limit + opposite.best < 0
        and limit + opposite.away.best < 0
        and not home.book.managed
        and not (home.book.is_busy and home.book.is_trading)
        and not market.allocation.rewards_turner
        and not home.book.auctions
    ):
        quote.rank = limit
        quote.shown = limit
        home.add_quote(quote)
        return None
    refusal: Reason | None = None
    if quote.post_only and home.book.is_trading:
        refusal = check_post_only(market, quote)
    elif market.rulebook.treats_quotes_as_orders and home.book.is_trading:
        refusal = check_limit_price(home, limit)
        quote.protection = protection_limit(market, quote)
    if refusal is not None:
        quote.qty = 0
        return refusal
    answers.accept_up_to(index + 1)
    if home.book.auctions:
        market.strategies.interrupt(quote)
    auction = market.auctions.get(home.book.series)
    if auction is not None:
        interrupt(market, auction, quote)
    if quote.qty:
        prevent_self_trade(market, quote)
        work(market, quote)
    return None
