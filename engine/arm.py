"""Rule 612: the Aggregate Risk Manager's count for one market maker in one class."""

from fractions import Fraction
from typing import Final

from strikebook.engine.book import Quote
from strikebook.engine.prices import BUY
from strikebook.engine.settings import ArmSettings

SCALE: Final = 1_000


class Execution:
    def __init__(self, time: int, slot: int, is_call: bool, qty: int, quote_size: int) -> None:
        self.time = time
        self.slot = slot
        self.is_call = is_call
        self.qty = qty
        self.quote_size = quote_size


class ArmCount:
    def __init__(self, settings: ArmSettings, offsets: bool) -> None:
        self.offsets = offsets
        """Sapphire's Rule 517 has no net offset, and no reset on quote."""
        self.executions: list[Execution] = []
        self.percent = 0
        self.period = 0
        self.resets_on_quote = True
        self.configure(settings)

    def configure(self, settings: ArmSettings) -> None:
        self.percent = settings.arm_percent
        self.period = settings.arm_period
        self.resets_on_quote = settings.arm_reset_on_quote and self.offsets

    def count(self, now: int, quote: Quote, qty: int) -> bool:
        """Rule 612(b)(2): count an execution, and say whether it engages ARM."""
        quote.is_counted = True
        home = quote.home
        self.executions = [past for past in self.executions if now - past.time < self.period]
        self.executions.append(Execution(now, home.slot, home.book.is_call, qty, quote.size))
        return self.is_engaged()

    def is_engaged(self) -> bool:
        if self.offsets:
            shares = self._after_net_offset(True) + self._after_net_offset(False)
        else:
            shares = [(execution.qty, execution.quote_size) for execution in self.executions]
        # Exact fractions are slow, so a sum rounded upwards rules most executions out first.
        at_most = 0
        for left, size in shares:
            at_most += left * SCALE // size + 1
        if at_most * 100 < self.percent * SCALE:
            return False
        return sum([Fraction(left, size) for left, size in shares]) * 100 >= self.percent

    def requoted(self, quote: Quote) -> None:
        """Rule 612(b)(1)(i): reset on quote."""
        if self.resets_on_quote:
            quote.is_counted = False
            slot = quote.home.slot
            self.executions = [past for past in self.executions if past.slot != slot]

    def _after_net_offset(self, is_call: bool) -> list[tuple[int, int]]:
        """Rule 612(b)(3): (contracts, quote size) of what is left once the oldest have offset."""
        net = 0
        for execution in self.executions:
            if execution.is_call == is_call:
                net += execution.qty if execution.slot & 1 == BUY else -execution.qty
        is_long = net > 0
        left = abs(net)
        shares: list[tuple[int, int]] = []
        for execution in reversed(self.executions):
            if left and execution.is_call == is_call and (execution.slot & 1 == BUY) == is_long:
                qty = min(left, execution.qty)
                shares.append((qty, execution.quote_size))
                left -= qty
        return shares
