"""Rule 2040: a Qualified Floor Order, in a series or a strategy, executes whole or is rejected."""

from typing import Final

from strikebook.engine.book import PRIORITY_CUSTOMER, Order
from strikebook.engine.events import Accepted
from strikebook.engine.execution import trade
from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.floor.plan import Plan
from strikebook.engine.market import Market
from strikebook.engine.orders import Orders, key_of
from strikebook.engine.prices import BUY, CENT, MAX_PRICE, OUT_OF_REACH, rank_of
from strikebook.engine.reasons import Reason
from strikebook.engine.settlement import settle
from strikebook.engine.strategies import implied, leg_prices
from strikebook.engine.strategies.matching import match
from strikebook.engine.strategies.strategy import ComplexOrder

LARGE_ORDER: Final = 100
LARGE_SHARE: Final = 50

NOT_HELD: Final = Reason("2040(a)", "this Floor Broker does not hold both sides in one option")
CUSTOMER_AS_CONTRA: Final = Reason("2030(e)(2)", "a lone Priority Customer must initiate")
MEETS_ITSELF: Final = Reason("2030(d)", "a market maker would trade with itself")
NOT_OPEN: Final = Reason("2040(a)(5)", "the option is not open for trading")
NOT_GUARANTEED: Final = Reason("2040(a)(1)", "the other side does not cover the whole order")
OUTSIDE_LIMIT: Final = Reason("2040(a)", "the price is outside an order's limit")
TRADES_THROUGH: Final = Reason("2040(c)", "the price passes the NBBO, the book or a collar")
SURRENDER: Final = Reason("2040(h)", "the book has priority for more than the surrender size")
NOT_ALLOCATED: Final = Reason("2040.09", "the order that it answered has traded")


class Floor:
    """A series' side of a QFO. Its ranks are on the contra's side."""

    def __init__(self, market: Market, order: Order) -> None:
        self.market = market
        self.order = order
        self.least_leg = 1
        self.most_leg = 1
        """The contracts that one unit of the order has in its smallest and its largest leg."""

    def rank_for(self, price: int) -> int:
        return rank_of(1 - self.order.home.side, price)

    def around(self, rank: int) -> tuple[int, int]:
        """The valid ranks at or above this one, and at or below it."""
        ticks = self.market.ticks
        low = ticks.floor(abs(rank))
        high = low if low == abs(rank) else ticks.above(low)
        return (high, low) if self.order.home.side != BUY else (-low, -high)

    def best(self) -> int:
        """The highest rank that passes nobody with priority on the initiating order's own side."""
        home = self.order.home
        rank = min(-home.best, -home.away.best)
        if implied.has_customer_at(home, -rank):
            rank -= 1
        return self.around(min(rank, -self.market.ticks.low if home.side == BUY else MAX_PRICE))[1]

    def can_trade(self, rank: int) -> bool:
        home = self.order.home
        price = self.rank_for(rank)
        is_valid = 0 < price <= min(MAX_PRICE, home.book.bids.ceiling)
        return is_valid and rank >= home.opposite.away.best

    def execute(self, plan: Plan) -> None:
        market = self.market
        book = self.order.home.book
        market.log.note_market(book, market.now)
        for part in plan.parts:
            is_resting = part.entry.level is not None
            trade(market, self.order, part.entry, part.qty, abs(part.rank), part.rule, is_resting)
        market.tape.touch(book)
        settle(market, book)


