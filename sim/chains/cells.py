"""Numbers and dates as spreadsheets write them. The whole column settles what one cell cannot."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from strikebook.engine.prices import DOLLAR, MAX_PRICE
from strikebook.sim.values import quoted

BLANKS = {"", "-", "--", "\u2013", "\u2014", "nan", "na", "n/a", "#n/a", "null", "none", "\\n"}
NOISE = re.compile(r"^(US)?\$|\$$|^USD|USD$|['\u2019]")
PLAIN = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")
GROUPED = r"[1-9][0-9]{{0,2}}([{0} ][0-9]{{3}})+([{1}][0-9]*)?"
SLASHED = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
TIME_OF_DAY = re.compile(r"(T|,? +)[0-9]{1,2}:[0-9]{2}.*$", re.IGNORECASE)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", re.IGNORECASE)
DATE_FORMS = ("%Y %m %d", "%b %d %Y", "%d %b %Y", "%Y %b %d", "%d %b %y", "%b %d %y")
SPREADSHEET_EPOCH = date(1899, 12, 30)


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


class Numbers:
    def __init__(self, cells: Iterable[str], separator: str) -> None:
        """Find the file's decimal mark: the one under which some cell, and no other, reads."""
        readable = ([m for m in ".," if _number(cell, m) is not None] for cell in set(cells))
        marks = {found[0] for found in readable if len(found) == 1}
        self.marks = "".join(marks) if len(marks) == 1 else "." if separator == "," else ".,"

    def price(self, what: str, cell: str) -> int:
        readings = {_number(cell, mark) for mark in self.marks} - {None}
        if len(readings) > 1:
            raise ValueError(
                f"{what} {quoted(cell)} could have a decimal mark or a thousands separator; "
                "write it with two decimals and no thousands separator"
            )
        number = readings.pop() if readings else _number(cell, ".,".replace(self.marks, ""))
        if number is None:
            problem = "is negative" if _number(cell.lstrip("-"), ".") else "is not a number"
            raise ValueError(f"{what} {quoted(cell)} {problem}")
        if number * DOLLAR >= MAX_PRICE:
            raise ValueError(f"{what} {quoted(cell)} is not below the limit of 100,000")
        return round(number * DOLLAR)


@lru_cache(maxsize=4096)
def _number(cell: str, mark: str) -> Decimal | None:
    if not mark or len(cell) > 40:
        return None
    text = NOISE.sub("", cell).strip()
    other = "," if mark == "." else "."
    if re.fullmatch(GROUPED.format(other, mark), text):
        text = text.replace(other, "").replace(" ", "")
    if other in text:
        return None
    text = text.replace(mark, ".")
    return Decimal(text) if PLAIN.fullmatch(text) else None


class Dates:
    def __init__(self, cells: Iterable[str]) -> None:
        """Find whether the column puts the day or the month first."""
        found = filter(None, (SLASHED.fullmatch(_bare(cell)) for cell in set(cells)))
        self.orders = {
            "dmy" if int(parts[1]) > 12 else "mdy"
            for parts in found
            if (int(parts[1]) > 12) != (int(parts[3]) > 12)
        }

    def date(self, what: str, cell: str) -> date:
        readings = date_readings(cell)
        if len(self.orders) == 1 and len(readings) == 2:
            readings = (readings[self.orders == {"dmy"}],)
        if len(readings) > 1:
            raise ValueError(
                f"{what} {quoted(cell)} could be {readings[0]} or {readings[1]}; "
                "write dates as YYYY-MM-DD"
            )
        if not readings or not 2000 <= readings[0].year <= 2099:
            raise ValueError(f"{what} {quoted(cell)} is not a date such as 2027-01-15")
        return readings[0]


@lru_cache(maxsize=4096)
def date_readings(cell: str) -> tuple[date, ...]:
    """Every date that a cell could mean; of two, the month-first reading comes first."""
    text = _bare(cell)
    if parts := SLASHED.fullmatch(text):
        first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
        orders = [(second, first)] if parts[2] == "." else [(first, second), (second, first)]
        days = (_date(year + 2000 * (year < 100), month, day) for month, day in orders)
        return tuple(dict.fromkeys(day for day in days if day))
    if digits := re.fullmatch(r"([0-9]{5,13})(\.0*)?", text):
        day = _from_digits(digits[1])
        return (day,) if day else ()
    text = re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text.lower())
    words = [word[:3] if word.isalpha() else word for word in re.findall(r"[a-z]+|[0-9]+", text)]
    for form in DATE_FORMS:
        try:
            return (datetime.strptime(" ".join(words), form).date(),)
        except ValueError:
            continue
    return ()


def _bare(cell: str) -> str:
    return WEEKDAY.sub("", TIME_OF_DAY.sub("", cell[:80]))


def _from_digits(digits: str) -> date | None:
    if len(digits) == 5:
        return SPREADSHEET_EPOCH + timedelta(days=int(digits))
    if len(digits) in (6, 8):
        return _date(
            int(digits[:-4]) + 2000 * (len(digits) == 6), int(digits[-4:-2]), int(digits[-2:])
        )
    if len(digits) in (10, 13):
        return datetime.fromtimestamp(int(digits[:10]), UTC).date()
    return None


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
