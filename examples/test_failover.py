"""A failover test, with the `exchange` fixture that installing Strikebook gives pytest.

pytest examples/test_failover.py [--strikebook-runtime ray]
"""

from decimal import Decimal

import pytest

from strikebook import Exchange, Level, Trade


@pytest.mark.strikebook(nodes=2)
@pytest.mark.parametrize("kind", ["kill", "freeze"])
def test_resting_orders_keep_their_places_through_a_failover(exchange: Exchange, kind):
    exchange.list_class("XYZ")
    exchange.list_series("C50", "XYZ", "2027-01-15", "call", "50")
    exchange.add_member("BRK")
    exchange.add_member("FIRM")
    exchange.open()
    exchange.order("first", "BRK", "buy", 10, "C50", "1.00", origin="customer")
    exchange.order("second", "BRK", "buy", 10, "C50", "1.00", origin="customer")

    with exchange.fault(kind, "XYZ"):
        events = exchange.order("hit", "FIRM", "sell", 14, "C50", "1.00")

    assert exchange.failovers >= 1
    assert [(trade.buy, trade.qty) for trade in events.of(Trade)] == [("first", 10), ("second", 4)]
    assert exchange.book("C50").bid == Level(6, Decimal("1.00"))
