"""The audit of one class. It streams, and knows only messages: none of the engine's matching.

It keeps each member's open interest from the requests that were accepted, and holds every fill,
cancel and displayed price against that and against the ABBO that the class said it knew.
"""

from typing import Final, cast

from strikebook.actors.messages import AddMaker
from strikebook.engine.events import (
    Abbos,
    Accepted,
    Adjusted,
    AwayFill,
    Booked,
    Cancelled,
    Closed,
    Correction,
    Fill,
    Halted,
    IsoReceived,
    LimitStateChanged,
    Opened,
    Purged,
    Quoted,
    QuoteRemoved,
    QuoteRepriced,
    Rejected,
    Returned,
    Routed,
    SideBlocked,
    Statement,
    Tops,
    Trade,
)
from strikebook.engine.inputs import (
    BulkQuote,
    Equote,
    ListClass,
    ListSeries,
    NewOrder,
    PairedOrder,
    Reenter,
    ReplaceOrder,
    ResetSides,
)
from strikebook.engine.message import Message
from strikebook.engine.strategies.messages import (
    ComplexQuote,
    StockFill,
    StockPending,
    StrategyFill,
)
from strikebook.routing.messages import AwayQuotes
from strikebook.sim.audit.answers import REQUESTS, Answers, Request
from strikebook.sim.audit.ledger import Findings, OrderRecord, QuoteRecords, records_of, sides_of
from strikebook.sim.audit.market_checks import MarketChecks, is_better
from strikebook.sim.audit.reconciliation import reconcile
from strikebook.sim.audit.strategy_checks import StrategyChecks
from strikebook.sim.audit.tally import Tally

COUNTED_PURGES: Final = {
    "612(b)(1)": "triggers",
    "612.02(a)": "locks",
    "612.02(b)": "locks",
    "519C(b)": "locks",
}


