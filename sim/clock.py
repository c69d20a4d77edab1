"""Where simulated time starts."""

from datetime import date, time

from strikebook.engine import trading_calendar as calendar

FIRST_DAY = date(2027, 1, 4)
START = calendar.moment(FIRST_DAY, time(9))
OPENING = calendar.moment(FIRST_DAY, calendar.OPENING)