class StrategyFloor(Floor):
    def __init__(self, market: Market, order: ComplexOrder) -> None:
        super().__init__(market, order)
        self.strategy = order.strategy
        self.scale = order.scale
        self.least_leg = self.strategy.leg_step // CENT
        self.most_leg = max([leg.ratio for leg in self.strategy.legs])
        implied.refresh(market, self.strategy)

    def rank_for(self, price: int) -> int:
        return rank_of(1 - self.order.home.side, price // self.scale)

    def around(self, rank: int) -> tuple[int, int]:
        step = self.strategy.step
        return rank + -rank % step, rank - rank % step

    def best(self) -> int:
        home = self.order.home
        rank = -home.best - (self.strategy.step if implied.has_customer_at(home, home.best) else 0)
        managed = implied.managed_rank(self.market, self.strategy, 1 - home.side)
        return self.around(min(min(rank, managed), self._collar(1 - home.side)))[1]

    def can_trade(self, rank: int) -> bool:
        return -rank <= self._collar(self.order.home.side) and self._leg_prices(rank) is not None

    def execute(self, plan: Plan) -> None:
        for part in plan.parts:
            prices = self._leg_prices(part.rank)
            assert prices is not None
            price = rank_of(1 - self.order.home.side, part.rank)
            match(self.market, self.order, part.entry, part.qty, price, prices, part.rule)

    def _collar(self, side: int) -> int:
        """Rule 518(c)(2)(ii): one side's MPC price. A wide market sets none."""
        mpc: int = self.market.settings.mpc
        strategy = self.strategy
        return OUT_OF_REACH if strategy.is_wide else mpc - strategy.implied(1 - side).national

    def _leg_prices(self, rank: int) -> list[int] | None:
        return leg_prices.find(self.market, self.strategy, rank_of(1 - self.order.home.side, rank))


def enter(orders: Orders, request: FloorTrade) -> None:
    market = orders.market
    order = _held(orders, request.member, request.owner, request.id)
    contra = _held(orders, request.member, request.contra_owner, request.contra)
    if order is None or (
        request.contra and (contra is None or contra.home is not order.home.opposite)
    ):
        market.tape.reject(request.ref, request.member, request.id, NOT_HELD)
        return
    floor = (
        StrategyFloor(market, order) if isinstance(order, ComplexOrder) else Floor(market, order)
    )
    responses = [
        other
        for other in orders.open.values()
        if other.tif == "outcry" and other.home is order.home.opposite and other.qty
    ]
    responses.sort(key=lambda response: response.stamp)
    # Rule 2030(d)(1): a maker is not in the crowd while a broker represents it.
    held = [order] if contra is None else [order, contra]
    crowd = [r for r in responses if not any(r.is_same_maker(own) for own in held)]
    plan = Plan(order, contra, crowd, request.crowd)
    reason = _fill_in(floor, plan, floor.rank_for(request.price))
    if reason is None and plan.surrendered() > request.surrender * _factor(order):
        reason = SURRENDER
    if reason is not None:
        market.tape.reject(request.ref, request.member, request.id, reason)
        return
    market.tape.events.append(Accepted(request.ref, request.member, request.id, "qfo"))
    floor.execute(plan)
    for other in responses if contra is None else [contra, *responses]:
        orders.end(other, NOT_ALLOCATED)


def _fill_in(floor: Floor, plan: Plan, rank: int) -> Reason | None:
    order, contra = plan.order, plan.contra
    first, second = floor.around(rank)
    if not order.home.book.is_trading:
        return NOT_OPEN
    if contra is not None and contra.qty < order.qty:
        return NOT_GUARANTEED
    if contra is not None and contra.origin == PRIORITY_CUSTOMER != order.origin:
        return CUSTOMER_AS_CONTRA
    if order.limit + second < 0 or (contra is not None and contra.limit < first):
        return OUTSIDE_LIMIT
    best = floor.best()
    if first > best or not (floor.can_trade(first) and floor.can_trade(second)):
        return TRADES_THROUGH
    plan.is_guaranteed = order.qty * floor.most_leg >= floor.market.settings.floor_guarantee_size
    # Rule 2040.07: a fraction of a contract goes to the price that favours the initiating side.
    size = order.qty if first == second else -(-order.qty * (rank - second) // (first - second))
    plan.place(size, first, best)
    if size < order.qty:
        _place_second(floor, plan, size, first, second)
    if plan.left:
        return NOT_GUARANTEED
    if any(order.is_same_maker(part.entry) for part in plan.parts):
        return MEETS_ITSELF
    return None if all(floor.can_trade(part.rank) for part in plan.parts) else TRADES_THROUGH


def _place_second(floor: Floor, plan: Plan, size: int, first: int, second: int) -> None:
    """Rule 2040(i)(1)-(3), (6)."""
    order = plan.order
    home = order.home
    is_large = order.qty * floor.least_leg >= LARGE_ORDER
    is_tight = (home.best, home.opposite.best) == (-first, second)
    has_customer = implied.has_customer_at(home, -first) or implied.has_customer_at(
        home.opposite, second
    )
    earned = [] if is_tight and has_customer else plan.traded_at(first)
    large = [share for share in earned if is_large and share.qty * floor.least_leg >= LARGE_SHARE]
    small = [] if isinstance(order, ComplexOrder) else [s for s in earned if s not in large]
    plan.place_second(order.qty - size, second, large, small)


def _held(orders: Orders, broker: str, member: str, id: str) -> Order | None:
    order = orders.open.get(key_of(member, id))
    is_held = order is not None and order.tif == "floor" and order.directed == broker
    return order if order is not None and is_held and order.qty else None


def _factor(order: Order) -> int:
    return abs(order.scale) if isinstance(order, ComplexOrder) else 1