class ClassAudit:
    def __init__(self, findings: Findings, tally: Tally, symbol: str) -> None:
        self.findings = findings
        self.tally = tally
        self.symbol = symbol
        self.market = MarketChecks(findings)
        self.corrections_due = 0
        self.answers = Answers(findings, tally)
        self.orders: dict[str, OrderRecord] = {}
        self.quotes: dict[str, QuoteRecords] = {}
        self.strategies = StrategyChecks(findings, self.market, self.quotes)
        self.accepted = 0
        self.trade: Trade | None = None
        self.sides_filled: list[int] = []
        self.is_sweep = False
        self.messages = 0
        self.trades = 0
        self.routed = 0
        self.last_trade = 0
        self.is_reconciled = False

    def sent(self, messages: list[Message]) -> None:
        for message in messages:
            if isinstance(message, (BulkQuote, AwayQuotes)):
                self.messages += len(message.sides) // 3
                if isinstance(message, BulkQuote):
                    self.answers.awaited[message.ref] = message
            elif type(message) in REQUESTS:
                request = cast(Request, message)
                self.messages += 1
                self.answers.awaited[request.ref] = request
            elif isinstance(message, ListSeries):
                self.market.list_series(message)
            elif isinstance(message, ListClass):
                self.market.configure(message.settings)
            elif isinstance(message, AddMaker):
                self._quotes_of(message.member).is_appointed = True

    def received(self, messages: list[Message]) -> None:
        for message in messages:
            if isinstance(message, Quoted):
                self._quoted(message.ref, message.first, message.count, True)
            elif isinstance(message, Tops):
                self.strategies.settle()
                self.market.displayed(message.sides)
            elif isinstance(message, Fill):
                self._fill(message)
            elif isinstance(message, Trade):
                self._trade(message)
            elif isinstance(message, Accepted):
                self._accepted(message)
            elif isinstance(message, Abbos):
                self.market.away(message.sides)
            elif isinstance(message, Rejected):
                self._rejected(message)
            elif isinstance(message, (Booked, Cancelled, Routed, AwayFill, Returned)):
                self._order_news(message)
            elif isinstance(message, (StrategyFill, StockFill, StockPending)):
                self._strategy_news(message)
            else:
                self._class_news(message)

    def finish(self) -> None:
        self._end_trade()
        self.strategies.settle()
        for order in self.orders.values():
            if order.routed:
                self.findings.add_lost("routes", f"{order.name} still has {order.routed} away")
        if self.corrections_due:
            self.findings.add_lost("corrections", "one did not reach both members")
        self.answers.finish()

    def _accepted(self, answer: Accepted) -> None:
        request = self.answers.passed(answer.ref)
        self.accepted += 1
        if isinstance(request, (NewOrder, Equote, PairedOrder)):
            for key, record in records_of(request).items():
                record.number = self.accepted
                record.is_equote = record.is_equote or answer.ref == 0
                self.orders[key] = record
            self._check_entry(self.orders[f"{request.member} {request.id}"])
        elif isinstance(request, ComplexQuote):
            self.orders.update(sides_of(request))
        elif isinstance(request, Reenter):
            self._quotes_of(request.member).is_purged = False
            self.tally.add(request.member, "reentries", self.symbol, 1)
        elif isinstance(request, ResetSides):
            self._quotes_of(request.member).blocked_slots = []
        elif isinstance(request, ReplaceOrder):
            order = self._order(request.member, request.id)
            if order is not None and order.spread is not None:
                order.spread.reprice(request.price)
                self._replace(order, (request.qty or 0) * order.spread.factor or order.size, 1)
            elif order is not None:
                self._replace(order, request.qty or order.size, request.price or order.limit)

    def _check_entry(self, order: OrderRecord) -> None:
        market = self.market
        if order.tif == "prime" and order.spread is None:
            market.check_stop(order)
        is_open = order.spread is not None or market.is_open[order.slot >> 1]
        if order.limit == 0 and market.in_limit_state and is_open:
            self.findings.add("limit state", f"market {order.name} was accepted in one")

    def _replace(self, order: OrderRecord, size: int, limit: int) -> None:
        order.here += size - order.size
        if size >= order.size or limit != order.limit:
            order.number = self.accepted
            self.market.unbook(order)
        order.size = size
        order.limit = limit

    def _rejected(self, answer: Rejected) -> None:
        if answer.index is None:
            self.answers.passed(answer.ref)
        elif isinstance(quote := self.answers.awaited.get(answer.ref), ComplexQuote):
            sides = [side for at, side in enumerate(quote.sides) if at != answer.index]
            self.answers.awaited[answer.ref] = ComplexQuote(
                quote.ref, quote.member, quote.legs, sides
            )
        else:
            self._quoted(answer.ref, answer.index, 1, False)

    def _quoted(self, ref: int, first: int, count: int, is_accepted: bool) -> None:
        bulk = self.answers.awaited.get(ref)
        if not isinstance(bulk, BulkQuote):
            self.answers.take(ref)
            return
        sides = bulk.sides
        end = self.answers.take_sides(bulk, first, count)
        quotes = self._quotes_of(bulk.member)
        entered = 0
        for at in range(3 * first, 3 * end, 3):
            slot = sides[at]
            if 0 <= slot < len(quotes.sizes):
                if quotes.repriced and quotes.prices[slot] != sides[at + 1]:
                    quotes.repriced.pop(slot, 0)
                is_cut = quotes.prices[slot] == sides[at + 1] and sides[at + 2] < quotes.sizes[slot]
                if self.market.is_by_time and not is_cut:
                    self.accepted += 1
                    quotes.numbers[slot] = self.accepted
                quotes.prices[slot] = sides[at + 1]
                quotes.sizes[slot] = sides[at + 2] if is_accepted else 0
                if quotes.sizes[slot]:
                    entered += 1
                    self.market.check_quote(bulk.member, quotes, slot)
        self.tally.add(bulk.member, "quotes", self.symbol, entered)

    def _trade(self, trade: Trade) -> None:
        self._end_trade()
        if trade.number <= self.last_trade:
            self.findings.add_duplicated("trades", f"{self.market.title(trade)} was reported again")
        elif trade.number > self.last_trade + 1:
            self.findings.add_lost(
                "trades", f"the trade before {self.market.title(trade)} is missing"
            )
        self.last_trade = trade.number
        self.trades += 1
        self.trade = trade
        self.is_sweep = False
        self.market.check_trade(trade, self.strategies.owes_stock())

    def _end_trade(self) -> None:
        trade = self.trade
        if trade is not None and sorted(self.sides_filled) != [0, 1]:
            self.findings.add(
                "sides", f"{self.market.title(trade)} lacks one buyer's and one seller's fill"
            )
        self.trade = None
        self.sides_filled = []

    def _fill(self, fill: Fill) -> None:
        trade = self.trade
        if trade is None or not _agree(trade, fill):
            self.findings.add("sides", f"{fill.member}'s fill disagrees with trade {fill.number}")
            return
        self.sides_filled.append(fill.side)
        slot: int = 2 * fill.series + fill.side
        order: OrderRecord | None = None
        if fill.id:
            order = self._order(fill.member, fill.id)
            if order is None:
                return
            if not order.is_equote:
                self.tally.add(fill.member, "contracts", "", fill.qty)
            if order.spread is not None:
                self.strategies.filled(order, order.spread, trade, fill)
                self._forget_if_done(fill.member, fill.id, order)
                return
            self.is_sweep = self.is_sweep or order.is_iso
            limit = order.limit
            left = order.here - fill.qty if order.slot == slot else -1
            order.here -= fill.qty
        else:
            quotes = self._quotes_of(fill.member)
            limit = quotes.prices[slot]
            left = quotes.sizes[slot] = quotes.sizes[slot] - fill.qty
        if left < 0:
            self.findings.add_duplicated(
                "overfill", f"{self.market.title(trade)} overfills {fill.member}"
            )
        self._check_limit(slot, fill.price, limit, fill.member)
        self.market.check_fill(trade, slot, limit, fill.resting, self.is_sweep, order)
        if fill.resting and self.market.is_by_time and trade.rule == "514(c)(1)":
            self.market.check_time_priority(trade, fill, order, self.quotes)
        if order is not None:
            self._forget_if_done(fill.member, fill.id, order)

    def _order_news(self, news: Booked | Cancelled | Routed | AwayFill | Returned) -> None:
        order = self._order(news.member, news.id)
        if order is None:
            return
        qty: int = news.qty
        if isinstance(news, Booked):
            self.market.book(order, news.price)
            if qty != order.here:
                self.findings.add("size", f"{order.name} rests with {qty}, not {order.here}")
        elif isinstance(news, Cancelled):
            order.here -= qty
            if order.tif == "prime" and not (order.spread and order.spread.has_stock):
                self.findings.add("auction", f"{order.name} was stopped, and not filled in full")
        elif isinstance(news, AwayFill):
            order.routed -= qty
            self.tally.add(news.member, "contracts", "", qty)
            self._check_limit(order.slot, news.price, order.limit, order.name)
        else:
            out = qty if isinstance(news, Routed) else -qty
            if isinstance(news, Routed):
                self.routed += 1
            order.here -= out
            order.routed += out
        if order.here < 0 or order.routed < 0:
            self.findings.add_duplicated("overfill", f"{order.name} gave up more than it had")
        self._forget_if_done(news.member, news.id, order)

    def _strategy_news(self, news: StrategyFill | StockFill | StockPending) -> None:
        order = self._order(news.member, news.id)
        if order is None:
            return
        if order.spread is None:
            self.findings.add("ratio", f"simple {order.name} was treated as a complex one")
        elif isinstance(news, StrategyFill):
            self.strategies.executed(order, order.spread, news)
        elif isinstance(news, StockFill):
            self.strategies.filled_stock(order, order.spread, news)
            self._forget_if_done(news.member, news.id, order)
        else:
            order.here -= news.qty
            order.routed += news.qty

    def _class_news(self, news: Message) -> None:
        if isinstance(news, QuoteRemoved):
            self._quotes_of(news.member).sizes[2 * news.series + news.side] = 0
        elif isinstance(news, IsoReceived):
            terms = (
                news.member,
                news.id,
                self.symbol,
                news.series,
                news.side,
                news.qty,
                news.price,
            )
            self.answers.awaited[0] = NewOrder(0, *terms, "firm", "ioc", False, True)
        elif isinstance(news, QuoteRepriced):
            self._quotes_of(news.member).repriced[2 * news.series + news.side] = news.price
        elif isinstance(news, Purged):
            quotes = self._quotes_of(news.member)
            quotes.sizes = [0] * len(quotes.sizes)
            quotes.is_purged = quotes.is_purged or news.rule != "501"
            if news.rule in COUNTED_PURGES:
                self.tally.add(news.member, COUNTED_PURGES[news.rule], self.symbol, 1)
        elif isinstance(news, SideBlocked):
            self._quotes_of(news.member).blocked_slots.append(2 * news.series + news.side)
        elif isinstance(news, Halted):
            self.market.stop()
        elif isinstance(news, Opened):
            self.market.open(news.series)
        elif isinstance(news, LimitStateChanged):
            self.market.in_limit_state = news.is_on
        elif isinstance(news, Closed):
            self.market.stop()
            for order in self.orders.values():
                if order.here > 0 and order.tif != "gtc":
                    self.findings.add("close", f"{order.name} outlived its day")
        elif isinstance(news, Adjusted):
            if self.corrections_due or not 0 < news.number <= self.last_trade:
                self.findings.add("corrections", f"that of trade {news.number} is out of order")
            self.corrections_due = 2
        elif isinstance(news, Correction):
            self.corrections_due -= 1
        elif isinstance(news, Statement):
            self.is_reconciled = True
            reconcile(news, self.orders, self.quotes, self.findings)

    def _check_limit(self, slot: int, price: int, limit: int, whose: str) -> None:
        if limit and is_better(slot, price, limit):
            self.findings.add(
                "limit", f"{whose} was filled outside its limit in {self.market.name(slot >> 1)}"
            )

    def _order(self, member: str, id: str) -> OrderRecord | None:
        order = self.orders.get(f"{member} {id}")
        if order is None:
            self.findings.add_duplicated("overfill", f"order {id} of {member} was no longer open")
        return order

    def _forget_if_done(self, member: str, id: str, order: OrderRecord) -> None:
        if order.here <= 0 and not (order.spread and order.spread.owed):
            self.market.unbook(order)
            if order.routed <= 0:
                del self.orders[f"{member} {id}"]

    def _quotes_of(self, member: str) -> QuoteRecords:
        if member not in self.quotes:
            self.quotes[member] = QuoteRecords()
        quotes = self.quotes[member]
        quotes.grow(len(self.market.shown))
        return quotes


def _agree(trade: Trade, fill: Fill) -> bool:
    party = trade.sell if fill.side else trade.buy
    terms = (trade.number, trade.series, trade.qty, trade.price, party)
    name = fill.member if fill.id == "" or fill.id.startswith("quote ") else fill.id
    return terms == (fill.number, fill.series, fill.qty, fill.price, name)
