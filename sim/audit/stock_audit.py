"""The audit of one stock: that of any class, with Pearl's checks in place of the options'."""

from typing import Final

from strikebook.engine.equities.messages import (
    ListStock,
    NewStockOrder,
    ReplaceStockOrder,
    StockReview,
)
from strikebook.engine.events import Accepted, Cancelled, LimitStateChanged, Trade
from strikebook.engine.inputs import ListClass, ListSeries
from strikebook.engine.message import Message
from strikebook.sim.audit.class_audit import ClassAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.market_checks import MarketChecks
from strikebook.sim.audit.stock_checks import StockChecks
from strikebook.sim.audit.tally import Tally

CONTINGENT_CROSS: Final = "2619(b)"


class StockAudit(ClassAudit):
    def __init__(self, findings: Findings, symbol: str) -> None:
        # No firm-wide count covers stocks, and what the options' price rules find is not kept.
        super().__init__(findings, Tally(), symbol)
        self.market = MarketChecks(Findings())
        self.market.list_series(ListSeries(symbol, "", True, 0))
        self.checks = StockChecks(findings, symbol)

    def sent(self, messages: list[Message]) -> None:
        for message in messages:
            if isinstance(message, (NewStockOrder, ReplaceStockOrder, StockReview)):
                self.messages += 1
                self.answers.awaited[message.ref] = message
            elif isinstance(message, ListStock):
                self.checks.settings = message.settings
            elif not isinstance(message, (ListClass, ListSeries)):
                super().sent([message])

    def received(self, messages: list[Message]) -> None:
        for message in messages:
            if isinstance(message, Accepted):
                self.checks.accepted(self.answers.awaited.get(message.ref))
            else:
                self.checks.follow(message)
            if isinstance(message, Cancelled):
                order = self.orders.get(f"{message.member} {message.id}")
                if order is not None:
                    order.size -= message.qty
            if not isinstance(message, LimitStateChanged):
                super().received([message])
            if isinstance(message, Trade) and message.rule == CONTINGENT_CROSS:
                self.trade = None  # Its members hear of their fills from their options venue.
