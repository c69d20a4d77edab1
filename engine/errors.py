"""Rules 521 and 530(j): which trades are erroneous, and whether each is adjusted or nullified."""

from datetime import time
from typing import Final

from strikebook.engine import trading_calendar as calendar
from strikebook.engine.book import MARKET_MAKER
from strikebook.engine.corrections import Remedy, correct, heed_limits
from strikebook.engine.events import Accepted, Exposure, Ruling
from strikebook.engine.inputs import Review, Survey
from strikebook.engine.market import Market
from strikebook.engine.price_tables import CATASTROPHIC_ERROR, OBVIOUS_ERROR, amount_for
from strikebook.engine.prices import CENT, DOLLAR, MAX_PRICE
from strikebook.engine.reasons import Reason
from strikebook.engine.stored import LoggedTrade, Party
from strikebook.engine.trade_log import is_early_for_customer, narrowed_soon
from strikebook.engine.trading_calendar import MINUTE

NEXT_MORNING: Final = time(8, 30)
MULTIPLIER: Final = 100
WORST_ADJUSTMENT: Final = 30 * CENT
BULK_TRADES: Final = 200
BULK_SPAN: Final = 2 * MINUTE

DEADLINE_RULES: Final = {
    "obvious": "521(c)(2)",
    "catastrophic": "521(d)(2)",
    "official": "521(c)(3)",
    "malfunction": "521(c)(2)",
    "agreed": "521",
    "bust": "530(j)(2)",
}
REMEDY_RULES: Final = {"malfunction": "521(k)", "agreed": "521", "bust": "521(e)(4)"}

NO_TRADE: Final = Reason("521", "no trade of this order is open to review")
ALREADY_DECIDED: Final = Reason("521(c)(3)", "an earlier review has decided it")
LIMIT_STATE: Final = Reason("521.01", "it took place in a limit or straddle state")
NO_THEORETICAL: Final = Reason("521(b)", "the exchange must supply a theoretical price")
NET_PRICE_STANDS: Final = Reason("521.03(b)", "the net price was near a market that was not wide")
WOULD_BE_WORSE: Final = Reason("521.02", "the adjusted price would be worse")
BAD_PRICE: Final = Reason("521", "the new price is not between 0 and $100,000")


def review(market: Market, request: Review) -> None:
    """Every trade of the order gets a ruling of its own."""
    market.tape.events.append(Accepted(request.ref, request.member, request.id, "review"))
    found = [
        (trade, party)
        for trade in market.log.trades
        for party in (trade.buy, trade.sell)
        if party.member == request.member and party.id == request.id and not trade.is_corrected
    ]
    if not found:
        market.tape.events.append(
            Ruling(0, request.member, request.id, NO_TRADE.text, NO_TRADE.rule)
        )
    bulk = _in_bulk(market, request, found)
    verdicts = [_rule_on(market, request, t, party, t.number in bulk) for t, party in found]
    heed_limits([verdict for verdict in verdicts if isinstance(verdict, Remedy)])
    for at, (trade, party) in enumerate(found):
        verdict = verdicts[at]
        if isinstance(verdict, Remedy):
            correct(market, verdict)
        elif trade.price:
            ruling = Ruling(trade.number, party.member, party.id, verdict.text, verdict.rule)
            market.tape.events.append(ruling)


def nullify_since(market: Market, halted_at: int) -> None:
    """Rule 521(f): trades made after a halt began, before the class heard of it."""
    for trade in market.log.trades:
        if trade.time > halted_at:
            correct(market, Remedy(trade, 0, "521(f)", False))


def nullify_from(market: Market, first: int) -> None:
    """Rule 521(f): the trades from this number on, whose stock leg a halt overtook."""
    for trade in market.log.trades:
        if trade.number >= first:
            correct(market, Remedy(trade, 0, "521(f)", False))


def survey(market: Market, request: Survey) -> None:
    """Rule 521(e): measure the obvious errors in a period or, once it is declared, correct them."""
    exposure = Exposure(0, 0, 0, 0)
    remedies: list[Remedy] = []
    for trade in market.log.trades:
        if (
            request.start <= trade.time <= request.end
            and trade.is_reviewable
            and not trade.is_corrected
        ):
            sign, bid, ask = _error_in(market, trade, 0, False, OBVIOUS_ERROR)
            theoretical = ask if sign > 0 else bid
            if sign and request.corrects:
                amount = _obvious_adjustment(theoretical, trade.qty)
                verdict = _adjust(trade, sign, theoretical + sign * amount, True, "521(e)(3)")
                remedies += [verdict] if isinstance(verdict, Remedy) else []
            elif sign:
                contracts = trade.qty * MULTIPLIER
                exposure.penalty += _modified(WORST_ADJUSTMENT, trade.qty) * contracts
                exposure.contracts += trade.qty
                exposure.notional += trade.price * contracts
                exposure.trades += 1
    heed_limits(remedies)
    for remedy in remedies:
        correct(market, remedy)
    if not request.corrects:
        market.tape.notices.append(exposure)


