"""Why each order and quote got its share of an execution.

Every size and share here is the engine's own. The working is derived, and is given only where it
comes to just the shares that the engine gave.
"""

from collections import Counter
from typing import Literal, NamedTuple

from strikebook.engine.allocation import SMALL_ORDER, Share, pro_rata
from strikebook.engine.auction import Auction
from strikebook.engine.book import MARKET_MAKER, PRIORITY_CUSTOMER, Entry, Quote
from strikebook.engine.citations import cite
from strikebook.engine.market import Market
from strikebook.engine.opening_price import is_market_order
from strikebook.engine.pit import Pit
from strikebook.engine.prices import format_price, rank_of
from strikebook.engine.strategies.priority import has_priority
from strikebook.engine.strategies.strategy import ComplexOrder
from strikebook.sim.explain.executions import Execution, Part, auction_in
from strikebook.sim.explain.interest import Interest, present_at
from strikebook.sim.explain.scene import Key, Scene, key_for
from strikebook.sim.explain.story import Claim, Tier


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


def allocation_of(scene: Scene, execution: Execution) -> list[Tier]:
    if execution.manner == "agreed":
        return []
    tiers = _sort_into_tiers(scene, execution)
    left = execution.qty
    found = []
    for standing, rows in sorted(tiers.items()):
        claims = [row.claim for row in rows]
        qty = sum(claim.got for claim in claims)
        if standing.method == "own":
            for claim in claims:
                claim.working = _work_out_own(scene, execution, standing, claim, left, tiers)
        elif left == 0:
            for claim in claims:
                claim.working = "nothing was left for this tier"
        elif standing.method == "time":
            _work_out_time(claims, left)
        else:
            _work_out_pro_rata(rows, qty)
        for row in rows:
            remark = _remark(scene, execution, standing, row.entry)
            row.claim.working = "; ".join(filter(None, (row.claim.working, remark)))
        found.append(Tier(standing.name, cite(scene.subject.venue, standing.rule), qty, claims))
        left -= qty
    return found


def _sort_into_tiers(scene: Scene, execution: Execution) -> dict[Standing, list[Row]]:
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


def _work_out_time(claims: list[Claim], left: int) -> None:
    workings = []
    for claim in claims:
        if claim.got != min(left, claim.size or 0):
            return
        if claim.got == claim.size:
            workings.append("filled in full")
        else:
            workings.append(f"{left} left by its turn" if left else "nothing was left by its turn")
        left -= claim.got
    for claim, working in zip(claims, workings, strict=True):
        claim.working = working


def _work_out_pro_rata(rows: list[Row], qty: int) -> None:
    """The engine's own function shares `qty` out again."""
    sized = [(row.entry, row.claim.size or 0, row.claim) for row in rows if row.entry is not None]
    shares: list[Share] = []
    pro_rata(qty, [Share(entry, size, "") for entry, size, _ in sized], shares)
    due = {key_for(share.entry): share.qty for share in shares}
    if not qty or any(due.get(key_for(entry), 0) != claim.got for entry, _, claim in sized):
        return
    total = sum(size for _, size, _ in sized)
    spare = qty - sum(qty * size // total for _, size, _ in sized)
    odd = "the 1" if spare == 1 else f"1 of the {spare}"
    for _, size, claim in sized:
        if qty == total:
            claim.working = "filled in full"
        elif len(sized) == 1:
            claim.working = f"alone in its tier, it took the {qty} left"
        else:
            claim.working = _fraction(qty, size, total)
            if claim.got > qty * size // total:
                claim.working += f", and {odd} left over (by size, then time)"


def _work_out_own(
    scene: Scene,
    execution: Execution,
    standing: Standing,
    claim: Claim,
    left: int,
    tiers: dict[Standing, list[Row]],
) -> str:
    market, auction = scene.before.market, auction_in(scene, execution.book)
    if claim.got == claim.size:
        return "filled in full"
    if standing is TURNER and isinstance(market, Market):
        return f"it set this price, so it first takes up to {market.settings.turner_percent}%"
    if standing.rule == "514(g)(2)":
        return f"an order of {SMALL_ORDER} or fewer goes to it whole"
    if standing.rule in ("514(g)(1)", "514(h)(1)"):
        return _work_out_entitlement(claim, left, [r.claim for r in tiers.get(PRIORITY_QUOTES, [])])
    if standing.rule in (f"{PRIME}(H)", f"{PRIME}(I)") and auction is not None:
        rivals = {
            row.claim.member
            for other, rows in tiers.items()
            for row in rows
            if other.method == "pro rata"
        }
        base = auction.size if standing.rule.endswith("(H)") else execution.qty
        if standing.rule.endswith("(I)") and 2 * claim.got == base < auction.agency.qty:
            return f"it matched the {claim.got} of all others at this price"
        if auction.has_last_priority or not rivals:
            return "it took what was left" + ", having chosen last priority" * bool(rivals)
        return _work_out_guarantee(claim, left, base, len(rivals))
    return ""


def _work_out_entitlement(claim: Claim, left: int, others: list[Claim]) -> str:
    size, rest = claim.size or 0, sum(other.size or 0 for other in others)
    if not size:
        return ""
    percent = 60 if len(others) == 1 else 40
    by_size, by_percent = left * size // (size + rest), left * percent // 100
    rivals = "one other priority quote" if len(others) == 1 else f"{len(others)} others"
    terms = f"{percent}% of {left} = {by_percent} (with {rivals})"
    terms = f"the greater of {terms} and its pro-rata share, {_fraction(left, size, size + rest)}"
    if not others and claim.got == left:
        return f"the only priority quote, it took the {left} left"
    if claim.got == max(by_size, by_percent):
        return terms
    if claim.got == left - rest:
        return f"all that the other priority quotes could not take: {left} - {rest}"
    return f"{terms}, but at least 1" if claim.got == 1 else ""


def _work_out_guarantee(claim: Claim, left: int, base: int, rivals: int) -> str:
    percent = 50 if rivals == 1 else 40
    due = max(1, (base * percent + 50) // 100)
    terms = f"{percent}% of the agency order's {base} = {due}"
    terms += " (with one other member)" if rivals == 1 else f" (with {rivals} other members)"
    if claim.got > due:
        return f"{terms}, and {claim.got - due} that nobody else took"
    return terms if claim.got == due else f"{terms}, but {left} left" if claim.got == left else ""


def _remark(scene: Scene, execution: Execution, standing: Standing, entry: Entry | None) -> str:
    """Why a maker's quote stands lower than it might."""
    market = scene.before.market
    if not (isinstance(entry, Quote) and isinstance(market, Market)):
        return ""
    if standing is PROFESSIONALS:
        wide = f"wider than {format_price(market.settings.quote_width)}"
        return f"no priority quote, being {wide if entry.twin.qty else 'one-sided'} (517(b)(1))"
    is_primary = (
        market.makers[entry.member].role == "plmm" and "primary" in market.settings.overlays
    )
    is_entitled = any(part.rule.startswith(("514(g)", "514(h)")) for part in execution.parts)
    is_reached = any(part.rule == standing.rule for part in execution.parts)
    if standing is PRIORITY_QUOTES and is_primary and is_reached and not is_entitled:
        return "no entitlement, which needs an order that finds this quote at the NBBO (514(g))"
    return ""


def _fraction(qty: int, size: int, total: int) -> str:
    whole, rest = divmod(qty * size, total)
    exact = f"{whole}.{rest * 100 // total:02}, so {whole}" if rest else whole
    return f"{qty} x {size}/{total} = {exact}"
