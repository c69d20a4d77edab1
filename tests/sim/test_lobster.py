import json
from decimal import Decimal

import pytest

from strikebook.cluster.errors import BadInput
from strikebook.sim.lobster.reader import read_rows

ROWS = """\
34200.1,3,7,100,100000,1
34200.2,1,11,100,100000,1
34200.3,1,12,100,100000,1
34200.4,1,13,100,100000,1
34200.5,2,11,40,100000,1
34200.6,4,11,60,100000,1
34200.7,5,0,10,100050,-1
34200.8,4,13,30,100000,1
34200.9,7,0,0,-1,-1
34201,4,12,100,100000,1
34201.1,4,13,70,100000,1
34201.2,1,14,50,100100,-1
34201.3,3,14,50,100100,-1
"""


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "XYZ_2027-01-04_message_1.csv"
    path.write_bytes(text.encode(encoding))
    return str(path)


def with_thousands(separator, decimal_mark):
    marks = str.maketrans({",": separator, ".": decimal_mark})
    rows = (";".join(f"{Decimal(cell):,}" for cell in row.split(",")) for row in ROWS.split())
    return "\n".join(rows).translate(marks)


def test_a_replay_counts_the_executions_that_meet_the_same_order(cli, tmp_path):
    run = tmp_path / "run"
    words = ("--lobster", written(tmp_path, ROWS), "--runtime", "local", "--out", run, "--json")
    summary = json.loads(cli("stress", *words).stdout)
    assert summary["audit"]["passed"]
    assert (summary["messages"], summary["trades"]) == (10, 3)
    assert "pearl.class.XYZ" in [actor["name"] for actor in summary["actors"]]
    assert summary["lobster"] == {
        "events": 13,
        "executions": 4,
        "agreed": 3,
        "out_of_turn": 1,
        "older_than_file": 1,
        "hidden_or_cross": 1,
        "halts": 1,
    }
    assert json.loads(cli("audit", run, "--json").stdout)["lobster"] == summary["lobster"]
    assert cli("replay", run).exit_code == 0


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ROWS.replace("\n", "\r\n"), "utf-8-sig"),
        (ROWS.replace(",", "\t"), "utf-16"),
        (ROWS.replace(",", ";").replace(".", ","), "utf-8"),
        (ROWS.replace("\n", ",null\n\n"), "utf-8"),
        ("Time,Type,Order ID,Size,Price,Direction\n" + ROWS, "utf-8"),
        (f"```csv\n{ROWS}```\n", "utf-8"),
        (ROWS.replace("-1", "\u22121"), "utf-8"),
        (ROWS.replace("-1", "(1)"), "utf-8"),
        (ROWS.replace("-1", "1-"), "utf-8"),
        (with_thousands(",", "."), "utf-8"),
        (with_thousands(".", ","), "utf-8"),
        (with_thousands("\u00a0", ","), "utf-8"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    plain = [row[1:] for row in read_rows(written(tmp_path, ROWS))]
    assert len(plain) == 13
    assert [row[1:] for row in read_rows(written(tmp_path, text, encoding))] == plain


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("34202,1,20,1O0,100000,1", 'size "1O0" is not a whole number'),
        ("34202,1,20,100,10.00,1", "price"),
        ("34202,1,20,100,100050,1", "price 100050 is not a valid price"),
        ("34202.5,1,20,1.000,100000,1", 'size "1.000" is not a whole number'),
        ("34202,9,20,100,100000,1", "type 9"),
        ("34202,1,20,100,100000,0", "direction 0"),
        ("34202,1,20,100", "4 columns"),
        ("34100,1,20,100,100000,1", "time order"),
    ],
)
def test_a_bad_row_is_named_with_its_line(tmp_path, row, problem):
    with pytest.raises(BadInput, match=f"line 14: .*{problem}"):
        list(read_rows(written(tmp_path, ROWS + row)))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "nothing to replay"),
        ("1,1,5,10,100,1\n2,1,5,10,100,1", "line 2: order 5 is added while it is still open"),
        ("1,1,5,10,100,1\n2,4,5,11,100,1", "line 2: order 5 has 10 shares left, not 11"),
        ("time,type,size,id,price,side\n1,1,5,10,100,1", "line 1: the columns must be"),
    ],
)
def test_a_file_that_cannot_be_replayed_is_refused(refusal, tmp_path, text, problem):
    assert problem in refusal("stress", "--lobster", written(tmp_path, text), "--runtime", "local")
