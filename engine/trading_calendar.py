"""Rule 501: days and hours of business. Times are nanoseconds since 1970."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from strikebook.engine.prices import SECOND

EASTERN: Final = ZoneInfo("America/New_York")
MINUTE: Final = 60 * SECOND

PRE_OPENING: Final = time(7, 30)
OPENING: Final = time(9, 30)
CLOSE: Final = time(16, 0)
LATE_CLOSE: Final = time(16, 15)

MONDAY: Final = 0
THURSDAY: Final = 3
SATURDAY: Final = 5
SUNDAY: Final = 6


@lru_cache(maxsize=64)
def moment(day: date, clock: time) -> int:
    return int(datetime.combine(day, clock, EASTERN).timestamp()) * SECOND


def day_of(now: int) -> date:
    return datetime.fromtimestamp(now // SECOND, EASTERN).date()


def is_trading_day(day: date) -> bool:
    return day.weekday() < SATURDAY and day not in holidays(day.year)


def next_trading_day(day: date) -> date:
    day += timedelta(days=1)
    while not is_trading_day(day):
        day += timedelta(days=1)
    return day


def session_of(now: int) -> date:
    """Today until its regular close, and otherwise the next trading day."""
    today = day_of(now)
    return (
        today if is_trading_day(today) and now < moment(today, CLOSE) else next_trading_day(today)
    )


def holidays(year: int) -> list[date]:
    """Rule 501.02. A New Year's Day on a Saturday closes no day of the year before."""
    fixed = [date(year, 1, 1), date(year, 6, 19), date(year, 7, 4), date(year, 12, 25)]
    shifts = {SATURDAY: -1, SUNDAY: 1}
    return [
        *[day + timedelta(days=shifts.get(day.weekday(), 0)) for day in fixed],
        _first(MONDAY, date(year, 1, 15)),
        _first(MONDAY, date(year, 2, 15)),
        _easter(year) - timedelta(days=2),
        _first(MONDAY, date(year, 5, 25)),
        _first(MONDAY, date(year, 9, 1)),
        _first(THURSDAY, date(year, 11, 22)),
    ]


def _first(weekday: int, start: date) -> date:
    return start + timedelta(days=(weekday - start.weekday()) % 7)


def _easter(year: int) -> date:
    """The Sunday after the Gregorian calendar's Paschal full moon."""
    century, golden = year // 100, year % 19
    days = (century - century // 4 - (8 * century + 13) // 25 + 19 * golden + 15) % 30
    if days == 29 or (days == 28 and golden > 10):
        days -= 1
    return _first(SUNDAY, date(year, 3, 22) + timedelta(days=days))
