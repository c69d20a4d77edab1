import json
import shutil
from collections import Counter
from decimal import Decimal

import pytest

from strikebook import BadInput, Fill, Participant, Rejected, chaos, stress

SMALL = {"classes": 1, "messages": 1_000, "settings": {"market": {"expiries": 1, "strikes": 2}}}


class Monkey(Participant):
    """Sends every kind of request, some of which the rules refuse."""

    def __init__(self, name, **terms):
        super().__init__(name, **terms)
        self.ids = []
        self.heard = Counter()
        self.members = set()
        self.bought = 0

    def on_round(self, desk):
        choice = desk.random.choice
        name = choice(desk.series).name
        ask = desk.nbbo(name).ask
        price = ask.price if ask else Decimal(1)
        qty, tif = choice((-1, 0, 3, 30, 10**9)), choice(("day", "ioc"))
        self.ids.append(
            desk.order("buy", qty, name, choice((price, price, "market", "-1")), tif=tif)
        )
        desk.cancel(choice(self.ids))
        desk.replace(choice(self.ids), qty=choice((0, 5, 50)))
        if desk.series[0].kind != "stock":
            desk.quote(name, bid=choice((None, (10, price), (-5, "-1"))), ask=(10, price + 1))
            desk.reenter()

    def on_event(self, desk, event):
        self.heard[event.kind] += 1
        self.members.add(event.fields.get("member", self.name))
        if isinstance(event, Fill) and event.side == "buy":
            self.bought += event.qty


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("guests") / "run"
    guests = [Monkey("MAKER", maker=True), Monkey("PLAIN"), Monkey("STOCKS", venue="pearl")]
    crash = {"kind": "node", "target": "all", "at": "1s", "lasts": "100ms"}
    settings = SMALL["settings"] | {"run": {"venues": ["emerald", "pearl"]}, "faults": [crash]}
    return chaos("demo", participants=guests, out=out, **SMALL | {"settings": settings}), out


def test_participants_are_audited_and_hear_just_their_own_through_a_loss_of_power(run, cli):
    result, out = run
    assert (result.passed, result.violations) == (True, [])
    assert result.summary["faults"][0]["target"] == "node all"
    events = [json.loads(line) for line in cli("replay", out, "--json").stdout.splitlines()]
    assert events[-1]["passed"]
    fills = [event for event in events if event["event"] == "fill" and event["side"] == "buy"]
    assert len(result.participants) == 3
    for (name, _), guest in result.participants.items():
        assert 0 < guest.bought == sum(fill["qty"] for fill in fills if fill["member"] == name)
        assert guest.members == {name}
        assert guest.heard["rejected"] and guest.heard["trade"] > guest.heard["fill"] / 2


def test_the_stored_run_opens_without_their_code_but_cannot_be_resumed(run, cli, refusal, tmp_path):
    result, out = run
    assert json.loads(cli("audit", out, "--json").stdout)["digest"] == result.summary["digest"]
    assert "PLAIN:XAAA-1 on Emerald: buy" in cli("explain", out, "PLAIN:XAAA-1").stdout
    assert not any(b"Monkey" in path.read_bytes() for path in out.rglob("*") if path.is_file())
    cut_short = shutil.copytree(
        out, tmp_path / "run", ignore=shutil.ignore_patterns("summary.json")
    )
    assert "the code of MAKER, PLAIN, STOCKS" in refusal("resume", cut_short, "--runtime", "local")


def test_a_participant_that_answers_every_refusal_does_not_keep_the_run_going():
    class Stubborn(Participant):
        def on_round(self, desk):
            self.on_event(desk, None)

        def on_event(self, desk, event):
            if event is None or isinstance(event, Rejected):
                desk.order("buy", 0, desk.series[0].name, "1.00")

    assert stress(participants=[Stubborn("S")], **SMALL).passed


@pytest.mark.parametrize("job", [stress, chaos])
def test_a_participants_error_ends_the_job_and_names_its_line(job):
    class Careless(Participant):
        def on_round(self, desk):
            desk.order("buy", 1, desk.series[0].name, 1.05)

    with pytest.raises(
        BadInput, match=r"C failed in XAAA, at .*test_participants.py line .* float"
    ):
        job("demo", participants=[Careless("C")], **SMALL)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"participants": [Monkey]}, "not an instance"),
        ({"participants": [Monkey("MM1")]}, "already a member named MM1"),
        ({"participants": [Monkey("a b")]}, "1 to 64 ASCII"),
        ({"participants": [Monkey("A", venue="pearl")]}, "not in this job's run.venues"),
        ({"settings": {"market": {"strike": 1}}}, 'did you mean "market.strikes"'),
        ({"messages": 0}, "run.messages must be"),
        ({"runtime": "dask"}, "unknown runtime"),
    ],
)
def test_a_bad_job_is_refused(given, cause):
    with pytest.raises(BadInput, match=cause):
        stress(**given)
