"""The expected shares and workings are model-derived, from the rules that they cite."""

import json
import re

import pytest

from strikebook import BadInput, Exchange
from tests.cli.processes import ROOT
from tests.test_samples import unpack

OPTIONS = """
    class XYZ
    series C50 XYZ 2027-01-15 call 50
    series C55 XYZ 2027-01-15 call 55
    strategy UP buy 1 C50 sell 1 C55
    strategy DOWN sell 1 C50 buy 1 C55
    member PLMM plmm=XYZ
    member MM rmm=XYZ
    member A
    member B max_order_size=500
"""
LEGS = """open
    quote MM C50 bid=20@2.00 ask=20@2.10
    quote MM C55 bid=20@1.00 ask=20@1.10
"""
STOCKS = "stock ABC close=10.00\nmember A\nmember B\n"
CROWDED = """open
    order c A buy 3 C50 1.00 origin=customer
    quote PLMM C50 bid=20@1.00 ask=20@1.10
    quote MM C50 bid=30@1.00 ask=20@1.10
    order o A buy 10 C50 1.00
    order x B sell 13 C50 1.00
"""

# Each has a venue, its lines, an order, and what is said of that order, in this sequence.
CASES = {
    "entitlement": ("emerald", CROWDED, "x", """
        size: 13, of at most 500 [519(b)]
        NBBO bid 63 at 1.00, offer 40 at 1.10
        not too far through the market (0.50 or less is) [519(a)(4)]
        trade down to 0.95. [515(c)(1)]
        A:c 3 of 3 filled in full
        PLMM's quote 6 of 20 the greater of 60% of 10 = 6 (with one other priority quote)
        10 x 20/50 = 4
        MM's quote 4 of 30"""),
    "passed over": ("emerald", CROWDED, "o", """
        10 still open
        B:x sold 13 C50 at 1.00. This order bought none of its 10.
        > A:o 0 of 10 nothing was left for this tier"""),
    "small order": ("emerald", CROWDED + "order s B sell 5 C50 1.00", "s", """
        PLMM's quote 5 of 14 an order of 5 or fewer goes to it whole"""),
    "leftover": ("emerald", """open
        order o A buy 10 C50 1.00
        order p A buy 20 C50 1.00
        quote MM C50 bid=10@1.00
        order x B sell 15 C50 1.00""", "o", """
        > A:o 4 of 10 15 x 10/40 = 3.75, so 3, and 1 of the 2 left over
        A:p 8 of 20 15 x 20/40 = 7.50, so 7, and 1 of the 2 left over
        MM's quote 3 of 10 15 x 10/40 = 3.75, so 3; no priority quote, being one-sided"""),
    "time, in Sapphire's numbers": ("sapphire", CROWDED, "o", """
        All at the price, by time: 13 [514(b)]
        PLMM's quote 10 of 20 10 left by its turn
        > A:o 0 of 10 nothing was left by its turn"""),
    "route": ("emerald", """open
        away CBOE C50 bid=10@1.00 ask=10@1.05 firm=4
        order o A buy 10 C50 1.05 origin=customer""", "o", """
        4 filled away, 6 still open
        CBOE bid 10 at 1.00, offer 10 at 1.05
        10 routed to CBOE at 1.05. [529(b)(2)(ii)]
        CBOE filled 4 at 1.05
        6 came back unfilled"""),
    "reprice, replace, failover and cancel": ("emerald", """open
        away CBOE C50 ask=10@1.05
        order o A buy 10 C50 1.08
        away CBOE C50 ask=10@1.06
        replace o qty=8
        kill XYZ
        cancel o
        cancel o""", "o", """
        10 rest at 1.05, displayed at 1.04: its limit of 1.08 reaches an away offer of 1.05,
        and it may not be routed. [515(c)(1)(ii)]
        The away markets moved. 10 now rest at 1.06, displayed at 1.05
        a replace (size 8)
        It keeps its place in time
        after a failover
        8 cancelled: cancelled by the member
        The order monitor received a cancel. Rejected: no open order has this ID"""),
    "refused by the monitor": ("emerald", "order o B buy 501 C50 1.00", "o", """
        It was rejected
        FAILED size: 501, of at most 500 [519(b)] Rejected: larger than"""),
    "refused by the class": ("emerald", LEGS + "order o A buy 1 C55 1.65", "o", """
        FAILED the limit is not too far through the market (1.65 or more is) [519(a)(3)]"""),
    "auction": ("emerald", LEGS + """prime p A buy 100 C50 2.05 contra=k
        order r B sell 100 C50 2.05 tif=aoc
        equote e MM sell 20 C50 2.05 tif=aoc
        wait 1s""", "r", """
        A timer ran out. The auction ended.
        A:k 40 of 100 40% of the agency order's 100 = 40 (with 2 other members)
        MM:e 20 of 20 filled in full
        > B:r 40 of 100
        60 cancelled"""),
    "opening, by the quote that starts it": ("emerald", """order o A buy 30 C50 1.10
        order p B buy 10 C50 1.10
        wait 09:30
        underlying XYZ open
        wait 1s
        quote PLMM C50 bid=20@1.00 ask=20@1.10
        wait 10s""", "o", """
        30 wait for the opening
        C50 opened
        > A:o 15 of 30 20 x 30/40 = 15"""),
    "complex, as it was written": ("emerald", LEGS + """order p A buy 30 UP 1.00
        order o A sell 10 DOWN -1.00
        order x B sell 8 UP 1.00""", "o", """
        sell 10 [-1 C50 +1 C55] at -1.00
        2 filled here, 8 still open
        NBBO of C55 bid 20 at 1.00
        B:x bought 8 at a net -1.00. This order sold 2 of its 10.
        8 x 10/40 = 2
        The leg: buy 2 C50"""),
    "legging": ("emerald", LEGS + "order o A buy 5 UP 1.10", "o", """
        5 traded at 1.10 net, against the books of its legs
        It bought 5 C50 at 2.10
        It sold 5 C55 at 1.00"""),
    "stock": ("pearl", """open
        order o A buy 100 ABC 10.00 hidden
        order p A buy 100 ABC 10.00
        order x B sell 130 ABC 10.00""", "o", """
        The collar around 10.00 lets it trade up to 11.00
        Displayed orders, by time: 100 [2616(a)] A:p 100 of 100
        > A:o 30 of 100 30 left by its turn"""),
}  # fmt: skip


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("case", CASES)
def test_what_is_said_of_an_order(case):
    venue, lines, id, said = CASES[case]
    with Exchange(venue) as exchange:
        exchange.play((STOCKS if venue == "pearl" else OPTIONS) + lines)
        story = exchange.explain(id)
    phrases = (re.escape(squeezed(line)) for line in said.splitlines())
    assert re.search(".*".join(phrases), squeezed(story)), story


