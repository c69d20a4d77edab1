import subprocess
import sys
from datetime import date, timedelta
from decimal import Decimal

import pytest

import strikebook
from strikebook import AwayFill, BadInput, Book, Cancelled, Exchange, Level, Rejected, Trade
from tests.cli.processes import ROOT


def level(qty, price):
    return Level(qty, Decimal(price))


def trades(events):
    return [(trade.qty, str(trade.price), trade.buy, trade.sell) for trade in events.of(Trade)]


@pytest.fixture
def exchange():
    with Exchange(nodes=3) as exchange:
        exchange.list_class("XYZ", ticks="penny")
        exchange.list_series("C50", "XYZ", date(2027, 1, 15), "call", Decimal(50))
        exchange.add_member("MM1", plmm="XYZ")
        exchange.add_member("BRK", max_order_size=100)
        exchange.open()
        yield exchange
        assert exchange.audit() == []


def test_importing_the_package_imports_nothing_else_of_it():
    code = "import strikebook, sys; print([m for m in sys.modules if m.startswith('strikebook')])"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "['strikebook']\n"


def test_every_public_name_is_there_and_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text()
    for name in set(strikebook.__all__) - {"__version__"}:
        assert getattr(strikebook, name).__name__ == name
        assert f"`{name}" in manual
    assert issubclass(Trade, strikebook.Event)
    assert not hasattr(strikebook, "Script")


@pytest.mark.parametrize("block", [1, 2])
def test_the_manuals_programs_run(block):
    blocks = (ROOT / "docs" / "python.md").read_text().split("```python")
    exec(blocks[block].partition("```")[0], {"__name__": __name__})


def test_an_order_routes_trades_and_rests(exchange):
    exchange.away("CBOE", "C50", bid=(10, "1.00"), ask=(10, "1.05"))
    exchange.quote("MM1", "C50", bid=(20, "1.00"), ask=(20, Decimal("1.08")))
    events = exchange.order("o1", "BRK", "buy", 35, "C50", "1.08", origin="customer")
    assert [(f.market, f.qty, f.price) for f in events.of(AwayFill)] == [
        ("CBOE", 10, Decimal("1.05"))
    ]
    assert trades(events) == [(20, "1.08", "o1", "MM1")]
    assert exchange.book("C50") == Book((level(5, "1.08"), level(20, "1.00")), ())
    exchange.replace("o1", price="1.00")
    assert exchange.book("C50").bids == (level(25, "1.00"),)
    assert [each.qty for each in exchange.cancel("o1").of(Cancelled)] == [5]
    exchange.quote("MM1", "C50", bid=None, ask=None)
    assert exchange.book("C50").bid is None
    assert trades(exchange.events) == trades(events)


def test_what_the_rules_refuse_is_an_event(exchange):
    (refusal,) = exchange.order("big", "BRK", "buy", 101, "C50", "1.00")
    assert isinstance(refusal, Rejected)
    assert (refusal.id, refusal.rule, refusal.venue) == ("big", "519(b)", "emerald")


def test_time_moves_only_when_told_and_fires_timers(exchange):
    exchange.play("prime p BRK buy 50 C50 1.05 contra=k")
    assert trades(exchange.wait(timedelta(milliseconds=99))) == []
    events = exchange.wait("1s")
    assert trades(events) == [(50, "1.05", "p", "k")]
    assert (events[0].kind, events[0].fields["id"]) == ("auction-ended", "p")
    assert f"{events[0].time:%T.%f} {exchange.now:%T.%f}" == "09:30:00.100000 09:30:01.099000"


def test_a_book_shows_a_strategy_as_it_was_written(exchange):
    exchange.play("""
        series C55 XYZ 2027-01-15 call 55
        strategy UP buy 1 C50 sell 1 C55
        strategy DOWN sell 2 C50 buy 2 C55
    """)
    assert exchange.book("UP") == Book()
    exchange.order("c", "BRK", "buy", 10, "UP", "1.05")
    assert exchange.book("UP") == Book(bids=(level(10, "1.05"),))
    assert exchange.book("DOWN") == Book(asks=(level(5, "-2.10"),))


def test_classes_and_venues_can_be_added_while_orders_rest(exchange):
    exchange.order("o1", "BRK", "buy", 5, "C50", "1.00")
    exchange.play("venue pearl")
    exchange.list_stock("ABC", "10.00")
    exchange.add_member("BRK")
    exchange.open()
    exchange.order("s1", "BRK", "sell", 100, "ABC", "10.01")
    exchange.order("s2", "BRK", "sell", 100, "ABC", "10.01", hidden=True, post_only=False)
    assert exchange.book("ABC").asks == (level(100, "10.01"),)
    exchange.play("venue emerald")
    assert trades(exchange.order("o2", "BRK", "sell", 5, "C50", "1.00")) == [
        (5, "1.00", "o1", "o2")
    ]


