"""What scenarios cannot show: requests that cross the class's answers on the way."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.actors.messages import AddClass, AddMember
from strikebook.actors.order_monitor import OrderMonitor
from strikebook.actors.used_ids import claim
from strikebook.engine.events import OrderState
from strikebook.engine.inputs import CancelOrder, NewOrder, ReplaceOrder
from strikebook.engine.settings import OrderLimits


@pytest.fixture
def refused():
    monitor = OrderMonitor(Directory("emerald", "members", "clock"))

    def refused(*messages):
        out = Outbox(0)
        monitor.receive("members", list(messages), out)
        return [answer.rule for answer in out.packets.get("members", [])]

    limits = OrderLimits(max_open_contracts=100)
    refused(AddClass("X"), AddMember("A", limits), AddMember("B", limits))
    return refused


def order(id, qty, member="A"):
    return NewOrder(0, member, id, "X", 0, 0, qty, 1)


def test_orders_count_before_the_class_has_answered(refused):
    assert refused(order("a", 60), order("b", 41), order("c", 40)) == ["519(d)"]


def test_an_increase_counts_until_it_is_refused(refused):
    assert refused(order("a", 10), ReplaceOrder(0, "A", "a", 90, None), order("b", 11)) == [
        "519(d)"
    ]
    assert refused(OrderState("A", "a", 10, 10, 1), order("c", 90)) == []


def test_a_fill_that_crosses_a_replace_frees_only_what_was_filled(refused):
    refused(order("a", 50), ReplaceOrder(0, "A", "a", 100, None), OrderState("A", "a", 50, 30, 0))
    assert refused(order("b", 21), order("c", 20)) == ["519(d)"]


def test_members_have_their_own_ids_and_orders(refused):
    assert refused(order("a", 1), order("a", 1, "B"), order("b", 1)) == []
    assert refused(CancelOrder(0, "B", "b")) == ["513(a)"]
    assert refused(order("a", 1, "C"), order("x" * 65, 1), order("", 1)) == [
        "500",
        "513(a)",
        "513(a)",
    ]


@given(st.lists(st.text("01a9-", min_size=1, max_size=3) | st.text("0", min_size=14, max_size=17)))
def test_ranges_of_ids_behave_as_a_set(ids):
    used, seen = {}, set()
    for id in ids:
        assert claim(used, id) == (id not in seen)
        seen.add(id)


def test_numbered_ids_take_no_room():
    used = {}
    assert all(claim(used, f"XYZ-{number}") for number in range(1, 10_000))
    assert sum(map(len, used.values())) == 8
