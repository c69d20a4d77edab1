"""Whole numbers within bounds whose weighted sum is exact. It knows no rule."""


def solve(
    weights: list[int], lows: list[int], highs: list[int], aims: list[int], total: int
) -> list[int] | None:
    """Values near their aims, or None if there are none at all. Weights are positive."""
    count = len(weights)
    if any(lows[at] > highs[at] for at in range(count)):
        return None
    values = [min(max(aims[at], lows[at]), highs[at]) for at in range(count)]
    missing = total - _sum(weights, values)
    sign = 1 if missing > 0 else -1
    rooms = [abs((highs[at] if sign > 0 else lows[at]) - values[at]) for at in range(count)]
    room = _sum(weights, rooms)
    if abs(missing) > room:
        return None
    for at in range(count if missing else 0):
        values[at] += sign * (rooms[at] * abs(missing) // room)
    if _sum(weights, values) == total:
        return values
    # The values are now within one of a fractional solution. If a whole one exists, then one lies
    # within count * max(weights) of that (Cook, Gerards, Schrijver and Tardos, 1986).
    radius = count * max(weights) + 1
    lows = [max(lows[at], values[at] - radius) for at in range(count)]
    highs = [min(highs[at], values[at] + radius) for at in range(count)]
    return _search(weights, lows, highs, values, total)


def _search(
    weights: list[int], lows: list[int], highs: list[int], aims: list[int], total: int
) -> list[int] | None:
    """Bit n of `sums[at]` says whether the values before `at` can add n to their least sum."""
    sums = [1]
    for at in range(len(weights)):
        bits = sums[at]
        covered = 1
        span = highs[at] - lows[at] + 1
        while covered < span:
            step = min(covered, span - covered)
            bits |= bits << (step * weights[at])
            covered += step
        sums.append(bits)
    left = total - _sum(weights, lows)
    if left < 0 or not sums[-1] >> left & 1:
        return None
    values = aims.copy()
    for at in range(len(weights) - 1, -1, -1):
        for _, value in sorted([(abs(v - aims[at]), v) for v in range(lows[at], highs[at] + 1)]):
            rest = left - (value - lows[at]) * weights[at]
            if rest >= 0 and sums[at] >> rest & 1:
                values[at], left = value, rest
                break
    return values


def _sum(weights: list[int], values: list[int]) -> int:
    total = 0
    for at in range(len(weights)):
        total += weights[at] * values[at]
    return total