def test_the_manuals_example_is_what_is_printed():
    blocks = (ROOT / "docs" / "explain.md").read_text().split("```")
    with Exchange() as exchange:
        exchange.play(blocks[3])
        assert exchange.explain("o1") == blocks[5].strip()


def test_an_unknown_order_gets_suggestions():
    with Exchange() as exchange:
        exchange.play(OPTIONS)
        with pytest.raises(BadInput, match="no orders here at all"):
            exchange.explain("o")
        exchange.play("order other A buy 1 C50 1.00\norder a:b A buy 1 C50 1.00")
        with pytest.raises(BadInput, match=r'no order is "othr"; there are, for example, A:other$'):
            exchange.explain("othr")
        assert exchange.explain("a:b") == exchange.explain("A:a:b")


@pytest.mark.parametrize("sample", ["v1/finished-run", "v2/finished-run"])
def test_a_stored_chaos_run_is_told_as_it_replays(cli, refusal, tmp_path, sample):
    unpack(ROOT / "tests" / "samples" / f"{sample}.tar.xz", tmp_path)
    events = map(json.loads, cli("replay", tmp_path, "--json").stdout.splitlines())
    fills = [e for e in events if e["event"] == "fill" and e["id"].startswith("X") and e["resting"]]
    for fill in (fills[0], fills[-1]):
        name = f"{fill['member']}:{fill['id']}"
        venue = fill["source"].partition(".")[0]
        story = json.loads(cli("explain", tmp_path, name, "--venue", venue, "--json").stdout)
        tiers = [t for step in story["steps"] for h in step["happenings"] for t in h["allocation"]]
        own = [claim for tier in tiers for claim in tier["claims"] if claim["id"] == fill["id"]]
        assert any(claim["got"] == fill["qty"] and claim["working"] for claim in own)
    question = refusal("explain", tmp_path, "E1")
    choice = question.partition("which one? ")[2].split(", ")[0].split()
    assert cli("explain", tmp_path, *choice).stdout.startswith(f"{choice[0]} on ")
    assert "unknown class" in refusal("explain", tmp_path, "E1", "--class", "NONE")


def test_an_order_of_a_live_exchange(cli, tmp_path):
    unpack(ROOT / "tests" / "samples" / "v2" / "served.tar.xz", tmp_path)
    assert "In the end: 7 still open." in cli("explain", tmp_path, "kept").stdout
