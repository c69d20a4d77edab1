"""The fields that describe an option series, which MEI and the feeds lay out alike."""

from strikebook.engine.inputs import ListSeries
from strikebook.engine.settings import ClassSettings

INCREMENTS = {"all-penny": "P", "penny": "N", "nickel": "D"}


def series_terms(symbol: str, listing: ListSeries, rules: ClassSettings) -> dict[str, str]:
    return {
        "underlying_symbol": symbol,
        "security_symbol": symbol,
        "call_or_put": "C" if listing.is_call else "P",
        "opening_time": "09:30:00",
        "closing_time": "16:15:00" if rules.late_close else "16:00:00",
        "restricted": "N",
        "long_term": "N",
        "posting_increment": INCREMENTS[rules.ticks],
        "acceptance_increment": INCREMENTS[rules.ticks],
        "opening_underlying_market": "E",
    }
