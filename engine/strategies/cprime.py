"""Rule 515A.12: cPRIME. It allocates as PRIME does; its prices and what ends it are its own."""

from strikebook.engine import prime, reasons
from strikebook.engine.allocation import Share
from strikebook.engine.auction import Auction
from strikebook.engine.book import Entry, Order
from strikebook.engine.market import Market
from strikebook.engine.pit import Pit
from strikebook.engine.prices import NO_RANK, OUT_OF_REACH, rank_of
from strikebook.engine.strategies import auction as auctions
from strikebook.engine.strategies import implied, leg_prices, legging, priority, protections
from strikebook.engine.strategies.managed_interest import take
from strikebook.engine.strategies.matching import match
from strikebook.engine.strategies.messages import StrategyAuctionEnded, StrategyAuctionStarted
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy


class StrategyPit(Pit):
    def __init__(self, market: Market, auction: Auction, strategy: Strategy) -> None:
        super().__init__(market, auction)
        self.strategy = strategy

    def trade(
        self, one: Entry, other: Entry, qty: int, rank: int, rule: str, is_resting: bool
    ) -> None:
        """No trade is made where the legs cannot be priced, but the stop outlasts their moves."""
        price = rank_of(self.auction.contra.home.side, rank)
        prices = leg_prices.find(self.market, self.strategy, price)
        if prices is not None:
            match(self.market, one, other, qty, price, prices, rule)
            return
        stop = self.strategy.stop_prices
        table = self.market.strategies
        if self.strategy.shares and not table.stock_bid <= stop[-1] <= table.stock_ask:
            return
        if rank == self.auction.contra.limit and one is self.auction.agency:
            match(self.market, one, other, qty, price, stop, "515A.12(a)(i)")

    def improve_elsewhere(self, rank: int) -> None:
        """Rule 515A.12(a)(iv), (c)(ii): the legs trade at a price after all complex interest."""
        agency = self.auction.agency
        assert isinstance(agency, ComplexOrder)
        other = self.strategy.implied(1 - agency.home.side)
        while agency.qty and other.book > rank:
            units = min(
                agency.qty,
                legging.available(self.market, self.strategy, agency.home.side, legging.RESTING),
            )
            if units == 0 or other.book <= rank:
                return
            legging.leg_in(self.market, agency, units, legging.RESTING)
            implied.refresh(self.market, self.strategy)

    def take_better(self, entry: Entry, rank: int) -> None:
        assert isinstance(entry, ComplexOrder)
        take(self.market, entry, -rank - 1, True)

    def reach(self, entry: Entry) -> int:
        assert isinstance(entry, ComplexOrder)
        stop = rank_of(self.auction.contra.home.side, self.auction.contra.limit)
        return protections.reach_in_auction(self.market, entry, stop)

    def has_priority(self, entry: Entry) -> bool:
        return isinstance(entry, ComplexOrder) and priority.has_priority(entry)


def start(market: Market, strategy: Strategy, auction: Auction, prices: list[int]) -> None:
    agency = auction.agency
    side = agency.home.side
    auction.ends_at = market.now + market.settings.cprime_period
    auction.sequence = market.sequence
    auctions.begin(market, strategy, auction.ends_at)
    strategy.prime = auction
    strategy.stop_prices = prices
    market.tape.events.append(
        StrategyAuctionStarted(
            strategy.number, side, rank_of(side, agency.limit), 0, agency.qty, "cprime"
        )
    )


def respond(market: Market, auction: Auction, response: ComplexOrder) -> None:
    """Rule 515A.12(d)(ii)."""
    if response not in auction.responses:
        auction.responses.append(response)
    if response.limit + _best(response.strategy, auction.agency.home.side) >= 0:
        conclude(market, response.strategy, None)


def interrupt(market: Market, auction: Auction, order: ComplexOrder) -> None:
    """Rule 515A.12(d)(iii)-(iv): complex interest that is not a response has arrived."""
    strategy = order.strategy
    if order.home is auction.agency.home:
        ends = order.limit + _best_offered(strategy, auction) >= 0
    else:
        improves = any(order.limit > response.limit for response in auction.live_responses())
        ends = improves or order.limit + _best(strategy, auction.agency.home.side) >= 0
    if ends:
        conclude(market, strategy, order)


