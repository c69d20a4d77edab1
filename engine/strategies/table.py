"""A class's strategies, and the moments at which the simple market must call on them."""

from strikebook.engine.book import Book, BookSide, Entry, Order
from strikebook.engine.inputs import ReplaceOrder
from strikebook.engine.reasons import Reason
from strikebook.engine.strategies.messages import StockLimits
from strikebook.engine.strategies.stored import StockMatch
from strikebook.engine.strategies.strategy import Strategy


class StrategyTable:
    def __init__(self) -> None:
        self.by_number: dict[int, Strategy] = {}
        self.by_legs: dict[str, Strategy] = {}
        self.listed = 0
        self.in_auction: list[Strategy] = []
        self.unsettled: list[Book] = []
        """Series that complex interest has traded in or left, whose managed interest may move."""
        self.stock_bid = 0
        self.stock_ask = 0
        self.stock_limits = StockLimits()
        self.stock_matches: dict[int, StockMatch] = {}
        self.halted_matches: list[int] = []
        """Those that were with the broker during a halt."""

    def fill_derived(self, incoming: Entry, side: BookSide) -> None:
        """Trade with, or remove, the derived orders that are now alone at this side's best."""
        raise NotImplementedError

    def withdraw_derived(self, book: Book) -> None:
        raise NotImplementedError

    def interrupt(self, entry: Entry) -> None:
        """Simple interest has arrived in a leg of a strategy that is in an auction."""
        raise NotImplementedError

    def replace(self, request: ReplaceOrder, order: Order) -> None:
        raise NotImplementedError

    def stop(self, is_halting: bool, since: int) -> None:
        """The class is about to halt or close. Only auctions that began after `since` end now."""
        raise NotImplementedError

    def pull_quotes(self, member: str, reason: Reason) -> None:
        raise NotImplementedError
