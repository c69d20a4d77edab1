"""One class's displayed prices, read off at the end of each period."""

from statistics import median

from strikebook.engine.events import Tops
from strikebook.routing.messages import Nbbos
from strikebook.sim.market.messages import CrowdConfig


class Quotations:
    def __init__(self, config: CrowdConfig) -> None:
        self.count = len(config.names())
        self.is_stock = config.directory.lists_stocks()
        self.own: dict[int, int] = {}
        self.national: dict[int, int] = {}
        """Both by slot. An empty side has price 0."""
        self.pairs = [] if self.is_stock else _nearest_pairs(config)
        self.prices: list[float | None] = []
        self.spreads: list[float | None] = []
        self.national_spreads: list[float | None] = []

    def show(self, news: Tops | Nbbos) -> None:
        prices, stride = (self.own, 5) if isinstance(news, Tops) else (self.national, 3)
        prices.update(zip(news.sides[::stride], news.sides[1::stride], strict=True))

    def close_periods(self, count: int) -> None:
        """Read the prices off for each period before this one."""
        if (missing := count - len(self.prices)) > 0:
            self.prices += [self._underlying()] * missing
            self.spreads += [self._median_spread(self.own)] * missing
            self.national_spreads += [self._median_spread(self.national)] * missing

    def _median_spread(self, prices: dict[int, int]) -> float | None:
        markets = (_two_sided(prices, series) for series in range(self.count))
        spreads = [market[1] - market[0] for market in markets if market]
        return median(spreads) if spreads else None

    def _underlying(self) -> float | None:
        """A stock's midpoint; or by put-call parity, strike plus call less put."""
        if self.is_stock:
            market = _two_sided(self.own, 0)
            return sum(market) / 2 if market else None
        implied = [
            strike + (sum(calls) - sum(puts)) / 2
            for strike, call, put in self.pairs
            if (calls := _two_sided(self.own, call)) and (puts := _two_sided(self.own, put))
        ]
        return median(implied) if implied else None


def _two_sided(prices: dict[int, int], series: int) -> tuple[int, int] | None:
    bid, ask = prices.get(2 * series), prices.get(2 * series + 1)
    return (bid, ask) if bid and ask else None


def _nearest_pairs(config: CrowdConfig) -> list[tuple[int, int, int]]:
    """Each strike of the first expiry, with its call's and its put's number."""
    first = min(series.expiry for series in config.series)
    numbers = {(s.strike, s.is_call): at for at, s in enumerate(config.series) if s.expiry == first}
    return [
        (strike, call, numbers[strike, False])
        for (strike, is_call), call in numbers.items()
        if is_call and (strike, False) in numbers
    ]
