"""Rules 518(a)(5)-(6) and 532(b)(1): which legs make a strategy, and what it can be worth."""

from math import gcd
from typing import Final

from strikebook.engine import reasons
from strikebook.engine.book import Book
from strikebook.engine.inputs import STOCK, Legs
from strikebook.engine.prices import OUT_OF_REACH
from strikebook.engine.reasons import Reason

SHARES_A_CONTRACT: Final = 100
MOST_RATIO: Final = 100
MOST_FACTOR: Final = 10_000
MOST_SHARES: Final = 10_000


def lowest_terms(legs: Legs) -> tuple[Legs, int]:
    """In order, with no common factor and the first leg bought; and the signed factor taken out."""
    ordered = sorted(legs)
    scale = 0
    for _, ratio in ordered:
        scale = gcd(scale, ratio)
    if scale == 0:
        return ordered, 1
    scale = -scale if ordered[0][1] < 0 else scale
    return [(series, ratio // scale) for series, ratio in ordered], scale


def check_legs(legs: Legs, books: list[Book], most: int, has_any_ratio: bool) -> Reason | None:
    legs, scale = lowest_terms(legs)
    names = {series for series, _ in legs}
    if not 2 <= len(legs) <= most or len(names) < len(legs):
        return reasons.LEG_COUNT
    if min(names) < STOCK or max(names) >= len(books):
        return reasons.FOREIGN_LEG
    options = [(books[series], ratio) for series, ratio in legs if series != STOCK]
    if any(book.is_expired for book, _ in options):
        return reasons.SERIES_EXPIRED
    sizes = [abs(ratio) for _, ratio in options]
    shares: int = legs[0][1] if STOCK in names else 0
    if not 0 < min(sizes) <= max(sizes) <= MOST_RATIO or abs(scale) > MOST_FACTOR:
        return reasons.LEG_SIZE
    if STOCK in names and not 0 < shares <= MOST_SHARES:
        return reasons.LEG_SIZE
    if not (has_any_ratio or conforms(sizes, shares)):
        return reasons.LEG_RATIO
    if shares == 0:
        return None
    is_hedged = any(book.is_call == (ratio < 0) for book, ratio in options)
    return None if is_hedged else reasons.STOCK_UNHEDGED


def conforms(sizes: list[int], shares: int) -> bool:
    """Whether the options are within three to one, and cover at most eight times any stock."""
    is_covered = shares == 0 or sum(sizes) * SHARES_A_CONTRACT <= 8 * abs(shares)
    return is_covered and max(sizes) <= 3 * min(sizes)


def value_range(options: list[tuple[Book, int]], shares: int) -> tuple[int, int]:
    """The least and the most that these legs can be worth, where a protection knows it."""
    sign = 1 if _long_leg(options)[1] > 0 else -1
    least, most = _range_when_long([(book, sign * ratio) for book, ratio in options], sign * shares)
    return (least, most) if sign > 0 else (-most, -least)


def _long_leg(options: list[tuple[Book, int]]) -> tuple[Book, int]:
    """The leg that is bought when a protected spread has a positive value."""
    by_strike = sorted(options, key=lambda leg: leg[0].strike if leg[0].is_call else -leg[0].strike)
    latest = max([book.expiry for book, _ in options])
    return next(leg for leg in by_strike if leg[0].expiry == latest)


def _range_when_long(options: list[tuple[Book, int]], shares: int) -> tuple[int, int]:
    options = sorted(options, key=lambda leg: leg[0].strike)
    ratios = [ratio for _, ratio in options]
    first, last = options[0][0], options[-1][0]
    if shares:
        if ratios == [1] and shares == (-SHARES_A_CONTRACT if first.is_call else SHARES_A_CONTRACT):
            return -first.strike if first.is_call else first.strike, OUT_OF_REACH
    elif all(book.is_call == first.is_call for book, _ in options):
        is_one_expiry = all(book.expiry == first.expiry for book, _ in options)
        width = last.strike - first.strike
        if sorted(ratios) == [-1, 1] and is_one_expiry:
            return 0, width
        if sorted(ratios) == [-1, 1] and width == 0:
            return 0, OUT_OF_REACH
        wing = options[1][0].strike - first.strike
        if ratios == [1, -2, 1] and is_one_expiry and 2 * wing == width:
            return 0, wing
    return -OUT_OF_REACH, OUT_OF_REACH


def can_leg(options: list[tuple[Book, int]], shares: int) -> bool:
    """Rule 518(c)(2)(iii), apart from the class's limit on the number of legs."""
    if shares:
        return False
    is_one_way = len({ratio > 0 for _, ratio in options}) == 1
    return not is_one_way or (len(options) == 2 and options[0][0].is_call != options[1][0].is_call)
