"""Rule 518.01(b), (f): a simulated broker that crosses the stock legs of one class, or refuses."""

from strikebook.engine.strategies.messages import StockOrder, StockReport


class StockBroker:
    def __init__(self) -> None:
        self.bid = 0
        self.is_restricted = False
        """Whether Regulation SHO's price test is on for short sales."""
        self.bands: tuple[int, int] | None = None
        self.is_refusing = False

    def answer(self, order: StockOrder) -> StockReport:
        refusal = ""
        if self.is_refusing:
            refusal = "it could not execute the cross"
        elif self.is_restricted and order.mark == "short" and order.price <= self.bid:
            refusal = "a short sale must be above the national best bid"
        elif self.bands is not None and not self.bands[0] <= order.price <= self.bands[1]:
            refusal = "the price is outside the stock's price bands"
        return StockReport(order.number, refusal)
