"""Rule 515A: responses to an auction, what ends it early, and its conclusion."""

from strikebook.engine import reasons
from strikebook.engine.allocation import Share, pro_rata, total_of
from strikebook.engine.auction import Auction
from strikebook.engine.book import MARKET_MAKER, PRIORITY_CUSTOMER, Book, Entry, Order
from strikebook.engine.events import AuctionEnded
from strikebook.engine.managed_interest import reevaluate
from strikebook.engine.market import Market
from strikebook.engine.pit import Pit
from strikebook.engine.prices import BUY, CENT
from strikebook.engine.prime_allocation import (
    allocate,
    by_class_priority,
    claims_by_rank,
    customers_first,
)
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import settle


def check_response(auction: Auction, response: Order) -> Reason | None:
    if response.home is auction.agency.home:
        return reasons.RESPONSE_SIDE
    if response.limit < auction.contra.limit and not auction.is_solicitation:
        return reasons.RESPONSE_PRICE
    return None


def respond(market: Market, auction: Auction, response: Order) -> None:
    """Rule 515A(a)(2)(ii)(E): a response that reaches the other side of the NBBO ends it."""
    if response not in auction.responses:
        auction.responses.append(response)
    if response.limit + auction.agency.home.national_best() >= 0:
        conclude(market, auction, None, False)


def interrupt(market: Market, auction: Auction, entry: Entry) -> None:
    """Rule 515A(a)(2)(ii)(B)-(D), (F): end the auction for unrelated interest that has arrived."""
    is_marketable = entry.limit + entry.home.opposite.national_best() >= 0
    if entry.home is auction.agency.home:
        reached = max(auction.contra.limit, auction.best_response())
        ends = is_marketable or entry.limit + reached >= 0
    else:
        improves = any(entry.limit > response.limit for response in auction.live_responses())
        is_unpriced = isinstance(entry, Order) and entry.is_market and entry.home.side == BUY
        improves = improves and not (is_unpriced and market.edition >= 3)
        ends = is_marketable or (improves and isinstance(entry, Order))
    if ends:
        conclude(market, auction, entry, False)


def follow_market(market: Market, book: Book) -> None:
    """An auction also ends when an away market locks the NBBO, or comes to meet a response."""
    auction = market.auctions[book.series]
    best = max(auction.best_response(), auction.contra.home.national_best())
    if best + auction.agency.home.national_best() >= 0:
        conclude(market, auction, None, False)


def conclude(market: Market, auction: Auction, unrelated: Entry | None, is_halting: bool) -> None:
    agency = auction.agency
    book = agency.home.book
    del market.auctions[book.series]
    book.is_busy = False
    market.tape.touch(book)
    market.tape.events.append(AuctionEnded(book.series, agency.member, agency.id, is_halting))
    market.log.note_market(book, market.now)
    # Rule 515(a): once the market on the agency's side has passed the stop, only the contra, or
    # an ISO, may still trade there.
    ceiling = -agency.home.national_best()
    lifted = max(auction.contra.limit, ceiling)
    if market.edition < 3:
        ceiling = lifted
    claims = claims_by_rank(auction, ceiling, not (is_halting and market.edition < 2))
    pit = Pit(market, auction)
    first, earlier_price = market.tape.trades + 1, agency.last_price
    if auction.is_solicitation:
        _solicit(pit, claims)
    else:
        is_iso = isinstance(unrelated, Order) and unrelated.is_iso
        improve(pit, claims, unrelated, lifted if is_iso else ceiling)
        if unrelated is not None and unrelated.home is agency.home and not unrelated.post_only:
            trade_balance(pit, claims_by_rank(auction, ceiling, False), unrelated)
    market.log.judge_on_receipt(agency, first, earlier_price, unrelated)
    for order in [agency, auction.contra, *auction.responses]:
        if order.qty:
            market.tape.cancel(order, reasons.AUCTION_REMAINDER)
    if unrelated is not None and market.edition >= 3:
        reevaluate(market, book)  # Rule 612(c): ARM waits for the interest that ended the auction
    elif not is_halting:
        settle(market, book)


def improve(
    pit: Pit, claims: dict[int, list[Share]], unrelated: Entry | None, ceiling: int
) -> None:
    """Fill the agency order, price by price. `ceiling` is the best rank that it may get."""
    auction = pit.auction
    agency = auction.agency
    stop = auction.contra.limit
    midpoint = stop - 1
    if isinstance(unrelated, Order) and unrelated.home is not agency.home:
        midpoint = _clear_of_customers(auction, _midpoint(auction, unrelated, ceiling))
    elif unrelated is not None and unrelated.home is not agency.home:
        quote = Share(unrelated, unrelated.qty, "")
        claims.setdefault(min(unrelated.limit, ceiling), []).append(quote)
    for rank in sorted({stop, midpoint, *claims}, reverse=True):
        if rank < stop:
            return
        pit.improve_elsewhere(rank)
        if rank == midpoint and unrelated is not None:
            _trade_at_midpoint(pit, unrelated, rank, claims.get(rank, []), ceiling)
        if agency.qty and (rank == stop or rank in claims):
            _trade_at(pit, rank, claims.get(rank, []))