def is_significant(exposure: Exposure) -> bool:
    """Rule 521(e)(1), in billionths of each threshold."""
    whole = 1_000_000_000
    shares = [
        min(whole, exposure.penalty * whole // (30_000_000 * DOLLAR)),
        min(whole, exposure.contracts * whole // 500_000),
        min(whole, exposure.notional * whole // (100_000_000 * DOLLAR)),
        min(whole, exposure.trades * whole // 10_000),
    ]
    return shares[0] == whole or (sum(shares) * 2 >= 3 * whole and max(shares) * 4 >= 3 * whole)


def _in_bulk(market: Market, request: Review, found: list[tuple[LoggedTrade, Party]]) -> set[int]:
    """Rule 521(c)(4)(C): the numbers of Customers' trades that are among 200 in two minutes."""
    trades = [
        trade
        for trade, party in found
        if (trade.buy.is_customer or trade.sell.is_customer)
        and (market.edition < 3 or market.now <= _deadline(market, request, trade, party))
    ]
    run = BULK_TRADES if market.edition >= 3 else max(BULK_TRADES, len(trades))
    numbers: set[int] = set()
    covered = 0
    for first in range(len(trades) - run + 1):
        end = first + run
        if trades[end - 1].time - trades[first].time <= BULK_SPAN:
            numbers.update([trade.number for trade in trades[max(first, covered) : end]])
            covered = end
    return numbers


def _rule_on(
    market: Market, request: Review, trade: LoggedTrade, party: Party, is_bulk: bool
) -> Remedy | Reason:
    """How to correct the trade, or why it stands."""
    kind = request.kind
    deadline = _deadline(market, request, trade, party)
    deadline_rule = DEADLINE_RULES[kind]
    # Rule 530(j) only nullifies. Rule 521.01 keeps (k) open too, so the later deadline counts.
    is_under_530 = trade.in_limit_state and not request.price
    if is_under_530 and kind in ("malfunction", "agreed"):
        notify_by = trade.time + (15 if party.origin == MARKET_MAKER else 20) * MINUTE
        is_under_530 = market.now <= notify_by
        if market.edition < 3:
            deadline = notify_by
        elif notify_by >= deadline or kind == "agreed":
            deadline, deadline_rule = notify_by, "530(j)(2)"
    if market.now > deadline:
        return Reason(deadline_rule, "the deadline has passed")
    if kind == "official" and trade.is_decided:
        return ALREADY_DECIDED
    if kind in ("malfunction", "agreed", "bust"):
        if not 0 <= request.price <= MAX_PRICE:
            return BAD_PRICE
        if is_under_530:
            return Remedy(trade, 0, "530(j)(2)" if kind == "bust" else "530(j)(1)", False)
        return Remedy(trade, request.price, REMEDY_RULES[kind], False)
    if trade.in_limit_state and kind != "official":
        return LIMIT_STATE
    if not trade.is_reviewable:
        return NET_PRICE_STANDS
    is_catastrophic = kind == "catastrophic"
    table = CATASTROPHIC_ERROR if is_catastrophic else OBVIOUS_ERROR
    is_official = kind == "official" and request.price > 0
    sign, bid, ask = _error_in(market, trade, request.price, is_official, table)
    is_sale = sign < 0 or (sign == 0 and party is trade.sell and market.edition >= 2)
    theoretical = bid if is_sale else ask
    if not theoretical:
        return NO_THEORETICAL
    # Rule 521(c)(3): only a determination under another provision bars an official.
    trade.is_decided = kind != "official" or market.edition < 3
    if not sign:
        rule = "521(d)(1)" if is_catastrophic else "521(c)(1)"
        return Reason(rule, "it is too near the theoretical price")
    if is_catastrophic:
        price = theoretical + sign * amount_for(CATASTROPHIC_ERROR, theoretical)
        return _adjust(trade, sign, price, True, "521(d)(3)")
    price = theoretical + sign * _obvious_adjustment(theoretical, trade.qty)
    may_nullify = not is_bulk or (trade.buy.is_customer and trade.sell.is_customer)
    return _adjust(trade, sign, price, may_nullify, "521(c)(4)")


def _deadline(market: Market, request: Review, trade: LoggedTrade, party: Party) -> int:
    kind = request.kind
    if kind in ("obvious", "malfunction"):
        return trade.time + (30 if party.is_customer else 15) * MINUTE
    day = calendar.day_of(trade.time)
    following = calendar.next_trading_day(day)
    if kind == "catastrophic" and market.books[trade.series].expires_before(following.isoformat()):
        close = calendar.LATE_CLOSE if market.settings.late_close else calendar.CLOSE
        return calendar.moment(day, close) + 45 * MINUTE
    if kind == "agreed" and market.edition >= 3:
        return calendar.moment(following, NEXT_MORNING) - 1  # it must come before that time
    return calendar.moment(following, calendar.OPENING if kind == "bust" else NEXT_MORNING)


def _error_in(
    market: Market, trade: LoggedTrade, supplied: int, is_official: bool, table: list[int]
) -> tuple[int, int, int]:
    """1 for an erroneous buy, -1 for a sell, or 0; and the theoretical bid and offer, or 0.

    An official's own price prevails. Any other stands in where the NBBO gives none.
    """
    bid: int = trade.bid
    ask: int = trade.ask
    book = market.books[trade.series]
    # Rule 521(b)(3)(B): a Customer's trade in a wide market that narrowed soon after the opening.
    if is_official or (narrowed_soon(book) and is_early_for_customer(trade, book)):
        bid = ask = 0
    ask = ask or supplied
    bid = bid or supplied
    if ask and trade.price - ask >= amount_for(table, ask):
        return 1, bid, ask
    if bid and bid - trade.price >= amount_for(table, bid):
        return -1, bid, ask
    return 0, bid, ask


def _obvious_adjustment(theoretical: int, qty: int) -> int:
    return _modified(15 * CENT if theoretical < 3 * DOLLAR else 30 * CENT, qty)


def _modified(amount: int, qty: int) -> int:
    """Rule 521(a)(4): the size adjustment modifier."""
    halves = 2 if qty <= 50 else 4 if qty <= 250 else 5 if qty <= 1000 else 6
    return amount * halves // 2


def _adjust(
    trade: LoggedTrade, sign: int, price: int, may_nullify: bool, rule: str
) -> Remedy | Reason:
    is_worse = sign * (price - trade.price) >= 0
    return WOULD_BE_WORSE if is_worse else Remedy(trade, price, rule, may_nullify)
