from datetime import date

from strikebook.actors.messages import AddMaker
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.events import Opened
from strikebook.engine.inputs import ListSeries
from strikebook.engine.prices import DOLLAR, SECOND
from strikebook.engine.settings import ArmSettings
from strikebook.sim.records.recorder import Recorder


def test_a_makers_time_stays_with_the_role_that_it_had():
    start = calendar.moment(date(2027, 1, 4), calendar.OPENING)
    recorder = Recorder("emerald")
    listing = ListSeries("C50", "2027-01-15", True, 50 * DOLLAR)
    recorder.sent("X", start, [listing, AddMaker("MM", "X", "rmm", ArmSettings())])
    recorder.received("X", start, [Opened(0)])
    recorder.sent("X", start + 60 * SECOND, [AddMaker("MM", "X", "lmm", ArmSettings())])
    rows = recorder.rows("obligations", start + 70 * SECOND)
    assert {row["role"]: row["required_seconds"] for row in rows} == {"rmm": "60.0", "lmm": "10.0"}
