from datetime import date

import pytest

from strikebook.engine.prices import DOLLAR
from strikebook.sim.chains import generated
from strikebook.sim.chains.listing_rules import Expiration, expirations, strikes

TODAY = date(2027, 1, 4)


def days(kind, today=TODAY):
    return [e.day.isoformat() for e in expirations(today) if e.kind == kind]


def test_five_weeklies_skip_the_standard_week():
    assert days("weekly") == ["2027-01-08", "2027-01-22", "2027-01-29", "2027-02-05", "2027-02-12"]


def test_a_holiday_moves_an_expiration_to_the_day_before():
    assert "2027-06-17" in days("standard")
    assert "2027-03-25" in days("weekly", date(2027, 3, 22))


def test_at_most_six_long_term_months_start_a_year_out():
    assert days("standard")[-1] == "2027-12-17"
    far = days("long-term")
    assert (len(far), far[0], far[-1]) == (6, "2028-01-21", "2029-01-19")


@pytest.mark.parametrize(
    ("day", "kind", "spot", "expected"),
    [
        ("2027-03-19", "standard", 26, [20, 22.5, 25, 30, 35]),
        ("2027-03-19", "standard", 201, [190, 195, 200, 210, 220]),
        ("2027-01-15", "standard", 100.2, [99, 99.5, 100, 101, 102]),
        ("2027-01-08", "weekly", 151, [148, 149, 150, 152.5, 155]),
        ("2027-01-29", "weekly", 24.9, [23.5, 24, 24.5, 25, 25.5]),
        ("2027-01-29", "weekly", 60.1, [58, 59, 60, 61, 62]),
        ("2027-01-29", "weekly", 151, [140, 145, 150, 155, 160]),
        ("2027-03-19", "standard", 1, [2.5, 5, 7.5]),
    ],
)
def test_strike_intervals(day, kind, spot, expected):
    listed = strikes(TODAY, Expiration(date.fromisoformat(day), kind), int(spot * DOLLAR), 5)
    assert [strike / DOLLAR for strike in listed] == expected


@pytest.mark.parametrize(("spot", "lowest", "highest"), [(20, 2.5, 40), (21, 12.5, 30)])
def test_strikes_stay_within_the_plans_range(spot, lowest, highest):
    listed = strikes(TODAY, Expiration(date(2027, 3, 19), "standard"), spot * DOLLAR, 1000)
    assert (listed[0] / DOLLAR, listed[-1] / DOLLAR) == (lowest, highest)


def test_a_generated_chain_holds_no_more_than_the_rules_allow():
    chain = generated.generate("XAAA", 50, 1000, 1, by_the_rules=True)
    assert len({series.expiry for series in chain}) == 23
    assert sum(series.expiry == date(2027, 1, 8) for series in chain) == 2 * 30
