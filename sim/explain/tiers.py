"""The tier in which each order and quote stood at an execution."""

from collections import Counter
from typing import Literal, NamedTuple

from strikebook.engine.auction import Auction
from strikebook.engine.book import MARKET_MAKER, PRIORITY_CUSTOMER, Entry
from strikebook.engine.market import Market
from strikebook.engine.opening_price import is_market_order
from strikebook.engine.pit import Pit
from strikebook.engine.prices import rank_of
from strikebook.engine.strategies.priority import has_priority
from strikebook.engine.strategies.strategy import ComplexOrder
from strikebook.sim.explain.executions import Execution, Part, auction_in
from strikebook.sim.explain.interest import Interest, present_at
from strikebook.sim.explain.scene import Key, Scene, key_for
from strikebook.sim.explain.story import Claim


class Standing(NamedTuple):
    """A tier. The lowest turn goes first."""

    turn: int
    name: str
    rule: str
    method: Literal["time", "pro rata", "own"]


PRIME = "515A(a)(2)(iii)"
BY_TIME = Standing(1, "All at the price, by time", "514(c)(1)", "time")
CUSTOMERS = Standing(2, "Priority Customers, by time", "514(d)(1)", "time")
PRIORITY_QUOTES = Standing(6, "Priority quotes, pro rata", "514(e)(1)", "pro rata")
PROFESSIONALS = Standing(8, "Professional interest, pro rata", "514(e)(2)", "pro rata")
TURNER = Standing(1, "The Market Turner", "514(d)(2)", "own")
BY_RULE = {
    standing.rule: standing
    for standing in (
        TURNER,
        Standing(3, "The Primary Lead Market Maker's entitlement", "514(g)(1)", "own"),
        Standing(3, "The Primary Lead Market Maker's small order", "514(g)(2)", "own"),
        Standing(3, "The Directed Lead Market Maker's entitlement", "514(h)(1)", "own"),
        Standing(2, "The order that ended the auction", f"{PRIME}(F)", "own"),
        Standing(2, "The order that ended the auction", f"{PRIME}(G)", "own"),
        Standing(3, "The contra order's guarantee", f"{PRIME}(H)", "own"),
        Standing(3, "The contra order's auto-match", f"{PRIME}(I)", "own"),
    )
}
"""The shares that a trade's own rule tells apart."""

ON_THE_FLOOR = {
    "2040(d)(1)": "The book, at a better price",
    "2040(d)(2)": "Priority Customers on the book, and those ahead of them",
    "2040(d)(3)": "The contra order, with what the crowd left",
    "2040(f)": "The contra order's guarantee",
    "2040(i)": "Those who traded at the first of two split prices",
    "2045(d)(2)": "The crowd, in the order of its answers",
    "2045(d)(4)": "The crowd, in equal parts",
    "2045(d)(5)": "The crowd, pro rata",
}


class Row(NamedTuple):
    entry: Entry | None
    claim: Claim


def sort_into_tiers(scene: Scene, execution: Execution) -> dict[Standing, list[Row]]:
    present = {key_for(interest.entry): interest for interest in present_at(scene, execution)}
    tiers: dict[Standing, list[Row]] = {}
    got: Counter[Key] = Counter()
    for part in execution.parts:
        interest = present.get(part.key)
        if part.rule in BY_RULE or interest is None:
            claim = Claim(*part.key, None if interest is None else interest.qty, part.qty)
            standing = BY_RULE.get(part.rule) or _off_the_book(execution, part)
            entry = None if interest is None else interest.entry
            tiers.setdefault(standing, []).append(Row(entry, claim))
            if interest is not None:
                # Only a Market Turner takes part again, with what it has left.
                interest.qty = interest.qty - part.qty if standing is TURNER else 0
        else:
            got[part.key] += part.qty
    for key, interest in present.items():
        if interest.qty or got[key]:
            row = Row(interest.entry, Claim(*key, interest.qty, got[key]))
            tiers.setdefault(_standing_of(scene, execution, interest), []).append(row)
    return tiers


def _off_the_book(execution: Execution, part: Part) -> Standing:
    if part.rule == "518(a)(9)(iv)":
        return Standing(9, "Complex orders behind a derived order, last", part.rule, "own")
    if execution.manner == "floor":
        turn = [other.rule for other in execution.parts].index(part.rule)
        return Standing(turn, ON_THE_FLOOR.get(part.rule, "On the floor"), part.rule, "own")
    return Standing(0, "Interest that this input brought", part.rule, "own")


def _standing_of(scene: Scene, execution: Execution, interest: Interest) -> Standing:
    market, entry = scene.before.market, interest.entry
    rule = execution.parts[0].rule
    if not isinstance(market, Market):
        if execution.manner == "call":
            return Standing(1, "All that reach the price, by time", rule, "time")
        if interest.is_displayed:
            return Standing(1, "Displayed orders, by time", "2616(a)", "time")
        return Standing(2, "Orders not displayed at this price, by time", "2616(a)", "time")
    rank = rank_of(execution.side, execution.price)
    if execution.manner == "call" and (entry.limit > rank or is_market_order(entry)):
        return Standing(0, "Market orders and better limits, first", rule, "own")
    auction = auction_in(scene, execution.book)
    if auction is not None and execution.manner == "auction":
        goes_by_class = auction.is_solicitation and market.edition >= 3
        if entry is auction.contra or not goes_by_class:
            return _in_auction(market, auction, entry, rank)
    if isinstance(entry, ComplexOrder):
        return _on_strategy_book(market, entry)
    if market.settings.allocation == "price-time":
        return BY_TIME
    if entry.origin == PRIORITY_CUSTOMER and "customer" in market.settings.overlays:
        return CUSTOMERS
    return PRIORITY_QUOTES if market.allocation.is_priority_quote(entry) else PROFESSIONALS


def _in_auction(market: Market, auction: Auction, entry: Entry, rank: int) -> Standing:
    if entry is auction.contra:
        name = "The solicited order" if auction.is_solicitation else "The contra order"
        return Standing(9, name, "515A(b)(2)(iii)" if auction.is_solicitation else PRIME, "own")
    if auction.is_solicitation and market.settings.allocation == "price-time":
        return BY_TIME
    if entry.origin == PRIORITY_CUSTOMER:
        return CUSTOMERS._replace(rule=f"{PRIME}(B)")
    is_complex = isinstance(entry, ComplexOrder)
    pit = Pit(market, auction)
    if has_priority(entry) if isinstance(entry, ComplexOrder) else pit.has_priority(entry):
        standing = Standing(6, "Makers with priority quotes, pro rata", f"{PRIME}(C)", "pro rata")
    else:
        standing = PROFESSIONALS._replace(turn=7, rule=f"{PRIME}(D)")
    if rank == auction.best_at_start and entry.stamp <= auction.sequence and not is_complex:
        name = f"{standing.name}, resting since before the auction"
        return Standing(standing.turn - 2, name, f"{PRIME}(J)", "pro rata")
    return standing


def _on_strategy_book(market: Market, order: ComplexOrder) -> Standing:
    rule = "518(d)(7)" if order.strategy.is_in_auction() else "518(c)(3)(ii)"
    if not market.rulebook.has_complex_tiers:
        return BY_TIME._replace(rule=rule)
    if order.origin == PRIORITY_CUSTOMER:
        return CUSTOMERS._replace(rule=rule)
    if has_priority(order):
        return PRIORITY_QUOTES._replace(rule=rule)
    if order.origin == MARKET_MAKER:
        return Standing(7, "Other market maker interest, pro rata", rule, "pro rata")
    return PROFESSIONALS._replace(rule=rule)
