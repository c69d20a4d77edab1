from random import Random

import pytest

from strikebook.engine import events, inputs
from strikebook.engine.book import BookSide
from strikebook.engine.option_class import OptionClass
from strikebook.engine.prices import CENT
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.settings import ArmSettings

START = inputs.StartTrading()


@pytest.fixture
def send():
    engine = OptionClass("X", RULEBOOKS["emerald"])

    def send(*messages):
        engine.tape.events = []
        for message in messages:
            engine.handle(0, message)
        kinds = (events.Quoted, events.Rejected, events.Trade, events.Purged)
        return [event for event in engine.tape.events if isinstance(event, kinds)]

    send(*(inputs.ListSeries(f"C{at}", "", True, 1) for at in range(26)), inputs.StartTrading())
    send(inputs.Appoint("MM", "rmm", ArmSettings(100)))
    return send


def bids(*cents):
    return inputs.BulkQuote(
        7, "MM", [n for at, c in enumerate(cents) for n in (2 * at, c * CENT, 10)]
    )


def test_fifty_sides_get_one_answer(send):
    sides = [n for slot in range(50) for n in (slot, (100 + slot % 2) * CENT, 10)]
    assert send(inputs.BulkQuote(7, "MM", sides)) == [events.Quoted(7, "MM", 0, 50)]


@pytest.mark.parametrize("sides", [[], [0, CENT], [0, CENT, 10] * 51])
def test_a_malformed_bulk_is_refused_whole(send, sides):
    (answer,) = send(inputs.BulkQuote(7, "MM", sides))
    assert (answer.rule, answer.index) == ("517(a)(1)", None)


def test_a_bad_side_is_refused_alone(send):
    before, refusal, after = send(bids(100, 301, 100, 100))
    assert (before, after) == (events.Quoted(7, "MM", 0, 1), events.Quoted(7, "MM", 2, 2))
    assert (refusal.rule, refusal.index) == ("510(a)", 1)


@pytest.mark.parametrize("slot", [-1, 52])
def test_a_side_of_no_series_is_refused(send, slot):
    (refusal,) = send(inputs.BulkQuote(7, "MM", [slot, CENT, 10]))
    assert (refusal.rule, refusal.index) == ("513(a)", 0)


def test_arm_that_trips_inside_a_bulk_refuses_the_rest_of_it(send):
    send(inputs.NewOrder(1, "B", "s", "X", 1, 1, 10, 100 * CENT))
    accepted, trade, purge, refusal = send(bids(100, 100, 100))
    assert accepted == events.Quoted(7, "MM", 0, 2)
    assert (trade.series, trade.qty, purge.member) == (1, 10, "MM")
    assert (refusal.rule, refusal.index) == ("612(b)(1)", 2)


def test_parking_quotes_behind_the_best_changes_no_event(monkeypatch):
    def play():
        random, makers = Random(1), [f"MM{number}" for number in range(12)]
        engine, parked = OptionClass("X", RULEBOOKS["emerald"]), 0
        engine.handle(0, inputs.ListSeries("C", "", True, 1))
        for message in (*(inputs.Appoint(m, "rmm", ArmSettings(10_000)) for m in makers), START):
            engine.handle(0, message)
        for number in range(4_000):
            side, qty, luck = random.randrange(2), random.randint(10, 40), random.random()
            price = (100 + (1 if side else -1) * random.randint(-1, 8)) * CENT
            message = inputs.BulkQuote(number, random.choice(makers), [side, price, qty])
            if luck < 0.1:
                message.sides = [side, 0, 0]
            elif luck < 0.2:
                message = inputs.NewOrder(number, "B", str(number), "X", 0, side, 3 * qty, price)
                message.origin, message.post_only = random.choice(
                    [("customer", False), ("firm", True)]
                )
            elif luck < 0.3 and engine.orders.open:
                message = inputs.CancelOrder(
                    number, "B", next(iter(engine.orders.open.values())).id
                )
            engine.handle(number, message)
            parked += engine.market.sides[side].parked
        return engine.tape.events, parked

    lazily, parked = play()
    monkeypatch.setattr(BookSide, "add_quote", BookSide.add)
    monkeypatch.setattr(BookSide, "is_measured", property(lambda _: False, lambda *_: None), False)
    assert (lazily, 0) == play()
    assert parked > 4_000 and sum(type(event) is events.Trade for event in lazily) > 100
