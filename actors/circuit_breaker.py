"""Rule 530(e): the market-wide circuit breakers that the equities markets declare."""

from datetime import date, time

from msgspec import Struct

from strikebook.actors.messages import IndexLevel
from strikebook.engine import trading_calendar as calendar

DECLINES = (7, 13, 20)
"""In percent, for levels 1 to 3."""
LENGTH = 15 * calendar.MINUTE
LAST_SHORT_HALT = time(15, 25)


class Breaker(Struct):
    day: date | None = None
    level: int = 0
    ends_at: int = 0

    def trip(self, now: int, index: IndexLevel) -> int:
        """The level that now halts trading, or 0. Each halts once a day; level 3 ends the day."""
        today = calendar.day_of(now)
        if today != self.day:
            self.day, self.level = today, 0
        level = sum(100 * index.value <= (100 - decline) * index.close for decline in DECLINES)
        is_last = level == len(DECLINES)
        end = calendar.moment(today, calendar.LATE_CLOSE if is_last else LAST_SHORT_HALT)
        last = end - 1 if is_last else end
        if level <= self.level or not calendar.moment(today, calendar.OPENING) <= now <= last:
            return 0
        self.level = level
        self.ends_at = end if is_last else now + LENGTH
        return level
