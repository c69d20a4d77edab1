"""What a stock owes to the venues that list its options."""

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox
from strikebook.actors.messages import Underlying
from strikebook.actors.stock_actor import StockActor
from strikebook.engine.equities.messages import NewStockOrder
from strikebook.engine.events import Trade
from strikebook.engine.inputs import Halt, StartTrading
from strikebook.engine.prices import BUY, CENT, DOLLAR, SELL
from strikebook.engine.strategies.messages import StockLimits, StockOrder, StockReport
from strikebook.sim.clock import OPENING

PEARL = Directory("pearl", "outside", "control", venues=("emerald", "sapphire", "pearl"))
OPTIONS = "emerald.class.X"
TEN = 10 * DOLLAR
BANDS = StockLimits(True, 9 * DOLLAR, 11 * DOLLAR)


def tell(actor, *messages):
    out = Outbox(OPENING)
    actor.receive(OPTIONS, list(messages), out)
    return out.packets


def order(id, side, price):
    return NewStockOrder(1, "M", id, "X", 0, side, 100, price)


def test_a_contingent_cross_is_printed_or_refused():
    actor = StockActor(PEARL, "X")

    def answer(price, mark):
        (report,) = tell(actor, StockOrder(7, 300, price, mark, "b", "s"))[OPTIONS]
        return bool(report.refusal), report.is_short_sale

    assert answer(TEN, "long") == (True, False)
    tell(actor, StartTrading(), BANDS, order("bid", BUY, TEN))
    assert answer(11 * DOLLAR + CENT, "long") == (True, False)
    assert answer(TEN, "short") == (True, True)
    assert answer(TEN + CENT, "short") == (False, False)
    assert tell(actor, StockOrder(8, 300, TEN - CENT, "exempt", "b", "s")) == {
        "outside": [Trade(2, 0, 300, TEN - CENT, "b", "s", "2619(b)")],
        OPTIONS: [StockReport(8, "")],
    }


def test_each_options_venue_hears_the_news_and_one_quote_a_packet():
    actor = StockActor(PEARL, "X")

    def news(*messages):
        packets = tell(actor, *messages)
        assert packets.get("emerald.halts.0") == packets.get("sapphire.halts.0")
        return packets.get("emerald.halts.0", [])

    assert news(StartTrading()) == [Underlying("X", "open")]
    assert news(BANDS, order("b1", BUY, TEN), order("s1", SELL, 11 * DOLLAR)) == [
        Underlying("X", "quote", 0, (TEN, 11 * DOLLAR), BANDS)
    ]
    assert news(order("b2", BUY, TEN)) == []
    assert news(StockLimits(True, 9 * DOLLAR, TEN))[0] == Underlying("X", "limit-state")
    halted = news(Halt("halted", "2622(d)"))
    assert [item.news for item in halted] == ["halt", "normal", "quote"]