@pytest.mark.parametrize(
    ("kind", "target", "fails_over"),
    [
        *((kind, "XYZ", True) for kind in ("kill", "freeze", "partition", "disk")),
        ("kill", "order-monitor", True),
        ("node", 1, True),
        ("supervisor", "", False),
        ("move", "XYZ", False),
        ("drain", 1, False),
    ],
)
def test_trading_goes_on_through_a_fault(exchange, kind, target, fails_over):
    exchange.order("o1", "BRK", "buy", 5, "C50", "1.00")
    with exchange.fault(kind, target):
        events = exchange.order("o2", "BRK", "sell", 2, "C50", "1.00")
        assert exchange.book("C50").bid == level(3, "1.00")
    assert trades(events) == [(2, "1.00", "o1", "o2")]
    assert bool(exchange.failovers) == fails_over


def test_the_audit_sees_an_order_that_the_class_has_lost():
    with Exchange() as exchange:
        exchange.play("class X\nseries C X 2027-01-15 call 5\nmember A\norder a A buy 5 C 1.00")
        exchange._parts()[0].look("emerald.class.X", lambda x: x.engine.orders.open.pop("A a"))
        assert "A a has 5 open by its own record, and 0 at the exchange" in exchange.audit()[0]


def test_a_failed_expectation_is_an_assertion_and_binds_only_its_own_lines(exchange):
    with pytest.raises(AssertionError, match="line 1: order o1"):
        exchange.play("order o1 BRK buy 5 C50 1.00\nexpect rejected o1\nmember NEW")
    assert exchange.play("order o2 NEW sell 5 C50 1.00").of(Trade)


def test_lines_run_up_to_the_first_bad_one(exchange):
    with pytest.raises(BadInput, match=r'line 2: unknown command "ordr"; did you mean "order"'):
        exchange.play("order o1 BRK buy 5 C50 1.00\nordr\ncancel o1")
    assert exchange.book("C50").bid == level(5, "1.00")


def test_bad_arguments_are_named_and_leave_nothing_behind(exchange):
    for call, cause in [
        (lambda: exchange.order("o", "BRK", "buy", 1, "C50", 1.05), 'a float.*write "1.05"'),
        (lambda: exchange.order("o", "BRK", "buy", 1, "C50", None), "not text"),
        (lambda: exchange.order("o", "BRK", "buy", 1, "C50", Decimal("NaN")), "not a price"),
        (lambda: exchange.order("o", "BRK", "buy", 1, "C50", Decimal("1e999999")), "not a price"),
        (lambda: exchange.order("o\nopen", "BRK", "buy", 1, "C50", "1"), "one word"),
        (lambda: exchange.order("o", "BRK", "buy", 1, "C5", "1"), 'did you mean "C50"'),
        (lambda: exchange.order("o", "BRK", "buy", 1, "C50", "1", tiff="ioc"), 'mean "tif"'),
        (lambda: exchange.quote("MM1", "C50", bid="1.00", ask=None), r"\(size, price\)"),
        (lambda: exchange.wait(timedelta(-1)), "not a duration"),
        (lambda: exchange.book("XYZ"), "unknown series"),
        (lambda: exchange.fault("kil"), 'did you mean "kill"'),
        (lambda: exchange.fault("kill", "ABC"), "unknown class, role or actor"),
        (lambda: exchange.list_stock("ABC", "1"), "emerald has no `stock`"),
        (lambda: exchange.list_class("ABC", ticks="dime"), "unknown ticks"),
        (lambda: exchange.add_member("MM2", plmm="XYZ"), "already has a plmm"),
        (lambda: exchange.play("expect rejected o"), "follows the command"),
        (lambda: Exchange("nyse"), "unknown venue"),
        (lambda: Exchange(nodes=0), "1 to 16"),
        (lambda: Exchange(runtime="dask").__enter__(), "unknown runtime"),
        (lambda: Exchange().open(), "inside `with"),
    ]:
        with pytest.raises(BadInput, match=cause):
            call()
    exchange.list_class("ABC")
    exchange.add_member("MM2", plmm="ABC", rmm=["XYZ"])
    assert exchange.order("o", "BRK", "buy", 1, "C50", "1").of(Rejected) == []
