from datetime import date, time

import pytest

from strikebook.engine import trading_calendar as calendar
from strikebook.engine.prices import SECOND


def test_the_weekdays_without_trading_in_2027():
    days = (date.fromordinal(date(2027, 1, 1).toordinal() + at) for at in range(365))
    closed = [
        f"{day:%m-%d}" for day in days if day.weekday() < 5 and not calendar.is_trading_day(day)
    ]
    assert " ".join(closed) == "01-01 01-18 02-15 03-26 05-31 06-18 07-05 09-06 11-25 12-24"


@pytest.mark.parametrize(
    "friday", ["2024-03-29", "2025-04-18", "2038-04-23", "2049-04-16", "2076-04-17"]
)
def test_good_friday(friday):
    day = date.fromisoformat(friday)
    assert day in calendar.holidays(day.year)


def test_the_opening_follows_daylight_saving_time():
    friday, monday = (calendar.moment(date(2027, 3, day), time(9, 30)) for day in (12, 15))
    assert monday - friday == 71 * 3600 * SECOND
