"""A stock's open orders, found by member and ID with no key to build."""

from strikebook.engine.equities.order import EquityOrder


class OpenOrders:
    def __init__(self) -> None:
        self._by_member: dict[str, dict[str, EquityOrder]] = {}
        self._entered = 0

    def find(self, member: str, id: str) -> EquityOrder | None:
        own = self._by_member.get(member)
        return None if own is None else own.get(id)

    def get(self, member: str, id: str) -> EquityOrder:
        return self._by_member[member][id]

    def add(self, order: EquityOrder) -> None:
        own = self._by_member.get(order.member)
        if own is None:
            own = self._by_member[order.member] = {}
        own[order.id] = order
        order.entered = self._entered = self._entered + 1

    def remove(self, order: EquityOrder) -> None:
        del self._by_member[order.member][order.id]

    def values(self) -> list[EquityOrder]:
        """In the order of their entry."""
        orders = [order for own in self._by_member.values() for order in own.values()]
        return sorted(orders, key=lambda order: order.entered)
