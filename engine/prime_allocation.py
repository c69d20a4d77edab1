"""Rule 515A(a)(2)(iii): who trades with an agency order, price by price."""

from strikebook.engine.allocation import Allocation, Share, give, pro_rata, total_of
from strikebook.engine.auction import Auction
from strikebook.engine.book import MARKET_MAKER, PRIORITY_CUSTOMER, Entry
from strikebook.engine.pit import Pit
from strikebook.engine.prices import NO_RANK


def claims_by_rank(auction: Auction, ceiling: int, with_book: bool) -> dict[int, list[Share]]:
    """Responses, each capped at the agency's size and the NBBO, and the book; in time order."""
    claims: dict[int, list[Share]] = {}
    side = auction.contra.home
    for entry in side.entries() if with_book else []:
        claims.setdefault(entry.rank, []).append(Share(entry, entry.qty, ""))
    for response in auction.live_responses():
        claim = Share(response, min(response.qty, auction.size), "")
        claims.setdefault(min(response.limit, ceiling), []).append(claim)
    for level in claims.values():
        level.sort(key=lambda claim: claim.entry.stamp)
    return claims


def allocate(pit: Pit, rank: int, claims: list[Share]) -> list[Share]:
    """At one price. The contra takes what is left at its stop price, or at the last match."""
    auction = pit.auction
    left = auction.agency.qty
    contra = auction.contra
    is_stop = rank == contra.limit
    is_matched = auction.match_up_to != NO_RANK and rank <= auction.match_up_to
    total = total_of(claims)
    is_final = is_stop or (is_matched and 2 * total >= left)
    base = left if is_matched else auction.size
    shares: list[Share] = []
    others = [claim for claim in claims if claim.entry.origin != PRIORITY_CUSTOMER]
    left -= customers_first(left, claims, shares)
    contra_qty = 0
    if is_final and not auction.has_last_priority:
        percent = 50 if len({claim.entry.member for claim in others}) == 1 else 40
        contra_qty = min(left, max(1, (base * percent + 50) // 100))
    elif is_matched:
        contra_qty = total
    left -= contra_qty
    left -= _in_tiers(pit, rank, left, others, shares)
    rule = "515A(a)(2)(iii)(I)" if is_matched else "515A(a)(2)(iii)(H)"
    give(contra, contra_qty + (left if is_final else 0), rule, shares)
    return shares


def by_class_priority(pit: Pit, rank: int, claims: list[Share]) -> list[Share]:
    """Rule 515A(b)(2)(iii): at one price, when the solicited order takes no part."""
    market = pit.market
    qty = pit.auction.agency.qty
    if market.settings.allocation == "price-time":
        return market.allocation.share(qty, [claim.entry for claim in claims])
    if market.edition >= 3:
        return _share_capped(market.allocation, qty, claims)
    shares: list[Share] = []
    qty -= customers_first(qty, claims, shares)
    others = [claim for claim in claims if claim.entry.origin != PRIORITY_CUSTOMER]
    _in_tiers(pit, rank, qty, others, shares)
    return shares


def _share_capped(allocation: Allocation, qty: int, claims: list[Share]) -> list[Share]:
    """The class's own allocation, in which an oversized response counts at its capped size."""
    owners: dict[Entry, Entry] = {}
    for claim in claims:
        entry = claim.entry
        if claim.qty < entry.qty:
            entry = Entry(entry.home, entry.member, entry.id, entry.origin)
            entry.qty = claim.qty
        owners[entry] = claim.entry
    shares = allocation.share(qty, list(owners))
    return [Share(owners[share.entry], share.qty, share.rule) for share in shares]


def customers_first(qty: int, claims: list[Share], shares: list[Share]) -> int:
    taken = 0
    for claim in claims:
        if claim.entry.origin == PRIORITY_CUSTOMER:
            taken += give(claim.entry, min(claim.qty, qty - taken), "515A(a)(2)(iii)(B)", shares)
    return taken


def _in_tiers(pit: Pit, rank: int, qty: int, claims: list[Share], shares: list[Share]) -> int:
    """Everyone but customers and the contra, pro rata within each tier; return what they took."""
    tiers: dict[int, list[Share]] = {}
    for claim in claims:
        has_priority = pit.has_priority(claim.entry)
        claim.rule = "515A(a)(2)(iii)(C)" if has_priority else "515A(a)(2)(iii)(D)"
        tiers.setdefault(_tier(pit, rank, claim.entry, has_priority), []).append(claim)
    taken = 0
    for tier in sorted(tiers):
        taken += pro_rata(qty - taken, tiers[tier], shares)
    return taken


def _tier(pit: Pit, rank: int, entry: Entry, has_priority: bool) -> int:
    auction = pit.auction
    if not auction.agency.is_iso:
        # (J): without price improvement, what rested unchanged goes before the responses.
        is_unchanged = rank == auction.best_at_start and entry.stamp <= auction.sequence
        return (0 if is_unchanged else 2) + (0 if has_priority else 1)
    is_response = entry.level is None and entry.origin == MARKET_MAKER
    if entry.member in auction.swept and (has_priority or is_response):
        return 0
    if not has_priority:
        return 3
    quote = pit.market.makers[entry.member].quote_on(entry.home)
    return 1 if quote.stamp <= auction.sequence and quote.rank == auction.contra.limit else 2
