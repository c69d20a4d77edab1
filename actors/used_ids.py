"""The order IDs that have been used. Numbered IDs are kept as ranges, so memory stays flat."""

from bisect import bisect_right

UsedIds = dict[str, list[int]]
"""For each pattern, the start and the end (exclusive) of each range of numbers, in order."""

MOST_DIGITS = 15


def claim(used: UsedIds, id: str) -> bool:
    """Mark an ID as used; say whether it was free."""
    digits = min(len(id) - len(id.rstrip("0123456789")), MOST_DIGITS)
    split = len(id) - digits
    number = int(id[split:]) if digits else 0
    edges = used.setdefault(f"{digits} {id[:split]}", [])
    at = bisect_right(edges, number)
    if at % 2:
        return False
    start = at - 1 if at and edges[at - 1] == number else at
    end = at + 1 if at < len(edges) and edges[at] == number + 1 else at
    edges[start:end] = [number] * (start == at) + [number + 1] * (end == at)
    return True
