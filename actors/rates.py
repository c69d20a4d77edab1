"""Counts within a period that looks back from now, as Rules 502, 519A and 612.02 keep them."""

from bisect import bisect_right

from msgspec import Struct

from strikebook.actors.messages import RateExceeded, RateWarning
from strikebook.engine.settings import OrderLimits, Rate


class Window(Struct, array_like=True):
    times: list[int] = []
    amounts: list[int] = []
    total: int = 0

    def add(self, now: int, period: int, amount: int) -> int:
        """The total within the period. An amount exactly one period old has left it."""
        times, amounts = self.times, self.amounts
        if times and times[-1] == now:
            amounts[-1] += amount
        else:
            gone = bisect_right(times, now - period)
            self.total -= sum(amounts[:gone])
            del times[:gone], amounts[:gone]
            times.append(now)
            amounts.append(amount)
        self.total += amount
        return self.total


class RateMonitor(Struct):
    """One setting of Rule 519A."""

    counting: str
    rate: Rate
    action: str
    warning: int
    window: Window

    def count(self, now: int, member: str, amount: int) -> RateWarning | None:
        """Says something only as the count passes the limit, or reaches the warning."""
        limit = self.rate.count
        total = self.window.add(now, self.rate.period, amount)
        if total - amount <= limit < total:
            return RateExceeded(member, self.counting, total, limit, self.action)
        if 100 * (total - amount) < self.warning * limit <= 100 * total:
            return RateWarning(member, self.counting, total, limit)
        return None


def monitors_for(limits: OrderLimits) -> list[RateMonitor]:
    settings = (
        ("orders", limits.rpm_orders, limits.rpm_action),
        ("contracts", limits.rpm_contracts, limits.rpm_action),
        ("orders", limits.rpm_extra_orders, limits.rpm_extra_action),
        ("contracts", limits.rpm_extra_contracts, limits.rpm_extra_action),
    )
    return [
        RateMonitor(counting, rate, action, limits.rpm_warning, Window())
        for counting, rate, action in settings
        if rate.count
    ]
