import json

import pytest

SETUP = """\
venue emerald
class XYZ
series C50 XYZ 2027-01-15 call 50
member MM plmm=XYZ
member BRK
open
"""
TRADE = "quote MM C50 ask=10@1.10\norder o1 BRK buy 4 C50 1.10\n"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, encoding="utf-8"):
        (tmp_path / "a.scn").write_text(text, encoding)
        return "a.scn"

    return write


def events(result, *names):
    return [e for e in map(json.loads, result.stdout.splitlines()) if e["event"] in names]


def test_an_event_names_its_file_line_and_rule(cli, file):
    (trade,) = events(cli("run", file(SETUP + TRADE), "--json"), "trade", "top")
    wanted = {"file": "a.scn", "line": 8, "symbol": "C50", "qty": 4, "price": "1.10"}
    assert trade.items() >= (wanted | {"buy": "o1", "sell": "MM", "rule": "514(e)(2)"}).items()


def test_keywords_ignore_case_and_encodings_do_not_matter(cli, file):
    text = SETUP.replace("open", "OPEN") + "Order o1 BRK BUY 4 C50 1.1 TIF=GTC\r\nSHOW C50 # \xe9\n"
    (top,) = events(cli("run", file(text, "utf-16"), "--json"), "top")
    assert (top["bid"], top["bid_qty"], top["ask"], top["ask_qty"]) == ("1.10", 4, None, 0)


def test_each_file_gets_a_fresh_exchange(cli, file):
    name = file(SETUP + TRADE + "expect trade C50 1@1.1 o1 MM\nexpect trade C50 3@1.10 o1 MM\n")
    assert cli("run", name, name).exit_code == 0


@pytest.mark.parametrize(
    ("expectation", "shown"),
    [
        ("expect trade C50 5@1.10 o1 MM", "trade C50 5@1.10 o1 MM  |  trade C50 4@1.10 o1 MM"),
        ("expect top C50 bid=none ask=6@1.10", "(nothing)  |  trade C50 4@1.10 o1 MM"),
        (
            "expect trade C50 4@1.10 o1 MM\nexpect top C50 bid=none ask=none",
            "|  top C50 bid=none ask=6@1.10",
        ),
        (
            "expect trade C50 4@1.10 o1 MM\nexpect event trade rule=1",
            "trade rule=1  |  trade rule=514(e)(2)",
        ),
        ("expect trade C50 4@1.10 o1 MM\nexpect no-event fill member=MM", "no fill member=MM"),
    ],
)
def test_a_mismatch_shows_expected_beside_actual(cli, file, expectation, shown):
    result = cli("run", file(SETUP + TRADE + expectation))
    assert result.exit_code == 1
    assert shown in result.output


@pytest.mark.parametrize(
    "order",
    [
        "o2 BRK buy 0 C50 1",
        "o2 BRK buy -1 C50 1",
        "o2 BRK buy 1 C50 0",
        "o2 BRK sell 1 C50 -1.10",
        "o2 BRK buy 1 C50 1.001",
        "o1 BRK buy 1 C50 1",
        "o1 MM buy 1 C50 1",
        "o2 BRK buy 1 C50 1 protect=21",
        "o2 BRK sell 1 C50 999999999",
        "o2 BRK buy 999999999999999 C50 1",
    ],
)
def test_an_order_that_reads_but_is_not_allowed_is_sent_and_rejected(cli, file, order):
    result = cli("run", file(f"{SETUP}{TRADE}order {order}\n"), "--json")
    assert [(e["line"], e["id"]) for e in events(result, "rejected")] == [(9, order.split()[0])]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ordr o1", 'unknown command "ordr"; did you mean "order"?'),
        ("order o1 BRK buy 1 C55 1", 'unknown series "C55"; did you mean "C50"?'),
        ("order o1 BRK buy 1 C50", "the price is missing; expected: order ID"),
        ("order o1 BRK buy 1.5 C50 1", 'size "1.5" is not a whole number'),
        ("order o1 BRK buy 1 C50 1e3", 'price "1e3" is not a price'),
        ("order o1 BRK buy 1 C50 1 tif=fok", 'unknown tif "fok"'),
        ("order o1 BRK buy 1 C50 1 dnr dnr", "dnr is given twice"),
        ("quote MM C50 bid=1.00", '"1.00" is not QTY@PRICE'),
        ("member M2 rpm_orders=5", 'rpm_orders "5" is not a rate such as 3/10s'),
        ("member M2 arm2_triggers=2/1s", "arm2_triggers must count 3 to 99"),
        ("prime p BRK buy 1 C50 1", "contra is missing"),
        ("wait 5", 'wait "5" is not a duration'),
        ("open now", '"now" is extra'),
        ("class XYZ", "class XYZ is already defined"),
        ("class ../up", "a class's name has up to 32"),
        ("series C XYZ 2027-02-30 call 5", 'expiry "2027-02-30" is not a date'),
        ("member M2 plmm=XYZ", "XYZ already has a plmm, MM"),
        ("member M2 arm_period=16s", "arm_period must be 1ms to 15s"),
        ("set price_protection=6", "price_protection must be 1 to 5"),
        ("expect trade C50 1@1", "expected: expect trade SYMBOL QTY@PRICE BUY SELL"),
        ("expect event trades", 'unknown event "trades"; did you mean "trade"?'),
        ("version 2", "this release reads scenarios of version 1"),
    ],
)
def test_a_bad_line_stops_the_run_before_it_starts(refusal, file, line, message):
    assert refusal("run", file(SETUP + line)).startswith(f"a.scn line 7: {message}")
