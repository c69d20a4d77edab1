"""Rules 603(b)(4) and 604(e): how much of the time each market maker quoted enough of a class."""

from datetime import date
from typing import Final

from strikebook.engine import trading_calendar as calendar
from strikebook.sim.audit.class_audit import ClassAudit

SERIES_PERCENT: Final = {"plmm": 99, "lmm": 90, "rmm": 60}
TIME_PERCENT: Final = 90
LONG_TERM_MONTHS: Final = 9


class Obligations:
    """Time counts while a series is open and its stock is in no limit state (Rule 530(f))."""

    def __init__(self, audit: ClassAudit) -> None:
        self.audit = audit
        self.width = 0
        self.roles: dict[str, str] = {}
        self.established = -1
        """How many series were listed before today's opening; -1 before that."""
        self.since = 0
        self.required: dict[str, int] = {}
        self.met: dict[str, int] = {}

    def advance(self, now: int) -> None:
        """Count the time since the last news, in which nothing changed."""
        market = self.audit.market
        elapsed = now - self.since
        self.since = max(self.since, now)
        if elapsed <= 0 or market.in_limit_state or self.established <= 0:
            return
        horizon = _months_after(calendar.day_of(now - elapsed), LONG_TERM_MONTHS)
        every = [series for series in range(self.established) if market.is_open[series]]
        near = [series for series in every if market.listings[series].expiry < horizon]
        for member, role in self.roles.items():
            series = every if role == "plmm" else near
            if series:
                self.required[member] = self.required.get(member, 0) + elapsed
                if self._quoted(member, series) >= _enough(role, len(series)):
                    self.met[member] = self.met.get(member, 0) + elapsed

    def _quoted(self, member: str, series: list[int]) -> int:
        quotes = self.audit.quotes.get(member)
        if quotes is None:
            return 0
        quotes.grow(2 * self.established)
        count = 0
        for number in series:
            bid = 2 * number
            is_two_sided = quotes.sizes[bid] > 0 and quotes.sizes[bid + 1] > 0
            if is_two_sided and quotes.prices[bid + 1] - quotes.prices[bid] <= self.width:
                count += 1
        return count


def _enough(role: str, series: int) -> int:
    """A primary maker may always leave out one put and one call, but must quote something."""
    share = -(-series * SERIES_PERCENT[role] // 100)
    return max(1, min(share, series - 2)) if role == "plmm" else share


def _months_after(day: date, months: int) -> str:
    """For comparing with ISO dates, so a day that its month lacks does no harm."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return f"{year}-{str(month + 1).zfill(2)}-{str(day.day).zfill(2)}"
