"""Rule 518.01(b), (f): a simulated broker that crosses the stock legs of one class, or refuses."""

from strikebook.engine.strategies.messages import StockLimits, StockOrder, StockReport


class StockBroker:
    def __init__(self) -> None:
        self.bid = 0
        self.limits = StockLimits()
        self.is_refusing = False

    def answer(self, order: StockOrder) -> StockReport:
        limits = self.limits
        if self.is_refusing:
            return StockReport(order.number, "it could not execute the cross")
        if limits.is_restricted and order.mark == "short" and order.price <= self.bid:
            return StockReport(order.number, "a short sale must be above the best bid", True)
        if not limits.low <= order.price <= limits.high:
            return StockReport(order.number, "the price is outside the stock's price bands")
        return StockReport(order.number, "")
