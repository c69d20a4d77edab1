"""Made-up classes, for runs without a chain file."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from math import sqrt
from random import Random
from string import ascii_uppercase

from strikebook.engine.prices import CENT, DOLLAR
from strikebook.sim.chains import listing_rules
from strikebook.sim.chains.series import ChainSeries
from strikebook.sim.clock import FIRST_DAY
from strikebook.sim.market.pricing import black

FIRST_EXPIRY = date(2027, 1, 15)

Layout = dict[date, list[int]]
"""Each expiry's strikes."""


def names() -> Iterator[str]:
    return ("X" + "".join(letters) for letters in product(ascii_uppercase, repeat=3))


def generate(
    root: str, expiries: int, strikes: int, seed: int, by_the_rules: bool = False
) -> list[ChainSeries]:
    """Calls and puts around the money, with a volatility smile and spreads that grow with price."""
    random = Random(f"{seed} {root}")
    spot = random.uniform(25, 400)
    volatility = random.uniform(0.2, 0.6)
    chain = []
    for expiry, ladder in (_listed if by_the_rules else _grid)(spot, expiries, strikes).items():
        years = (expiry - FIRST_DAY).days / 365
        for is_call, strike in product((True, False), ladder):
            smile = 1 + min(1, 2 * (strike / DOLLAR / spot - 1) ** 2)
            value = black(spot, strike / DOLLAR, volatility * smile * sqrt(years), is_call)
            half_spread = min(0.5, 0.015 + 0.012 * value)
            bid, ask = (round(max(0, value + way * half_spread) * 100) * CENT for way in (-1, 1))
            chain.append(ChainSeries(root, expiry, is_call, strike, bid, ask))
    return chain


def _listed(spot: float, expiries: int, strikes: int) -> Layout:
    return {
        expiration.day: listing_rules.strikes(FIRST_DAY, expiration, int(spot * DOLLAR), strikes)
        for expiration in listing_rules.expirations(FIRST_DAY)[:expiries]
    }


def _grid(spot: float, expiries: int, strikes: int) -> Layout:
    """Of exactly the size asked for, which may be more than an exchange could list."""
    step = next((s for s in (5.0, 2.5, 1.0) if s * strikes <= spot * 0.6), 0.5)
    lowest = max(1, round(spot / step) - strikes // 2)
    ladder = [round((lowest + at) * step * DOLLAR) for at in range(strikes)]
    return {FIRST_EXPIRY + timedelta(weeks=2 * at): ladder for at in range(expiries)}
