"""Rule 521(c)(4) and .03: carry out what a review has decided, within Customers' limits."""

from strikebook.engine.events import Adjusted, Correction, Nullified
from strikebook.engine.market import Market
from strikebook.engine.stored import LoggedTrade, Party


class Remedy:
    """A trade's new price, or 0 to nullify it."""

    def __init__(self, trade: LoggedTrade, price: int, rule: str, heeds_limits: bool) -> None:
        self.trade = trade
        self.price = price
        self.rule = rule
        self.heeds_limits = heeds_limits


def heed_limits(remedies: list[Remedy]) -> None:
    """Nullify instead where a Customer's limit would be passed. A net limit covers all its legs."""
    costs: dict[tuple[int, str, str], int] = {}
    for remedy in remedies:
        for party, cost in _costs(remedy):
            key = (remedy.trade.package, party.member, party.id)
            costs[key] = costs.get(key, 0) + cost
    for remedy in remedies:
        trade = remedy.trade
        passes = False
        for party in (trade.buy, trade.sell):
            if party.is_customer and party.slack is not None:
                passes = passes or costs[trade.package, party.member, party.id] > party.slack
            elif party.is_customer and party.limit:
                beyond = remedy.price - party.limit
                passes = passes or (beyond > 0 if party is trade.buy else beyond < 0)
        if passes and remedy.heeds_limits:
            remedy.price = 0


def correct(market: Market, remedy: Remedy) -> None:
    """A nullified leg takes the rest of its execution with it."""
    trade, price = remedy.trade, remedy.price
    if trade.price == 0:
        return
    events = market.tape.events
    terms = (trade.number, trade.series, trade.qty, price or trade.price)
    kind = Adjusted if price else Nullified
    events.append(kind(*terms, trade.buy.id, trade.sell.id, remedy.rule))
    for party in (trade.buy, trade.sell):
        id = party.id if party.is_order else ""
        events.append(Correction(trade.number, party.member, id, price or None))
    costs = _costs(remedy)
    trade.price = price
    trade.is_corrected = True
    for leg in _legs_of(market, trade):
        if price == 0:
            correct(market, Remedy(leg, 0, remedy.rule, False))
        for party, cost in costs:
            for same in (leg.buy, leg.sell):
                if same.slack is not None and (same.member, same.id) == (party.member, party.id):
                    same.slack -= cost


def _costs(remedy: Remedy) -> list[tuple[Party, int]]:
    trade = remedy.trade
    change = (remedy.price - trade.price) * trade.qty
    return [(trade.buy, change), (trade.sell, -change)]


def _legs_of(market: Market, trade: LoggedTrade) -> list[LoggedTrade]:
    trades = market.log.trades
    if trade.package == 0:
        return []
    at = max(0, trade.package - trades[0].number)
    legs: list[LoggedTrade] = []
    while at < len(trades) and trades[at].package == trade.package:
        legs.append(trades[at])
        at += 1
    return legs
