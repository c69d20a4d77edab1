"""Rule 515A: responses to an auction, what ends it early, and its conclusion."""

from strikebook.engine import reasons
from strikebook.engine.allocation import Share, pro_rata, total_of
from strikebook.engine.auction import Auction
from strikebook.engine.book import PRIORITY_CUSTOMER, Book, Entry, Order
from strikebook.engine.events import AuctionEnded
from strikebook.engine.execution import trade
from strikebook.engine.market import Market
from strikebook.engine.prices import CENT, price_of
from strikebook.engine.prime_allocation import allocate, claims_by_rank, customers_first, in_tiers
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
        improves = bool(auction.live_responses()) and entry.limit > auction.best_response()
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
    """In a halt, only the contra and the responses take part."""
    agency = auction.agency
    book = agency.home.book
    del market.auctions[book.series]
    book.is_busy = False
    market.tape.touch(book)
    market.tape.events.append(AuctionEnded(book.series, agency.member, agency.id, is_halting))
    market.log.note_market(book, market.now)
    # No response trades through the market on the agency's side, but the stop price always holds.
    ceiling = max(auction.contra.limit, -agency.home.national_best())
    claims = claims_by_rank(auction, ceiling, not is_halting)
    if auction.is_solicitation:
        _solicit(market, auction, claims)
    else:
        _improve(market, auction, claims, unrelated, ceiling)
        if unrelated is not None and unrelated.home is agency.home and not unrelated.post_only:
            _trade_balance(market, auction, unrelated, ceiling)
    for order in [agency, auction.contra, *auction.responses]:
        if order.qty:
            market.tape.cancel(order, reasons.AUCTION_REMAINDER)
    if not is_halting:
        settle(market, book)


def _improve(
    market: Market,
    auction: Auction,
    claims: dict[int, list[Share]],
    unrelated: Entry | None,
    ceiling: int,
) -> None:
    agency = auction.agency
    stop = auction.contra.limit
    midpoint = stop - 1
    if isinstance(unrelated, Order) and unrelated.home is not agency.home:
        midpoint = _midpoint(auction, unrelated, ceiling)
    for rank in sorted({stop, midpoint, *claims}, reverse=True):
        if rank == midpoint and unrelated is not None and agency.qty and rank >= stop:
            rule = "515A(a)(2)(iii)(F)" if unrelated.limit >= ceiling else "515A(a)(2)(iii)(G)"
            trade(
                market,
                unrelated,
                agency,
                min(agency.qty, unrelated.qty),
                price_of(rank),
                rule,
                False,
            )
        if rank >= stop and agency.qty and (rank == stop or rank in claims):
            _trade_at(market, auction, rank, claims.get(rank, []))


def _midpoint(auction: Auction, unrelated: Order, ceiling: int) -> int:
    """Rule 515A(a)(2)(iii)(F), (G). Both round the same way: to the agency order's gain."""
    best = min(ceiling, max(auction.contra.limit, auction.best_response()))
    doubled = best + min(unrelated.limit, ceiling)
    return min(unrelated.limit, -(-doubled // (2 * CENT)) * CENT)


def _trade_at(market: Market, auction: Auction, rank: int, claims: list[Share]) -> None:
    """Rule 515A(a)(2)(iii)(K): nobody trades ahead of a customer on the agency's side."""
    agency = auction.agency
    locked = [
        entry
        for entry in agency.home.entries()
        if entry.rank == -rank and entry.origin == PRIORITY_CUSTOMER
    ]
    is_enough = total_of(claims) >= agency.qty + sum([entry.qty for entry in locked])
    price = price_of(rank if is_enough or not locked else max(rank - CENT, auction.contra.limit))
    for share in allocate(market, auction, rank, [Share(c.entry, c.qty, "") for c in claims]):
        trade(
            market, agency, share.entry, share.qty, price, share.rule, share.entry.level is not None
        )
    for customer in locked:
        _trade_with_responses(
            market, auction, customer, [c.entry for c in claims], rank, "515A(a)(2)(iii)(K)"
        )


def _trade_balance(market: Market, auction: Auction, unrelated: Entry, ceiling: int) -> None:
    """Rule 515A(a)(2)(iii)(M): what is left of the responses meets the order that ended it."""
    claims = claims_by_rank(auction, ceiling, False)
    side = auction.contra.home
    for rank in sorted(claims, reverse=True):
        if min(unrelated.limit, unrelated.protection) + rank >= 0 and rank >= max(
            side.best, side.away.best
        ):
            responses = [claim.entry for claim in claims[rank]]
            _trade_with_responses(market, auction, unrelated, responses, rank, "515A(a)(2)(iii)(M)")


def _trade_with_responses(
    market: Market, auction: Auction, entry: Entry, responses: list[Entry], rank: int, rule: str
) -> None:
    claims: list[Share] = []
    for response in responses:
        if isinstance(response, Order) and response.tif == "aoc":
            claims.append(Share(response, min(response.qty, auction.size - response.filled), rule))
    shares: list[Share] = []
    pro_rata(entry.qty, [claim for claim in claims if claim.qty > 0], shares)
    for share in shares:
        trade(market, entry, share.entry, share.qty, price_of(rank), rule, False)


def _solicit(market: Market, auction: Auction, claims: dict[int, list[Share]]) -> None:
    """Rule 515A(b)(2)(iii): all or none, with others' interest or else with the solicited order."""
    agency, contra = auction.agency, auction.contra
    stop = contra.limit
    ranks = [r for r in sorted(claims, reverse=True) if r >= max(stop, contra.home.away.best)]
    improved = sum([total_of(claims[rank]) for rank in ranks if rank > stop])
    has_customer = any(
        entry.rank >= stop and entry.origin == PRIORITY_CUSTOMER for entry in contra.home.entries()
    )
    size = improved + (total_of(claims[stop]) if has_customer and stop in ranks else 0)
    if size >= agency.qty:
        for rank in ranks:
            shares: list[Share] = []
            left = agency.qty - customers_first(agency.qty, claims[rank], shares)
            others = [claim for claim in claims[rank] if claim.entry.origin != PRIORITY_CUSTOMER]
            in_tiers(market, auction, rank, left, others, shares)
            for share in shares:
                is_resting = share.entry.level is not None
                trade(
                    market,
                    agency,
                    share.entry,
                    share.qty,
                    price_of(rank),
                    "515A(b)(2)(iii)",
                    is_resting,
                )
    elif not has_customer and contra.home.national_best() <= stop <= -agency.home.national_best():
        trade(market, agency, contra, agency.qty, price_of(stop), "515A(b)(2)(iii)", False)
