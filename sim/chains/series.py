"""A listed option and its OCC symbol."""

import re
from datetime import date

from msgspec import Struct

from strikebook.engine.prices import DOLLAR

STRIKE_UNIT = DOLLAR // 1000
ROOT = r"[A-Z][A-Z0-9]{0,5}"
OCC = re.compile(rf"(?:O:|\.|-)?({ROOT}) *([0-9]{{2}})([0-9]{{2}})([0-9]{{2}})([CP])([0-9]{{8}})")


class ChainSeries(Struct, frozen=True, order=True, array_like=True):
    root: str
    expiry: date
    is_call: bool
    strike: int
    bid: int | None = None
    ask: int | None = None

    @property
    def symbol(self) -> str:
        kind = "C" if self.is_call else "P"
        return f"{self.root}{self.expiry:%y%m%d}{kind}{self.strike // STRIKE_UNIT:08}"


def parse_occ(text: str) -> ChainSeries | None:
    """Padded or not, in any letter case."""
    found = OCC.fullmatch(text.upper())
    if found is None or not int(found[6]):
        return None
    try:
        expiry = date(2000 + int(found[2]), int(found[3]), int(found[4]))
    except ValueError:
        return None
    return ChainSeries(found[1], expiry, found[5] == "C", int(found[6]) * STRIKE_UNIT)
