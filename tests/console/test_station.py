"""What the console reads and does, without HTTP. Expected values are model-derived."""

import pickle
from decimal import Decimal

import pytest
from msgspec import to_builtins

from strikebook.cli.web import state
from strikebook.cli.web.actions import Action, perform
from strikebook.cli.web.state import Query, full_state
from strikebook.cluster.errors import BadInput
from strikebook.engine.prices import SECOND
from strikebook.sim.console.station import Station
from strikebook.sim.watcher import Watcher
from tests.console.rig import MARKUP, live_station, run_market

CLASSES = [f"{venue}.class.XAAA" for venue in ("emerald", "sapphire", "pearl")]


def read(station, **query):
    station._fresh_until = 0
    return to_builtins(full_state(station, Query(**query)))


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


class Scripted(Station):
    """Takes a step of its script at each poll, and is paced on virtual time alone."""

    def __init__(self, script, pace):
        super().__init__(Watcher(), pace, is_joined=False)
        self.steps = script(self)

    def pass_time(self, runtime, duration):
        runtime.advance(duration)
        next(self.steps, None)


@pytest.fixture(scope="module")
def live():
    """Its readers and their results are pickled, as on Ray."""
    station = live_station()
    runtime = station.controls.runtime
    look = runtime.look
    runtime.look = lambda *arguments: pickled(look(*pickled(arguments)))
    return station


def test_an_option_is_shown_beside_the_nbbo(live):
    detail = read(live, machine="emerald.class.XYZ")["chosen"]["detail"]
    view = detail["view"]
    (strike,) = view["chain"]
    assert (view["expiries"], strike["price"]) == (["2027-01-15", "2027-02-19"], "50.00")
    assert strike["call"]["bid"] == {"price": "1.00", "qty": 100, "national": "1.05"}
    assert strike["call"]["ask"] == {"price": "1.10", "qty": 96, "national": "1.10"}
    assert strike["put"]["bid"] == {"price": "", "qty": 0, "national": ""}
    bids = [(rung["price"], rung["qty"], rung["away"]) for rung in view["ladder"]["bids"]]
    assert bids == [("1.05", 0, 7), ("1.00", 100, 0)]
    assert [(t["qty"], t["price"], t["buyer"]) for t in view["tape"]] == [(4, "1.10", MARKUP)]
    assert [(m["name"], m["sides"], m["counted"]) for m in view["makers"]] == [("MM1", 2, 4)]


def test_a_stocks_hidden_size_is_on_the_ladder_but_not_in_its_quote(live):
    ladder = read(live, machine="pearl.class.XYZ")["chosen"]["detail"]["view"]["ladder"]
    bids = [(rung["price"], rung["qty"], rung["hidden"]) for rung in ladder["bids"]]
    assert (ladder["bid"]["price"], bids) == ("49.98", [("49.99", 200, 200), ("49.98", 300, 0)])


@pytest.mark.parametrize(("find", "found"), [("xy", 2), ("XYZ pea", 1), ("halted", 0), ("e", 0)])
def test_the_list_of_classes_is_searched_and_cut_short(live, monkeypatch, find, found):
    monkeypatch.setattr(state, "MOST_CLASSES", 1)
    answer = read(live, find=find)
    assert (answer["found"], len(answer["classes"])) == (found, min(found, 1))


@pytest.mark.parametrize(
    ("action", "why"),
    [
        (Action("halt", "emerald.nbbo.0"), "no such class"),
        (Action("kill", "nobody"), "no such actor"),
        (Action("kill", "world"), "simulates the members"),
        (Action("kill-node", node=0), "node 0 holds"),
        (Action("kill-node", node=2), "no such node"),
        (Action("move", "pearl.class.XYZ", 7), "another node"),
    ],
)
def test_an_impossible_action_is_refused(live, action, why):
    with pytest.raises(BadInput, match=why):
        perform(live, action)


def test_a_live_class_is_halted_through_the_gateway():
    station = live_station()
    perform(station, Action("halt", "emerald.class.XYZ"))
    station.controls.runtime.advance(SECOND)
    assert [found["name"] for found in read(station, find="halted")["classes"]] == [
        "emerald.class.XYZ"
    ]


def test_auctions_and_a_halts_purge_are_seen():
    kinds, blocks = set(), set()

    def look(station):
        for step in range(400):
            view = read(station)["chosen"]["detail"]["view"]
            kinds.update(auction["kind"] for auction in view["auctions"])
            blocks.update(maker["block"] for maker in view["makers"])
            if step == 150:
                perform(station, Action("halt", CLASSES[0]))
            yield

    run_market(Scripted(look, 1), 80, paired_share=1, order_share=Decimal("0.3"))
    assert "PRIME" in kinds
    assert any("halt" in block for block in blocks)


def test_reading_changes_nothing():
    seen = []

    def look(station):
        while True:
            seen.extend(read(station, machine=name)["chosen"]["detail"] for name in CLASSES)
            yield

    watched = run_market(Scripted(look, None), 40)
    assert watched.digest == run_market(Watcher(), 40).digest
    assert any(detail["view"]["tape"] for detail in seen)


def test_a_run_passes_and_replays_after_every_action_even_if_a_node_is_down_at_its_end(
    tmp_path, cli
):
    states = []

    def script(station):
        plan = station.controls.runtime.plan
        actions = [Action(verb, name) for name in CLASSES for verb in ("halt", "resume")]
        actions += [Action("kill", name) for name in (CLASSES[0], "standby.2", "supervisor")]
        here = plan.hosts[CLASSES[1]].node
        actions += [Action("move", CLASSES[1], (here + 1) % 3), Action("kill-node", node=1)]
        for action in actions:
            perform(station, action)
            yield from range(4)
            states.append([listing["trading"]["state"] for listing in read(station)["classes"]])
        assert "no answer from" in station.survey().problems[0]
        perform(station, Action("hurry"))

    summary = run_market(Scripted(script, 1), 60, str(tmp_path))
    assert states[:2] == [["halted", "open", "open"], ["reopening", "open", "open"]]
    assert (len(states), states[4]) == (11, ["halted"] * 3)
    assert (summary.audit.violations, summary.failovers > 0) == ([], True)
    assert any("@" in actor.name for actor in summary.actors)
    replayed = cli("replay", tmp_path)
    assert (replayed.exit_code, summary.digest in replayed.stdout) == (0, True)
