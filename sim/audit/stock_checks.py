"""The auditor's checks of one stock: priority, trade-throughs, bands, short sales and the quote."""

from typing import Final

from strikebook.engine.equities.messages import NewStockOrder, PegSuspended, ReplaceStockOrder
from strikebook.engine.equities.settings import StockSettings
from strikebook.engine.events import (
    Abbos,
    AwayFill,
    Booked,
    Cancelled,
    Closed,
    Fill,
    Halted,
    Opened,
    Returned,
    Routed,
    Tops,
    Trade,
)
from strikebook.engine.inputs import ReplaceOrder
from strikebook.engine.message import Message
from strikebook.engine.prices import BUY, DOLLAR, SELL
from strikebook.engine.strategies.messages import StockLimits
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.market_checks import is_better
from strikebook.sim.audit.stock_book import Interest, Queues

OPENING: Final = "2615(b)"
NEW_TIMESTAMPS: Final = ("2622(e)(5)", "2611(b)(2)")
"""The rules that send an order to the back of its queue though its prices stay."""


class StockChecks:
    def __init__(self, findings: Findings, symbol: str) -> None:
        self.findings = findings
        self.symbol = symbol
        self.settings = StockSettings()
        self.limits = StockLimits()
        self.orders: dict[str, Interest] = {}
        self.sides = [Queues(True), Queues(False)]
        self.away = [0, 0]
        self.published = [(0, 0), (0, 0)]
        self.is_open = False
        self.opening_price = 0
        self.places = 0
        self.title = ""
        self.rule = ""
        self.taker: Interest | None = None

    def accepted(self, request: Message | None) -> None:
        if isinstance(request, NewStockOrder):
            self.orders[f"{request.member} {request.id}"] = Interest(request)
        elif isinstance(request, ReplaceOrder):
            order = self.orders.get(f"{request.member} {request.id}")
            if order is not None:
                self._replace(order, request)

    def follow(self, news: Message) -> None:
        if isinstance(news, (Booked, Fill, Cancelled, Routed, AwayFill, Returned, PegSuspended)):
            key = f"{news.member} {news.id}"
            order = self.orders.get(key)
            if order is not None:
                self._follow_order(order, news)
                if order.qty + order.routed == 0:
                    del self.orders[key]
        elif isinstance(news, Tops):
            self._check_quote(news.sides)
        elif isinstance(news, Trade):
            self._check_trade(news)
        elif isinstance(news, Abbos):
            self.away[news.sides[0]] = news.sides[1]
        elif isinstance(news, StockLimits):
            self.limits = news
        elif isinstance(news, Opened):
            self.is_open = True
            self.opening_price = 0
        elif isinstance(news, (Halted, Closed)):
            self.is_open = False
            for resting in self.orders.values():
                self.sides[resting.side].remove(resting)

    def _follow_order(self, order: Interest, news: Message) -> None:
        queues = self.sides[order.side]
        if isinstance(news, Booked):
            self._book(order, news)
        elif isinstance(news, Fill):
            self._check_fill(order, news)
            queues.resize(order, -news.qty)
        elif isinstance(news, Cancelled):
            order.size -= news.qty
            queues.resize(order, -news.qty)
        elif isinstance(news, Routed):
            self._check_route(order, news.price)
            order.routed += news.qty
            queues.resize(order, -news.qty)
        elif isinstance(news, Returned):
            order.routed -= news.qty
            queues.resize(order, news.qty)
        elif isinstance(news, AwayFill):
            order.routed -= news.qty
        else:
            queues.remove(order)

    def _replace(self, order: Interest, request: ReplaceOrder) -> None:
        """Rule 2616(a)(5)."""
        size: int = request.qty or order.size
        limit: int = request.price or order.limit
        mark: str = request.mark if isinstance(request, ReplaceStockOrder) else ""
        is_remarked = size == order.size and mark not in ("", order.mark)
        if limit != order.limit or not (size < order.size or is_remarked):
            self.sides[order.side].remove(order)
            order.is_iso = False
        self.sides[order.side].resize(order, size - order.size)
        order.size, order.limit, order.mark = size, limit, mark or order.mark

    def _book(self, order: Interest, news: Booked) -> None:
        price: int = news.price
        shown: int = news.shown
        side = order.side
        falls_back = price == shown == order.shown and news.rule == "2614(g)(1)(B)"
        stays = price == order.price and not (shown and is_better(side, shown, order.shown))
        if not (falls_back or stays) or (shown == order.shown and news.rule in NEW_TIMESTAMPS):
            self.places += 1
            order.place = self.places
        if is_better(side, price, order.limit):
            self.findings.add("limit", f"{order.name} rests beyond its limit")
        if self._passes_band(side, price):
            self.findings.add("bands", f"{order.name} rests beyond its price band")
        if shown and (order.terms.hidden or order.terms.midpoint):
            self.findings.add("display", f"non-displayed {order.name} is displayed")
        if shown and (not order.shown or is_better(side, shown, order.shown)):
            self._check_display(order, shown, news.rule)
        if shown != order.shown and side == SELL:
            order.was_above_bid = shown > self._national_bid()
        self.sides[side].remove(order)
        self.sides[side].add(order, price, shown)

    def _check_display(self, order: Interest, shown: int, rule: str) -> None:
        """Rules 2624 and 2614(g)(3). An odd lot may join this venue's quote in a locked market."""
        side = order.side
        away = self.away[1 - side]
        is_exempt = order.is_iso or rule == "2611(b)(1)(C)"
        if away and not is_better(side, away, shown) and not is_exempt:
            self.findings.add("display", f"{order.name} locks or crosses an away quote")
        if self._is_restricted(order) and shown <= self._national_bid():
            self.findings.add("short sale", f"{order.name} is displayed at or below the best bid")

    def _check_quote(self, sides: list[int]) -> None:
        for at in range(0, len(sides), 5):
            self.published[sides[at]] = (sides[at + 1], sides[at + 2])
        bids, asks = self.sides[BUY], self.sides[SELL]
        lot: int = self.settings.round_lot
        if self.published != [bids.quote(lot), asks.quote(lot)]:
            self.findings.add("display", f"the quote in {self.symbol} is not that of its orders")
        if bids.displayed and asks.displayed and max(bids.displayed) >= min(asks.displayed):
            self.findings.add("display", f"{self.symbol} displays a locked or crossed market")

    def _check_trade(self, trade: Trade) -> None:
        self.title = f"trade {trade.number} in {self.symbol}"
        self.rule = trade.rule
        self.taker = None
        if not self.is_open:
            self.findings.add("halt", f"{self.title} took place while trading was halted")
        if not self.limits.low <= trade.price <= self.limits.high:
            self.findings.add("bands", f"{self.title} was outside the price bands")
        if trade.rule == OPENING:
            if self.opening_price not in (0, trade.price):
                self.findings.add("opening", f"{self.title} was at a second opening price")
            self.opening_price = trade.price

    def _check_fill(self, order: Interest, fill: Fill) -> None:
        """The order that takes liquidity has the first fill."""
        price: int = fill.price
        taker = self.taker
        self.taker = order
        is_displayed = fill.resting and order.shown == order.price
        away = self.away[1 - order.side]
        # A displayed order that an away market has crossed stands its ground, and an opening may
        # be at the midpoint of a second ago.
        is_exempt = is_displayed or (taker is None and order.is_iso) or self.rule == OPENING
        if away and is_better(order.side, price, away) and not is_exempt:
            self.findings.add("trade-through", f"{self.title} passed a better away price")
        is_odd_lot = fill.resting and order.shown != 0 and order.qty < self.settings.round_lot
        is_cleared = order.was_above_bid and (is_displayed or is_odd_lot)
        is_tested = self._is_restricted(order) and not is_cleared
        if is_tested and price <= self._national_bid():
            self.findings.add("short sale", f"{self.title} was at or below the best bid")
        if taker is None:
            self._check_removal(order, price)
            return
        if taker.terms.stp and order.terms.stp and taker.terms.member == order.terms.member:
            self.findings.add("self-trade", f"{self.title} was between one member's orders")
        if self.rule != OPENING:
            self._check_priority(order, price)

    def _check_removal(self, taker: Interest, price: int) -> None:
        cost: int = self.settings.take_fee + self.settings.make_rebate
        if taker.terms.post_only and price >= DOLLAR and abs(taker.limit - price) < cost:
            self.findings.add("post-only", f"{taker.name} removed liquidity at a loss")

    def _check_priority(self, order: Interest, price: int) -> None:
        if not order.price:
            self.findings.add("priority", f"{self.title} was with {order.name}, not on the book")
            return
        first = self.sides[order.side].first()
        if first is not order:
            self.findings.add("priority", f"{self.title} skipped {first.name}")
        if price != order.price and self.rule != "2617(a)(4)(D)":
            self.findings.add("priority", f"{self.title} was not at the resting order's price")

    def _check_route(self, order: Interest, price: int) -> None:
        terms = order.terms
        if terms.dnr or terms.iso or terms.post_only or terms.midpoint:
            self.findings.add("routes", f"{order.name} is not routable, and was routed")
        if self._is_restricted(order):
            self.findings.add("short sale", f"{order.name} was routed under the restriction")
        if self._passes_band(order.side, price):
            self.findings.add("bands", f"{order.name} was routed beyond its price band")

    def _passes_band(self, side: int, price: int) -> bool:
        return is_better(side, price, self.limits.high if side == BUY else self.limits.low)

    def _is_restricted(self, order: Interest) -> bool:
        return order.mark == "short" and self.limits.is_restricted

    def _national_bid(self) -> int:
        return max(self.away[BUY], self.sides[BUY].quote(self.settings.round_lot)[0])
