"""Rules 404, 404A and 406: the expirations and strikes that a stock's options may have.

The class is taken to be an active one in the weekly program, and in no other strike program.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, islice
from typing import Literal, NamedTuple

from strikebook.engine.prices import CENT, DOLLAR
from strikebook.engine.trading_calendar import is_trading_day

FRIDAY = 4
HALF_DOLLAR = 50 * CENT
MOST_WEEKLIES = 5
MOST_WEEKLY_STRIKES = 30
MOST_LONG_TERM = 6
FEWEST_STRIKES = 3


class Expiration(NamedTuple):
    day: date
    kind: Literal["weekly", "standard", "long-term"]


def expirations(today: date) -> list[Expiration]:
    """All that may be listed today, nearest first."""
    fridays = [today + timedelta((FRIDAY - today.weekday()) % 7 + 7 * week) for week in range(170)]
    standard = [day for day in fridays if 15 <= day.day <= 21]
    weekly = [day for day in fridays if day not in standard][:MOST_WEEKLIES]
    near = [day for day in standard if _months(today, day) < 12]
    # Rule 406(b): a January comes out in the September 28 months before.
    far = [
        day
        for day in standard[len(near) :]
        if day.month in (1, 3, 6, 9, 12) and _months(today, day) < 28
    ]
    return sorted(
        [Expiration(_business_day(day), "weekly") for day in weekly]
        + [Expiration(_business_day(day), "standard") for day in near]
        + [Expiration(_business_day(day), "long-term") for day in far[:MOST_LONG_TERM]]
    )


def strikes(today: date, expiration: Expiration, spot: int, wanted: int) -> list[int]:
    """Up to so many, from the lowest, as near as may be to the stock's price."""
    reach = spot if spot <= 20 * DOLLAR else spot // 2
    allowed: list[int] = []
    for strike in _ladder(today, expiration, spot):
        if strike > spot + reach and len(allowed) >= FEWEST_STRIKES:
            break
        if strike >= spot - reach:
            allowed.append(strike)
    if expiration.kind == "weekly":
        wanted = min(wanted, MOST_WEEKLY_STRIKES)
    below = sum(strike <= spot for strike in allowed)
    start = max(0, min(below - (wanted + 1) // 2, len(allowed) - wanted))
    return list(islice(allowed, start, start + wanted))


def _ladder(today: date, expiration: Expiration, spot: int) -> Iterator[int]:
    days = (expiration.day - today).days
    for strike in count(HALF_DOLLAR, HALF_DOLLAR):
        if expiration.kind == "weekly" and days > 21:
            interval = _distant_weekly_interval(spot)
        elif expiration.kind == "weekly" or days <= 31:
            interval = _weekly_interval(strike)
        else:
            interval = _standard_interval(strike)
        if strike % interval == 0:
            yield strike


def _standard_interval(strike: int) -> int:
    """Rule 404(d)."""
    return 250 * CENT if strike <= 25 * DOLLAR else (5 if strike <= 200 * DOLLAR else 10) * DOLLAR


def _weekly_interval(strike: int) -> int:
    """Rule 404.02(e), which a standard series shares in its last month."""
    return (50 if strike < 100 * DOLLAR else 100 if strike <= 150 * DOLLAR else 250) * CENT


def _distant_weekly_interval(spot: int) -> int:
    """Rule 404.11, its first tier."""
    return (50 if spot < 25 * DOLLAR else 100 if spot < 150 * DOLLAR else 500) * CENT


def _months(today: date, day: date) -> int:
    return 12 * (day.year - today.year) + day.month - today.month - (day.day < today.day)


def _business_day(day: date) -> date:
    return day if is_trading_day(day) else _business_day(day - timedelta(1))
