"""Rule 503(f)(2)(vii)(C): at the opening price, all of a maker's quotes and orders share as one."""

from strikebook.engine.allocation import Allocation, Share
from strikebook.engine.book import MARKET_MAKER, Entry, Quote


def share_by_maker(allocation: Allocation, qty: int, entries: list[Entry]) -> list[Share]:
    """Share among entries in time order. A maker's share fills its own in that order."""
    parts: dict[str, list[Share]] = {}
    for entry in entries:
        if entry.origin == MARKET_MAKER:
            parts.setdefault(entry.member, []).append(Share(entry, entry.qty, ""))
    claimants: list[Entry] = []
    for entry in entries:
        if entry.origin != MARKET_MAKER:
            claimants.append(entry)
        elif entry is parts[entry.member][0].entry:
            claimants.append(_total([part.entry for part in parts[entry.member]]))
    shares: list[Share] = []
    for share in allocation.share(qty, claimants):
        if share.entry.origin != MARKET_MAKER:
            shares.append(share)
            continue
        for part in parts[share.entry.member]:
            taken = min(share.qty, part.qty)
            if taken:
                shares.append(Share(part.entry, taken, share.rule))
                share.qty -= taken
                part.qty -= taken
    return shares


def _total(entries: list[Entry]) -> Entry:
    """Stands for one maker's entries, with the priority of its standard quote if that is one."""
    first = entries[0]
    total = Entry(first.home, first.member, first.id, MARKET_MAKER)
    for entry in entries:
        if isinstance(entry, Quote):
            quote = Quote(entry.home, entry.member)
            quote.twin = entry.twin
            quote.limit = entry.limit
            quote.size = entry.size
            total = quote
    total.qty = sum([entry.qty for entry in entries])
    total.is_turner = any(entry.is_turner for entry in entries)
    return total
