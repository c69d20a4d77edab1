"""A class's recent trades, each with the market that Rule 521 would judge it by."""

from collections import deque
from typing import Final

from strikebook.engine.book import PRIORITY_CUSTOMER, PUBLIC_CUSTOMER, Book, BookSide, Entry, Order
from strikebook.engine.noted import Noted
from strikebook.engine.price_tables import is_wide
from strikebook.engine.prices import BUY, SECOND, price_of
from strikebook.engine.stored import LoggedTrade, Party
from strikebook.engine.strategies.strategy import StandIn

LOOK_BACK: Final = 10 * SECOND
PARTIES: Final = 2


class TradeLog:
    def __init__(self) -> None:
        self.trades: deque[LoggedTrade] = deque()
        self.most = 0
        self.noted = Noted([], [])
        self.spares_customers = True
        """Whether a Public Customer's order is valid even at a party's own firm."""

    def note_market(self, book: Book, now: int) -> None:
        spares = self.spares_customers
        noted = self.noted = Noted(_best_prices(book.bids, spares), _best_prices(book.asks, spares))
        bid, ask = noted.bids[0][0], noted.asks[0][0]
        noted.is_wide = is_wide(bid, ask)
        if book.is_trading:
            was_narrow = book.is_narrow or now - book.wide_since <= LOOK_BACK
            noted.is_valid = not (noted.is_wide and was_narrow) and not 0 < ask < bid
        else:
            noted.is_valid = not noted.is_wide and 0 < bid <= ask

    def bundle(self, first: int, is_reviewable: bool) -> None:
        """Rule 521.03: the trades from this number on are the legs of one execution."""
        for trade in reversed(self.trades):
            if trade.number < first:
                return
            trade.package = first
            trade.is_reviewable = is_reviewable

    def add(
        self,
        number: int,
        now: int,
        buy: Entry,
        sell: Entry,
        qty: int,
        price: int,
        in_limit_state: bool,
    ) -> None:
        book = buy.home.book
        noted = self.noted
        is_early = noted.is_wide and now - book.opened_at <= LOOK_BACK
        buyer, seller = _party(buy), _party(sell)
        self.trades.append(
            LoggedTrade(
                number,
                now,
                book.series,
                qty,
                price,
                buyer,
                seller,
                _without(noted.bids, buyer, seller) if noted.is_valid else 0,
                _without(noted.asks, buyer, seller) if noted.is_valid else 0,
                in_limit_state,
                book.opened_at if is_early else 0,
            )
        )
        while len(self.trades) > self.most:
            self.trades.popleft()

    def judge_on_receipt(
        self, agency: Order, first: int, earlier_price: int, unrelated: Entry | None
    ) -> None:
        """Rule 521(b): an agency order that got several prices goes by the NBBO that it met.

        Its auction's trades are numbered from `first`. The order that ended it keeps its own side.
        """
        met = agency.met
        if met is None:
            return
        is_buy = agency.home.side == BUY
        own: list[LoggedTrade] = []
        for trade in reversed(self.trades):
            if trade.number < first:
                break
            if _is(trade.buy if is_buy else trade.sell, agency):
                own.append(trade)
        if all(trade.price == (earlier_price or agency.last_price) for trade in own):
            return
        opened_at = agency.home.book.opened_at
        for trade in own:
            other = trade.sell if is_buy else trade.buy
            is_shared = isinstance(unrelated, Order) and _is(other, unrelated)
            if is_buy or not is_shared:
                trade.ask = _without(met.asks, trade.buy, trade.sell) if met.is_valid else 0
            if not is_buy or not is_shared:
                trade.bid = _without(met.bids, trade.buy, trade.sell) if met.is_valid else 0
            is_early = met.is_wide and trade.time - opened_at <= LOOK_BACK
            trade.opened_at = opened_at if is_early else 0

    def settle_opening(self, book: Book) -> None:
        """Before a book forgets an opening, apply Rule 521(b)(3)(B) to the trades after it."""
        if narrowed_soon(book):
            for trade in self.trades:
                if trade.series == book.series and is_early_for_customer(trade, book):
                    trade.bid = trade.ask = 0


def narrowed_soon(book: Book) -> bool:
    return book.opened_at != 0 and 0 <= book.narrowed_at - book.opened_at <= LOOK_BACK


def is_early_for_customer(trade: LoggedTrade, book: Book) -> bool:
    """Whether it is a Customer's trade in a wide market, just after the book's latest opening."""
    return trade.opened_at == book.opened_at and (trade.buy.is_customer or trade.sell.is_customer)


def _best_prices(side: BookSide, spares_customers: bool) -> list[tuple[int, str]]:
    """Best first: enough members' prices to pass over both parties', then the away market's."""
    found: list[tuple[int, str]] = []
    members: list[str] = []
    at = len(side.levels) - 1 if side.book.is_trading else -1
    while at >= 0 and len(members) <= PARTIES and side.levels[at].rank > side.away.best:
        entry = side.levels[at].first
        while entry is not None and len(members) <= PARTIES:
            owner = entry.member
            if spares_customers and entry.origin <= PUBLIC_CUSTOMER:
                owner = f"{owner} {entry.id}"
            if owner not in members and entry.shown > side.away.best:
                members.append(owner)
                found.append((price_of(entry.shown), owner))
            entry = entry.later
        at -= 1
    found.sort(reverse=side.side == BUY)
    found.append((price_of(side.away.best), ""))
    return found


def _without(prices: list[tuple[int, str]], buy: Party, sell: Party) -> int:
    """Rule 521(b)(2)(B): the parties' own quotes and orders are not valid."""
    own = (buy.member, sell.member, f"{buy.member} {buy.id}", f"{sell.member} {sell.id}")
    for price, owner in prices:
        if owner not in own:
            return price
    return 0


def _is(party: Party, entry: Entry) -> bool:
    return party.member == entry.member and party.id == entry.id


def _party(entry: Entry) -> Party:
    is_order = isinstance(entry, Order)
    limit = 0 if isinstance(entry, Order) and entry.is_market else price_of(entry.limit)
    if limit and isinstance(entry, Order) and entry.capped_from:
        limit = price_of(entry.capped_from)  # its own, not the put's; set from edition 3
    is_customer = entry.origin == PRIORITY_CUSTOMER
    slack = entry.slack if isinstance(entry, StandIn) and limit else None
    return Party(entry.member, entry.id, is_order, entry.origin, limit, is_customer, slack)
