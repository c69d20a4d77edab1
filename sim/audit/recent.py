"""The auditor's own count within a period that looks back."""

from collections import deque


class Recent:
    def __init__(self) -> None:
        self.amounts: deque[tuple[int, int]] = deque()
        self.total = 0

    def add(self, at: int, period: int, amount: int) -> int:
        while self.amounts and at - self.amounts[0][0] >= period:
            self.total -= self.amounts.popleft()[1]
        self.amounts.append((at, amount))
        self.total += amount
        return self.total
