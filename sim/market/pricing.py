"""What participants think options are worth. Only opinions are floats: prices sent are integers."""

import math
from statistics import median
from typing import Final

from strikebook.engine.prices import CENT, DOLLAR
from strikebook.sim.chains.series import ChainSeries

DEFAULT_VOLATILITY: Final = 0.3
DAYS_TO_FIRST_EXPIRY: Final = 7
"""A chain does not say when it was saved. This matters only to series without a quote."""
WIDEST_HALF_SPREAD: Final = 1_000_000


def black(spot: float, strike: float, deviation: float, is_call: bool) -> float:
    """Black's formula without interest. `deviation` is volatility times the root of the time."""
    d1 = math.log(spot / strike) / deviation + deviation / 2
    call = spot * _normal(d1) - strike * _normal(d1 - deviation)
    return call if is_call else call - spot + strike


def _normal(x: float) -> float:
    return 0.5 * math.erfc(-x * 0.7071067811865476)


class Model:
    """One series, fitted so that its value at the chain's spot is the chain's own midpoint."""

    def __init__(self, series: ChainSeries, spot: float, years: float) -> None:
        self.strike: float = series.strike / DOLLAR
        self.is_call: bool = series.is_call
        self.deviation: float = DEFAULT_VOLATILITY * math.sqrt(years)
        self.basis: float = 0.0
        middle = midpoint(series)
        if middle is None:
            self.half_spread: int = CENT + self.value(spot) // 80
        else:
            self._fit(spot, middle)
            self.half_spread = abs((series.ask or 0) - (series.bid or 0)) // 2
        self.half_spread = min(max(self.half_spread, CENT // 2), WIDEST_HALF_SPREAD)

    def value(self, spot: float) -> int:
        value = black(spot, self.strike, self.deviation, self.is_call) + self.basis
        return int(value * DOLLAR) if value > 0 else 0

    def _fit(self, spot: float, middle: float) -> None:
        low = 0.002
        high = 4.0
        for _ in range(14):
            self.deviation = math.sqrt(low * high)
            self.basis = middle - black(spot, self.strike, self.deviation, self.is_call)
            if self.basis > 0:
                low = self.deviation
            else:
                high = self.deviation


def midpoint(series: ChainSeries) -> float | None:
    return ((series.bid or 0) + series.ask) / 2 / DOLLAR if series.ask else None


def implied_spot(chain: list[ChainSeries]) -> float:
    """By put-call parity near the money; else from the deepest option; else the middle strike."""
    middles = {(s.expiry, s.strike, s.is_call): midpoint(s) for s in chain}
    parities: list[tuple[int, float, float]] = []
    for (expiry, strike, is_call), call in middles.items():
        put = middles.get((expiry, strike, False))
        if is_call and call is not None and put is not None:
            parities.append((expiry.toordinal(), abs(call - put), strike / DOLLAR + call - put))
    guesses = [spot for _, _, spot in sorted(parities)[:5]]
    if not guesses:
        quoted = [(value, key[1] / DOLLAR, key[2]) for key, value in middles.items() if value]
        deepest = sorted(quoted)[-3:]
        guesses = [
            strike + value if is_call else strike - value for value, strike, is_call in deepest
        ]
    guesses = [spot for spot in guesses if spot > 0]
    return median(guesses or [series.strike / DOLLAR for series in chain])


def fit(chain: list[ChainSeries], spot: float) -> list[Model]:
    first = min(series.expiry for series in chain)
    return [
        Model(series, spot, ((series.expiry - first).days + DAYS_TO_FIRST_EXPIRY) / 365)
        for series in chain
    ]


def popularity(chain: list[ChainSeries], spot: float) -> list[float]:
    """Running total of each series' share of the activity: most at the money and near expiry."""
    expiries = sorted({series.expiry for series in chain})
    totals: list[float] = []
    total = 0.0
    for series in chain:
        distance = math.log(series.strike / DOLLAR / spot) / 0.04
        total += 1 / (1 + distance * distance) / (1 + expiries.index(series.expiry))
        totals.append(total)
    return totals