def _trade_at_midpoint(
    pit: Pit, unrelated: Entry, rank: int, claims: list[Share], ceiling: int
) -> None:
    """The order that ended the auction goes after the Priority Customers at this price."""
    agency = pit.auction.agency
    shares: list[Share] = []
    if pit.market.edition >= 2:
        customers_first(agency.qty, claims, shares)
    for share in shares:
        pit.trade(agency, share.entry, share.qty, rank, share.rule, share.entry.level is not None)
    qty = min(agency.qty, unrelated.qty)
    if qty and (pit.reach(unrelated) >= rank or pit.market.edition < 2):
        rule = "515A(a)(2)(iii)(F)" if unrelated.limit >= ceiling else "515A(a)(2)(iii)(G)"
        pit.trade(unrelated, agency, qty, rank, rule, False)


def _midpoint(auction: Auction, unrelated: Order, ceiling: int) -> int:
    """Rule 515A(a)(2)(iii)(F), (G). Both round the same way: to the agency order's gain."""
    best = min(ceiling, max(auction.contra.limit, auction.best_response()))
    doubled = best + min(unrelated.limit, ceiling)
    return min(unrelated.limit, -(-doubled // (2 * CENT)) * CENT)


def _trade_at(pit: Pit, rank: int, claims: list[Share]) -> None:
    """Rule 515A(a)(2)(iii)(K): nobody trades ahead of a customer on the agency's side."""
    auction = pit.auction
    agency = auction.agency
    locked = _customers_at(auction, rank)
    offered = sum([claim.entry.qty for claim in claims])
    is_enough = offered >= agency.qty + sum([entry.qty for entry in locked])
    cleared = rank if is_enough else _clear_of_customers(auction, rank)
    # Single side protection may have removed a quote since the claims were listed.
    live = [Share(claim.entry, claim.qty, "") for claim in claims if claim.entry.qty]
    for share in allocate(pit, rank, live):
        pit.trade(
            agency, share.entry, share.qty, cleared, share.rule, share.entry.level is not None
        )
    for customer in locked:
        whole = [Share(claim.entry, claim.entry.qty, "515A(a)(2)(iii)(K)") for claim in claims]
        _trade_with_responses(pit, customer, whole, rank)


def _customers_at(auction: Auction, rank: int) -> list[Entry]:
    """Those resting on the agency's side at this price."""
    resting = auction.agency.home.entries()
    return [entry for entry in resting if entry.rank == -rank and entry.origin == PRIORITY_CUSTOMER]


def _clear_of_customers(auction: Auction, rank: int) -> int:
    is_locked = rank > auction.contra.limit and bool(_customers_at(auction, rank))
    return rank - CENT if is_locked else rank


def trade_balance(pit: Pit, claims: dict[int, list[Share]], unrelated: Entry) -> None:
    """Rule 515A(a)(2)(iii)(M): what is left of the responses meets the order that ended it."""
    side = pit.auction.contra.home
    for rank in sorted(claims, reverse=True):
        if pit.reach(unrelated) + rank < 0 or rank < side.away.best:
            return
        pit.take_better(unrelated, rank)
        if side.best <= rank:
            for claim in claims[rank]:
                assert isinstance(claim.entry, Order)
                claim.qty = min(claim.entry.qty, pit.auction.size - claim.entry.filled)
                claim.rule = "515A(a)(2)(iii)(M)"
            _trade_with_responses(pit, unrelated, claims[rank], rank)


def _trade_with_responses(pit: Pit, entry: Entry, claims: list[Share], rank: int) -> None:
    willing: list[Share] = []
    for claim in claims:
        other = claim.entry
        is_own = other.member == entry.member and other.origin == entry.origin == MARKET_MAKER
        if isinstance(other, Order) and other.tif == "aoc" and claim.qty > 0 and not is_own:
            willing.append(claim)
    shares: list[Share] = []
    pro_rata(entry.qty, willing, shares)
    for share in shares:
        pit.trade(entry, share.entry, share.qty, rank, share.rule, False)


def _solicit(pit: Pit, claims: dict[int, list[Share]]) -> None:
    """Rule 515A(b)(2)(iii): all or none, with others' interest or else with the solicited order."""
    agency, contra = pit.auction.agency, pit.auction.contra
    stop = contra.limit
    ranks = [r for r in sorted(claims, reverse=True) if r >= max(stop, contra.home.away.best)]
    improved = sum([total_of(claims[rank]) for rank in ranks if rank > stop])
    has_customer = any(
        entry.rank >= stop and entry.origin == PRIORITY_CUSTOMER for entry in contra.home.entries()
    )
    size = improved + (total_of(claims[stop]) if has_customer and stop in ranks else 0)
    if size >= agency.qty:
        for rank in ranks:
            for share in by_class_priority(pit, rank, claims[rank]):
                is_resting = share.entry.level is not None
                pit.trade(agency, share.entry, share.qty, rank, "515A(b)(2)(iii)", is_resting)
    elif not has_customer and contra.home.national_best() <= stop <= -agency.home.national_best():
        pit.trade(agency, contra, agency.qty, stop, "515A(b)(2)(iii)", False)
