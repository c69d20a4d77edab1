import pytest

from strikebook.cluster.frames import Heartbeat
from strikebook.cluster.liveness import Liveness
from strikebook.cluster.process import TICK
from strikebook.engine.prices import MILLISECOND
from tests.cluster.rig import CLASS, Rig


@pytest.mark.parametrize(("poll_ms", "down_after_ms"), [(20, 700), (300, 1800), (60_000, 4200)])
def test_a_host_that_reports_long_polls_is_given_longer_but_not_for_ever(poll_ms, down_after_ms):
    plan = Rig().plan
    hosts, now = Liveness(plan, 0), 0
    hosts.advance(plan, now)
    hosts.hear(Heartbeat(CLASS, 1, 0, {}, [], [], {}, "", poll_ms * MILLISECOND))
    while hosts.is_up(CLASS):
        now += TICK
        hosts.advance(plan, now)
        hosts.judge()
    assert 0 < now - down_after_ms * MILLISECOND <= TICK
