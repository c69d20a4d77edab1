import pytest

from strikebook.cluster.errors import BadInput
from strikebook.sim.scenario.script import Script

START = "venue pearl\nstock ABC close=10.00\nmember BRK\n"


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("class XYZ", "pearl has no `class` command"),
        ("quote BRK ABC bid=100@10.00", "pearl has no `quote` command"),
        ("stock ABC close=10.00", "stock ABC is already defined"),
        ("stock XYZ", "close is missing"),
        ("stock XYZ close=0", "close must be 0.0001 to 100000"),
        ("set take_fe=0.001", 'did you mean "take_fee"'),
        ("member MM plmm=ABC", 'unknown option "plmm"'),
        ("order o1 BRK buy 100 ABC 10.00 stp=older", 'did you mean "oldest"'),
        ("order o1 BRK short 100", "buy|sell|short|exempt QTY STOCK"),
        ("underlying ABC quote low=11 high=9", "the low price band must be below"),
        ("kill arm", 'unknown stock or role "arm"'),
    ],
)
def test_a_bad_line_says_what_is_wrong(line, problem):
    with pytest.raises(BadInput) as caught:
        Script("a.scn", START + line)
    assert str(caught.value).startswith("a.scn line 4: ")
    assert problem in str(caught.value)
