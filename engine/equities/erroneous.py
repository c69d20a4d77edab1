"""Rule 2621: clearly erroneous executions, which are nullified and never adjusted."""

from typing import Final

from strikebook.engine.equities import reasons
from strikebook.engine.equities.market import StockMarket
from strikebook.engine.equities.messages import StockReview
from strikebook.engine.equities.protections import guideline
from strikebook.engine.equities.stored import Sale
from strikebook.engine.events import Accepted, Correction, Nullified, Ruling
from strikebook.engine.prices import SECOND
from strikebook.engine.reasons import Reason

FILING_PERIOD: Final = 30 * 60 * SECOND
OUTLIER_PERIOD: Final = 60 * 60 * SECOND
OFFICERS_RULES: Final = {"malfunction": "2621(f)", "official": "2621(g)"}
UNCONDITIONAL_RULES: Final = {"agreed": "2621(a)", "bust": "2621(j)"}
"""The numerical guidelines play no part in these."""


def review(market: StockMarket, request: StockReview) -> None:
    tape = market.tape
    party = (request.member, request.id)
    sales = [
        sale
        for sale in market.sales
        if sale.stands and party in ((sale.buyer, sale.buy), (sale.seller, sale.sell))
    ]
    tape.events.append(Accepted(request.ref, request.member, request.id, "review"))
    if not sales:
        _uphold(market, request, 0, reasons.NO_TRADES)
    for sale in sales:
        if request.kind in UNCONDITIONAL_RULES:
            _nullify(market, sale, UNCONDITIONAL_RULES[request.kind])
        elif not _is_timely(market, request, sale):
            _uphold(market, request, sale.number, reasons.TOO_LATE)
        elif _excess(market, request, sale, 1) < 0:
            _uphold(market, request, sale.number, reasons.WITHIN_GUIDELINES)
        else:
            is_late = market.now - sale.time > FILING_PERIOD
            rule = "2621(d)" if is_late else "2621(c)(2)" if request.stocks >= 20 else "2621(c)(1)"
            _nullify(market, sale, OFFICERS_RULES.get(request.kind, rule))


def nullify_since(market: StockMarket, since: int) -> None:
    """(k): trades after the primary market declared a halt."""
    late: list[Sale] = []
    for sale in reversed(market.sales):
        if sale.time <= since:
            break
        late.append(sale)
    for sale in reversed(late):
        if sale.stands:
            _nullify(market, sale, "2621(k)")


def _is_timely(market: StockMarket, request: StockReview, sale: Sale) -> bool:
    """(b)(1) and (d). An officer is bound by neither."""
    age: int = market.now - sale.time
    if age <= FILING_PERIOD or request.kind in OFFICERS_RULES:
        return True
    return age <= OUTLIER_PERIOD and _excess(market, request, sale, 3) > 0


def _excess(market: StockMarket, request: StockReview, sale: Sale, times: int) -> int:
    """Its sign says how the error compares with so many times the numerical guideline."""
    reference: int = request.price or sale.reference
    if reference == 0:
        return -1
    error: int = sale.price - reference
    if request.kind in OFFICERS_RULES or request.stocks >= 20:
        error = abs(error)
    elif (request.member, request.id) != (sale.buyer, sale.buy):
        error = -error
    percent: int = guideline(reference) * market.settings.leverage
    if request.stocks >= 5:
        percent = 30 if request.stocks >= 20 else 10
    return 100 * error - times * percent * reference


def _uphold(market: StockMarket, request: StockReview, number: int, why: Reason) -> None:
    market.tape.events.append(Ruling(number, request.member, request.id, why.text, why.rule))


def _nullify(market: StockMarket, sale: Sale, rule: str) -> None:
    """(a): the trade leaves the consolidated tape, so it is the last sale no longer."""
    sale.stands = False
    events = market.tape.events
    events.append(Nullified(sale.number, 0, sale.qty, sale.price, sale.buy, sale.sell, rule))
    events.append(Correction(sale.number, sale.buyer, sale.buy, None))
    events.append(Correction(sale.number, sale.seller, sale.sell, None))
    if market.last_sale == sale.price:
        for earlier in reversed(market.sales):
            market.last_sale = earlier.price if earlier.stands else earlier.reference
            if earlier.stands:
                break
