import pytest

from strikebook.engine.prices import CENT, MILLISECOND
from strikebook.sim import config


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "run.toml").write_text(text)
        return str(tmp_path / "run.toml")

    return write


@pytest.mark.parametrize("name", config.shipped())
def test_each_shipped_configuration_loads(name):
    assert config.load(name) == config.load(config.shipped()[name]) == config.load(f"{name}.toml")


def test_prices_and_durations_are_read_exactly(file):
    loaded = config.load(file('limits.sell_threshold = 0.29\narm.arm_period = "1.5s"'))
    assert (loaded.limits.sell_threshold, loaded.arm.arm_period) == (29 * CENT, 1500 * MILLISECOND)


def test_a_table_keeps_the_defaults_that_it_does_not_set(file):
    assert config.load(file('failover.timeout = "2s"')).failover.fsync is False


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[run]\nmesages = 5", 'unknown setting "run.mesages"; did you mean "run.messages"?'),
        ("[markets]", 'unknown setting "markets"; did you mean "market"?'),
        ("messages = 5", 'unknown setting "messages"; did you mean "run.messages"?'),
        ("run = 5", "run must be a table"),
        ("run.messages = 0", "run.messages must be 1 to"),
        ("run.seed = 1.5", 'run.seed "1.5" is not a whole number'),
        ("run.seed = [1]", "run.seed must be a single value"),
        ("market.volatility = nan", "market.volatility must be 0 to 5"),
        ('arm.arm_period = "16s"', "arm.arm_period must be 1ms to 15s, not 16s"),
        ("arm.arm_period = 1", 'arm.arm_period "1" is not a duration'),
        ('rules.ticks = "peny"', 'did you mean "penny"?'),
        ('rules.overlays = ["turner", "customer"]', "514(d)(2)"),
        ('rules.overlays = ["primary"]', "514(i)(3)"),
        ('failover.timeout = "200ms"', "at least three heartbeats"),
        ('[[faults]]\nkind = "kill"', "faults.at is missing"),
        ("version = 2", "version 2 needs a newer Strikebook"),
        ("[run", "line 1"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("#" * 2**21, "larger than the limit of 1 MiB"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_configuration_is_refused_with_its_cause(refusal, file, text, message):
    path = file(text + "\n")
    said = refusal("stress", path)
    assert said.startswith(path)
    assert message in said


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rules.ticks = \u201cpenny\u201d", "curly quotation marks"),
        ("run.seed =\u00a05", "a special space"),
        ("run.messages = 20,000", "_ between thousands"),
        ("market.groups = True", "lower case"),
        ("market.round = 100ms", "need quotation marks"),
        ("run.seed: 5", "joined by ="),
        ("run.seed = 5 # \0", "line 2 holds a NUL byte"),
    ],
)
def test_a_slip_in_typing_is_named(refusal, file, line, cause):
    assert cause in refusal("stress", file(f"version = 1\n{line}\n"))


def test_a_markdown_fence_is_passed_over(file):
    assert config.load(file("```toml\nrun.seed = 5\n```\n")).run.seed == 5
