"""Rules 603(b)(4) and 604(e): how much of the time each maker quoted enough of its series."""

from collections import Counter
from datetime import date
from typing import Final

from strikebook.engine import trading_calendar as calendar
from strikebook.engine.events import Closed, Halted, Opened, OpeningStarted
from strikebook.engine.message import Message
from strikebook.sim.audit.class_audit import ClassAudit

SERIES_PERCENT: Final = {"plmm": 99, "lmm": 90, "rmm": 60, "mm": 75}
"""`mm` is any maker on Sapphire, by its Rule 605(d)."""
TIME_PERCENT: Final = 90
LONG_TERM_MONTHS: Final = 9


class Stretch:
    """A time in which one maker's quoting of one class stayed the same."""

    def __init__(self, start: int, end: int, counts: tuple[int, int, int, int]) -> None:
        self.start = start
        self.end = end
        self.counts = counts
        """Of classes, series, quoted series, and classes that fall short on their own."""


def time_together(role: str, stretches: list[Stretch]) -> tuple[int, int]:
    """The time required and the time met, with the series of all these classes pooled.

    Each moment counts once for every class that has a duty then.
    """
    changes = [(stretch.start, 1, stretch.counts) for stretch in stretches]
    changes += [(stretch.end, -1, stretch.counts) for stretch in stretches]
    required = met = since = classes = series = quoted = short = 0
    for time, sign, counts in sorted(changes):
        required += classes * (time - since)
        if short == 0 or 100 * quoted >= series * SERIES_PERCENT[role]:
            met += classes * (time - since)
        since = time
        classes += sign * counts[0]
        series += sign * counts[1]
        quoted += sign * counts[2]
        short += sign * counts[3]
    return required, met


class Obligations:
    """Time counts from the start of the opening, outside halts and limit states (Rule 530(f))."""

    def __init__(self, audit: ClassAudit, venue: str) -> None:
        self.is_by_role = venue != "sapphire"
        self.audit = audit
        self.width = 0
        self.roles: dict[str, str] = {}
        self.established = -1
        """How many series were listed before today's opening; -1 before that."""
        self.is_counting = False
        self.quotes_due_at = 0
        self.late_series: Counter[str] = Counter()
        """Rule 503(e)(5): those still unopened, and without the primary's quote, a minute in."""
        self.since = 0
        self.stretches: dict[tuple[str, str], list[Stretch]] = {}
        """By member and the role that it had then."""

    def appoint(self, member: str, role: str) -> None:
        self.roles[member] = role if self.is_by_role else "mm"

    def follow(self, now: int, news: Message) -> None:
        if isinstance(news, (OpeningStarted, Opened)):
            self.is_counting = True
            if self.established < 0 or isinstance(news, OpeningStarted):
                self.quotes_due_at = now + calendar.MINUTE
            if self.established < 0:
                self.established = len(self.audit.market.listings)
        elif isinstance(news, (Halted, Closed)):
            self.is_counting = False
            self.quotes_due_at = 0
            if isinstance(news, Closed):
                self.established = -1

    def advance(self, now: int) -> None:
        """Count the time since the last news, in which nothing changed."""
        market = self.audit.market
        elapsed = now - self.since
        self.since = max(self.since, now)
        if elapsed <= 0 or market.in_limit_state or not self.is_counting:
            return
        today = calendar.day_of(now - elapsed)
        horizon = _months_after(today, LONG_TERM_MONTHS)
        day = today.isoformat()
        every = [
            series for series in range(self.established) if market.listings[series].expiry >= day
        ]
        near = [series for series in every if market.listings[series].expiry < horizon]
        for member, role in self.roles.items():
            if role == "plmm" and 0 < self.quotes_due_at < now:
                self.quotes_due_at = 0
                waiting = [number for number in every if not market.is_open[number]]
                self.late_series[member] += len(self._unquoted(member, waiting))
            series = every if role == "plmm" else near
            if series:
                missing = self._unquoted(member, series)
                is_short = not self._is_enough(role, len(series), missing)
                counts = (1, len(series), len(series) - len(missing), int(is_short))
                stretches = self.stretches.setdefault((member, role), [])
                last = stretches[-1] if stretches else None
                if last is not None and last.end == now - elapsed and last.counts == counts:
                    last.end = now
                else:
                    stretches.append(Stretch(now - elapsed, now, counts))

    def _unquoted(self, member: str, series: list[int]) -> list[int]:
        quotes = self.audit.quotes.get(member)
        if quotes is None:
            return series
        quotes.grow(2 * self.established)
        missing: list[int] = []
        for number in series:
            bid = 2 * number
            is_two_sided = quotes.sizes[bid] > 0 and quotes.sizes[bid + 1] > 0
            if not is_two_sided or quotes.prices[bid + 1] - quotes.prices[bid] > self.width:
                missing.append(number)
        return missing

    def _is_enough(self, role: str, series: int, missing: list[int]) -> bool:
        """A primary maker may always leave out a put and its call, but must quote something."""
        if 100 * (series - len(missing)) >= series * SERIES_PERCENT[role]:
            return True
        if role != "plmm" or len(missing) > 2 or len(missing) == series:
            return False
        first, last = (self.audit.market.listings[number] for number in (missing[0], missing[-1]))
        return (first.expiry, first.strike) == (last.expiry, last.strike)


def _months_after(day: date, months: int) -> str:
    """For comparing with ISO dates, so a day that its month lacks does no harm."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return f"{year}-{str(month + 1).zfill(2)}-{str(day.day).zfill(2)}"
