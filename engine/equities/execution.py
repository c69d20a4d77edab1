"""Rule 2617: an incoming or aggressing order trades here and routes away, best price first."""

from typing import Final

from strikebook.engine.away import MARKET, QTY, SERIAL
from strikebook.engine.book import BookSide
from strikebook.engine.equities import reasons, self_trade
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.equities.order import EquityOrder, first_on
from strikebook.engine.equities.stored import Sale
from strikebook.engine.events import Routed, Sweep
from strikebook.engine.inputs import Iso
from strikebook.engine.prices import BUY, CENT, DOLLAR, OUT_OF_REACH, price_of

HALF_INCREMENT: Final = CENT // 2


def take(market: StockMarket, order: EquityOrder, reach: int, is_arriving: bool) -> None:
    """Go as far as `reach`, with the order off the book.

    Only on arrival does an order route, answer to its collar, or pass away quotes as an ISO.
    """
    home = order.home
    opposite = home.opposite
    if reach + opposite.best < 0 and reach + opposite.away.best < 0:
        return
    collar = order.protection if is_arriving else OUT_OF_REACH
    is_sweep = is_arriving and order.is_iso
    may_route = is_arriving and order.is_routable and not market.restricts(order)
    reference = market.reference()
    isos: list[Iso] = []
    while order.qty:
        away = OUT_OF_REACH if is_sweep else -opposite.away.best
        here = _execution_rank(home)
        rank = min(here, away)
        if rank > reach or (away < here and not may_route):
            break
        if order.post_only and not _pays_to_remove(market, reach, rank):
            break
        if rank > collar:
            market.cancel(order, reasons.COLLAR)
        elif away < here:
            isos.append(_route(market, order))
        else:
            resting = first_on(opposite)
            if not self_trade.prevent(market, order, resting):
                rule = _rule_for(order, rank == -resting.rank, is_sweep)
                trade(market, order, resting, price_of(rank), rule, reference)
    if isos:
        market.tape.notices.append(Sweep(market.symbol, order.member, order.id, 0, home.side, isos))
    market.requote()


def trade(
    market: StockMarket,
    taker: EquityOrder,
    other: EquityOrder,
    price: int,
    rule: str,
    reference: int,
) -> None:
    qty = min(taker.qty, other.qty)
    tape = market.tape
    tape.trade(taker, other, qty, price, rule, other.level is not None)
    buy, sell = (taker, other) if taker.home.side == BUY else (other, taker)
    sales = market.sales
    sales.append(
        Sale(
            tape.trades, market.now, qty, price, reference, buy.member, buy.id, sell.member, sell.id
        )
    )
    if len(sales) > market.reviewable:
        sales.popleft()
    market.last_sale = price
    taker.filled += qty
    other.filled += qty
    market.use_up(taker, qty)
    market.use_up(other, qty)


def _execution_rank(home: BookSide) -> int:
    """(a)(4)(C), (D): nobody trades at or behind a price that its own side displays."""
    here = -home.opposite.best
    if home.best < here:
        return here
    shown = home.best_displayed()
    if shown < here:
        return here
    return shown + HALF_INCREMENT if price_of(shown) >= DOLLAR else OUT_OF_REACH


def _pays_to_remove(market: StockMarket, reach: int, rank: int) -> bool:
    """Rule 2614(c)(2)(A): the better price must make up for the fee and the lost rebate."""
    settings = market.settings
    cost: int = settings.take_fee + settings.make_rebate
    return price_of(rank) < DOLLAR or reach - rank >= cost


def _rule_for(order: EquityOrder, is_at_working_price: bool, is_sweep: bool) -> str:
    if not is_at_working_price:
        return "2617(a)(4)(D)"
    if is_sweep:
        return "2614(d)"
    return "2617(a)(4)(A)" if order.home.side == BUY else "2617(a)(4)(B)"


def _route(market: StockMarket, order: EquityOrder) -> Iso:
    """(b)(5)(A): take the best protected quote, which then counts as gone (Rule 2613(b))."""
    opposite = order.home.opposite
    rung = opposite.away.ladder[opposite.away.first() :]
    iso = Iso(
        market.away_markets[rung[MARKET]],
        price_of(opposite.away.best),
        min(order.qty, rung[QTY]),
        rung[SERIAL],
    )
    order.qty -= iso.qty
    order.routed += iso.qty
    rule = "2617(b)(4)(A)" if order.is_market else "2617(b)(4)(B)"
    market.tape.events.append(Routed(order.member, order.id, iso.market, iso.qty, iso.price, rule))
    opposite.away.sweep(iso.serial, iso.qty)
    market.tell_away(opposite)
    return iso