def interrupt_in_leg(market: Market, strategy: Strategy, auction: Auction, entry: Entry) -> None:
    """Rule 515A.12(d)(v)-(vii), before simple interest trades or rests.

    Interest that the agency order can leg into rests first, and `follow_legs` ends the auction.
    """
    implied.refresh(market, strategy)
    side = auction.agency.home.side
    ends = entry.limit + entry.home.opposite.national_best() >= 0
    if not ends and not (isinstance(entry, Order) and (entry.tif == "ioc" or entry.is_iso)):
        leg = next(leg for leg in strategy.legs if leg.book is entry.home.book)
        if leg.home(side) is entry.home:
            ends = (
                _implied_with(market, strategy, side, entry) + _best_offered(strategy, auction) >= 0
            )
        else:
            rank = _implied_with(market, strategy, 1 - side, entry)
            can_leg = legging.may_leg(market, strategy) and (
                entry.qty % leg.ratio == 0 or entry.qty >= auction.agency.qty * leg.ratio
            )
            ends = rank == auction.contra.limit or (rank > auction.contra.limit and not can_leg)
    if ends:
        conclude(market, strategy, None)


def follow_legs(market: Market, strategy: Strategy, auction: Auction) -> None:
    side = auction.agency.home.side
    is_locked = strategy.implied(side).book + _best_offered(strategy, auction) >= 0
    if is_locked or strategy.implied(1 - side).book >= auction.contra.limit:
        conclude(market, strategy, None)


def conclude(market: Market, strategy: Strategy, unrelated: ComplexOrder | None) -> None:
    auction = strategy.prime
    assert auction is not None
    implied.refresh(market, strategy)
    market.tape.events.append(StrategyAuctionEnded(strategy.number, "cprime"))
    pit = StrategyPit(market, auction, strategy)
    agency, contra = auction.agency, auction.contra
    ceiling = min(-agency.home.best, implied.managed_rank(market, strategy, contra.home.side))
    ceiling = max(contra.limit, ceiling)
    prime.improve(pit, _claims(pit, ceiling, True), unrelated, ceiling)
    if unrelated is not None and unrelated.home is agency.home:
        prime.trade_balance(pit, _claims(pit, ceiling, False), unrelated)
    for order in [agency, contra, *auction.responses]:
        if order.qty:
            market.tape.cancel(order, reasons.AUCTION_REMAINDER)
    strategy.stop_prices = []
    auctions.release_legs(market, strategy)


def _claims(pit: StrategyPit, ceiling: int, with_book: bool) -> dict[int, list[Share]]:
    auction = pit.auction
    claims: dict[int, list[Share]] = {}
    book = auction.contra.home.entries() if with_book else []
    for entry in sorted([*book, *auction.live_responses()], key=lambda entry: entry.stamp):
        is_resting = entry.level is not None
        rank = min(min(pit.reach(entry), ceiling), entry.rank if is_resting else OUT_OF_REACH)
        size = entry.qty if is_resting else min(entry.qty, auction.size)
        claims.setdefault(rank, []).append(Share(entry, size, ""))
    return claims


def _best(strategy: Strategy, side: int) -> int:
    """Of the icEBBO and the Strategy Book."""
    return max(strategy.implied(side).book, strategy.book.side(side).best)


def _best_offered(strategy: Strategy, auction: Auction) -> int:
    """The best rank opposite the agency order."""
    contra = auction.contra
    return max(max(contra.limit, auction.best_response()), _best(strategy, contra.home.side))


def _implied_with(market: Market, strategy: Strategy, side: int, entry: Entry) -> int:
    """That side of the icEBBO, were this entry to rest."""
    net = implied.stock_rank(market, strategy, side)
    for leg in strategy.legs:
        home = leg.home(side)
        rank = max(home.best, entry.limit if home is entry.home else NO_RANK)
        net = implied.plus(net, leg.ratio, home, rank)
    return net
