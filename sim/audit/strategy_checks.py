"""The auditor's checks of complex orders: their ratios, their net prices and their legs' prices.

An execution is announced, and then owed: fills in just the order's own legs and ratios, whose money
adds up to the net price.
"""

from typing import Final

from strikebook.engine.events import Fill, Trade
from strikebook.engine.prices import CENT
from strikebook.engine.strategies.messages import Leg, StockFill, StrategyFill
from strikebook.sim.audit.ledger import STOCK_SLOT, Findings, OrderRecord, QuoteRecords, Spread
from strikebook.sim.audit.market_checks import MarketChecks, is_better

SHARES_A_CONTRACT: Final = 100


class StrategyChecks:
    def __init__(
        self, findings: Findings, market: MarketChecks, quotes: dict[str, QuoteRecords]
    ) -> None:
        self.findings = findings
        self.market = market
        self.quotes = quotes
        self.owing: list[OrderRecord] = []

    def executed(self, order: OrderRecord, spread: Spread, news: StrategyFill) -> None:
        qty: int = news.qty
        debit: int = -news.price if news.side else news.price
        if spread.owed:
            self._unbalanced(order)
        if debit > spread.most_debit:
            self.findings.add("limit", f"{order.name} was filled outside its net limit")
        if spread.has_stock:
            order.routed -= qty
        else:
            order.here -= qty
        if order.here < 0 or order.routed < 0:
            self.findings.add_duplicated("overfill", f"{order.name} traded more than it had")
        spread.owed = {slot: ratio * qty for slot, ratio in spread.ratios.items()}
        spread.cash = debit * qty * SHARES_A_CONTRACT
        spread.meets_customer = False
        spread.improves = False
        self.owing.append(order)

    def filled(self, order: OrderRecord, spread: Spread, trade: Trade, fill: Fill) -> None:
        slot: int = 2 * fill.series + fill.side
        if fill.price <= 0 or fill.price % CENT:
            self.findings.add("leg price", f"{self.market.title(trade)} is not in whole cents")
        if not isinstance(trade, Leg):
            self.market.check_fill(trade, slot, fill.price, fill.resting, False, None)
        # A stock-option order's legs were priced at the match, and a cPRIME's stop at its start.
        elif not spread.has_stock and trade.rule != "515A.12(a)(i)":
            self._check_book(spread, trade, slot)
        self._pay(order, spread, slot, fill.qty, fill.qty * fill.price * SHARES_A_CONTRACT)

    def filled_stock(self, order: OrderRecord, spread: Spread, fill: StockFill) -> None:
        self._pay(order, spread, STOCK_SLOT + fill.side, fill.shares, fill.shares * fill.price)

    def owes_stock(self) -> bool:
        """Whether the trades in hand were agreed before the broker's answer, halt or no halt."""
        return any(order.spread is not None and order.spread.has_stock for order in self.owing)

    def settle(self) -> None:
        """Between inputs, every execution is whole."""
        while self.owing:
            self._unbalanced(self.owing[0])

    def _pay(self, order: OrderRecord, spread: Spread, slot: int, qty: int, money: int) -> None:
        left = spread.owed.get(slot, 0) - qty
        if left < 0:
            self.findings.add("ratio", f"{order.name} traded a leg beyond its ratio")
            return
        spread.cash += money if slot & 1 else -money
        spread.owed[slot] = left
        if left == 0:
            del spread.owed[slot]
        if not spread.owed:
            self.owing.remove(order)
            if spread.cash:
                self.findings.add("net price", f"the legs of {order.name} do not add up to it")
            if spread.meets_customer and not spread.improves:
                self.findings.add("priority", f"{order.name} traded ahead of a customer in a leg")

    def _check_book(self, spread: Spread, trade: Trade, slot: int) -> None:
        """Against the customers' orders and makers' quotes on this party's own side of the leg."""
        price: int = trade.price
        prices = [customer.booked for customer in self.market.customers.get(slot, [])]
        spread.meets_customer = spread.meets_customer or price in prices
        # A quote that ends a cPRIME has been accepted by then, but is not yet on the book.
        if not trade.rule.startswith("515A"):
            for quotes in self.quotes.values():
                if slot < len(quotes.sizes) and quotes.sizes[slot] > 0:
                    booked = quotes.repriced.get(slot, quotes.prices[slot])
                    prices.append(min(booked, self.market.highest_bid(slot)))
        spread.improves = spread.improves or price not in prices
        if any(is_better(slot, other, price) for other in prices):
            self.findings.add("leg price", f"{self.market.title(trade)} was outside its book")

    def _unbalanced(self, order: OrderRecord) -> None:
        self.owing.remove(order)
        self.findings.add("ratio", f"{order.name} was left with only some of its legs")
