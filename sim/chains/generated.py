"""Made-up classes, for runs without a chain file."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from math import sqrt
from random import Random
from string import ascii_uppercase

from strikebook.engine.prices import CENT, DOLLAR
from strikebook.sim.chains.series import ChainSeries
from strikebook.sim.market.pricing import black

FIRST_EXPIRY = date(2027, 1, 15)
DAYS_TO_FIRST_EXPIRY = 11


def names() -> Iterator[str]:
    return ("X" + "".join(letters) for letters in product(ascii_uppercase, repeat=3))


def generate(root: str, expiries: int, strikes: int, seed: int) -> list[ChainSeries]:
    """Calls and puts around the money, with a volatility smile and spreads that grow with price."""
    random = Random(f"{seed} {root}")
    spot = random.uniform(25, 400)
    volatility = random.uniform(0.2, 0.6)
    step = next((s for s in (5.0, 2.5, 1.0) if s * strikes <= spot * 0.6), 0.5)
    lowest = max(1, round(spot / step) - strikes // 2)
    chain = []
    for week, is_call, at in product(range(expiries), (True, False), range(strikes)):
        strike = (lowest + at) * step
        years = (DAYS_TO_FIRST_EXPIRY + 14 * week) / 365
        smile = 1 + min(1, 2 * (strike / spot - 1) ** 2)
        value = black(spot, strike, volatility * smile * sqrt(years), is_call)
        half_spread = min(0.5, 0.015 + 0.012 * value)
        bid, ask = (round(max(0, value + way * half_spread) * 100) * CENT for way in (-1, 1))
        expiry = FIRST_EXPIRY + timedelta(weeks=2 * week)
        chain.append(ChainSeries(root, expiry, is_call, round(strike * DOLLAR), bid, ask))
    return chain
