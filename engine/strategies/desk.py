"""Hands what concerns a class's strategies to the process that owns it."""

from strikebook.engine.book import Book, BookSide, Entry, Order
from strikebook.engine.inputs import ReplaceOrder
from strikebook.engine.message import Message
from strikebook.engine.orders import Orders
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies import (
    auction,
    collar_timer,
    cprime,
    derived,
    evaluation,
    legging,
    listing,
    stock_options,
)
from strikebook.engine.strategies import orders as complex_orders
from strikebook.engine.strategies.messages import (
    ComplexQuote,
    ShowStrategy,
    StockLimits,
    StockQuote,
    StockReport,
)
from strikebook.engine.strategies.strategy import ComplexOrder, Strategy
from strikebook.engine.strategies.table import StrategyTable


class Desk(StrategyTable):
    def __init__(self, orders: Orders) -> None:
        super().__init__()
        self.orders = orders
        self.market = orders.market

    def handle(self, message: Message) -> bool:
        if isinstance(message, ComplexQuote):
            complex_orders.enter_quote(self.orders, message)
        elif isinstance(message, (StockQuote, StockLimits)):
            stock_options.follow_stock(self.market, message)
        elif isinstance(message, StockReport):
            stock_options.finish(self.orders, message)
        elif isinstance(message, ShowStrategy):
            listing.show(self.market, message)
        else:
            return False
        return True

    def fire_timers(self) -> None:
        market = self.market
        for strategy in sorted(self.in_auction, key=_ends_at):
            if strategy.is_in_auction() and _ends_at(strategy)[0] <= market.now:
                self._conclude(strategy, True)
        for strategy in self.by_number.values():
            if strategy.has_managed and not market.rulebook.has_auctions:
                collar_timer.advance(market, strategy)
            if 0 < strategy.held_until <= market.now:
                strategy.held_until = 0
                market.tape.touch(strategy.book)

    def touch_all(self) -> None:
        for strategy in self.by_number.values():
            if not strategy.is_idle():
                strategy.has_managed = True
                self.market.tape.touch(strategy.book)

    def drop_unused(self) -> None:
        open_orders = self.orders.open.values()
        used = [order.strategy for order in open_orders if isinstance(order, ComplexOrder)]
        listing.drop_unused(self.market, used)

    def fill_derived(self, incoming: Entry, side: BookSide) -> None:
        legging.fill_derived(self.market, incoming, side)

    def withdraw_derived(self, book: Book) -> None:
        derived.withdraw_from(self.market, book)

    def interrupt(self, entry: Entry) -> None:
        for strategy in sorted(self.in_auction, key=_ends_at):
            if strategy.prime is not None and strategy.has_leg(entry.home.book):
                cprime.interrupt_in_leg(self.market, strategy, strategy.prime, entry)

    def replace(self, request: ReplaceOrder, order: Order) -> None:
        assert isinstance(order, ComplexOrder)
        complex_orders.replace(self.orders, request, order)

    def stop(self, is_halting: bool, since: int) -> None:
        """Rule 518(d)(3), .05(a)(3): the close concludes an auction, and a halt abandons it."""
        for strategy in sorted(self.in_auction, key=_ends_at):
            began = _ends_at(strategy)[0] - self.market.settings.cprime_period
            if strategy.is_in_auction() and (began > since or strategy.prime is None or not since):
                self._conclude(strategy, not is_halting)
        while self.in_auction and not since:
            self._conclude(min(self.in_auction, key=_ends_at), False)
        for strategy in self.by_number.values():
            derived.withdraw_all(self.market, strategy)
            strategy.is_open = False
            if self.market.edition >= 3:
                collar_timer.stop(strategy)
        self.touch_all()

    def pull_quotes(self, member: str, reason: Reason) -> None:
        if self.by_number:
            self.orders.cancel_all(member, ("quote",), True, reason)

    def _conclude(self, strategy: Strategy, may_trade: bool) -> None:
        if strategy.prime is not None:
            cprime.conclude(self.market, strategy, None)
        else:
            auction.conclude(self.market, strategy, may_trade)
        evaluation.settle_legs(self.market)


def _ends_at(strategy: Strategy) -> tuple[int, int]:
    prime, exposure = strategy.prime, strategy.exposure
    ends_at = prime.ends_at if prime is not None else 0 if exposure is None else exposure.ends_at
    return ends_at, strategy.number
