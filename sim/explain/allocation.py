"""Why each order and quote got its share of an execution.

Every size and share here is the engine's own. The working is derived, and is given only where it
comes to just the shares that the engine gave.
"""

from strikebook.engine.allocation import SMALL_ORDER, Share, pro_rata
from strikebook.engine.book import Entry, Quote
from strikebook.engine.citations import cite
from strikebook.engine.market import Market
from strikebook.engine.prices import format_price
from strikebook.sim.explain.executions import Execution, auction_in
from strikebook.sim.explain.scene import Scene, key_for
from strikebook.sim.explain.story import Claim, Tier
from strikebook.sim.explain.tiers import (
    PRIME,
    PRIORITY_QUOTES,
    PROFESSIONALS,
    TURNER,
    Row,
    Standing,
    sort_into_tiers,
)


def allocation_of(scene: Scene, execution: Execution) -> list[Tier]:
    if execution.manner == "agreed":
        return []
    tiers = sort_into_tiers(scene, execution)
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
