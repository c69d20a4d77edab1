"""Quote sides a second through one class of 1,000 series, with and without resting strategies.

Four makers requote series at random, each side 4 to 8 cents from a value that wanders by a cent.
The 1,000 strategies are verticals, calendars, straddles, butterflies and condors. Each has an order
somewhere from its own side of the cNBBO to the midpoint. Every setting has its default.

`--against DIR` also times the plain flow on another build, whose `strikebook` folder is in DIR.
"""

import argparse
import gc
import json
import os
import subprocess
import sys
import time
from itertools import product
from random import Random

from command import report

from strikebook.cluster.build import is_compiled
from strikebook.engine import inputs
from strikebook.engine.message import Message
from strikebook.engine.option_class import OptionClass
from strikebook.engine.prices import CENT, DOLLAR, MILLISECOND
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.settings import ArmSettings, ClassSettings

PLACES = list(product(range(10), range(2), range(50)))
"""Each series' expiry, type and strike."""
MAKERS = ("MM1", "MM2", "MM3", "MM4")
STRATEGIES = 1_000
BULKS = 4_000
PASSES = 15
SHAPES = (
    [(0, 0, 0, 1), (0, 0, 1, -1)],
    [(0, 0, 0, -1), (1, 0, 0, 1)],
    [(0, 0, 0, 1), (0, 1, 0, 1)],
    [(0, 0, 0, 1), (0, 0, 1, -2), (0, 0, 2, 1)],
    [(0, 0, 0, 1), (0, 0, 1, -1), (0, 0, 2, -1), (0, 0, 3, 1)],
)


def value(series: int) -> int:
    """In cents, and free of arbitrage."""
    expiry, is_call, strike = PLACES[series]
    depth = 50 - strike if is_call else strike + 1
    return 100 + 20 * expiry + depth * depth


def bulk(random: Random, maker: str, series: list[int], shifts: list[int]) -> Message:
    sides: list[int] = []
    for number in series:
        centre = value(number) + shifts[number]
        for side, sign in enumerate((-1, 1)):
            price = (centre + sign * random.randint(4, 8)) * CENT
            sides += [2 * number + side, price, random.randint(10, 60)]
    return inputs.BulkQuote(0, maker, sides)


def set_up(random: Random) -> list[Message]:
    messages: list[Message] = [inputs.ListClass(ClassSettings(ticks="all-penny"))]
    for expiry, is_call, strike in PLACES:
        day = f"2027-{expiry + 2:02}-19"
        messages.append(inputs.ListSeries("", day, bool(is_call), (100 + 5 * strike) * DOLLAR))
    messages += [inputs.Appoint(maker, "rmm", ArmSettings()) for maker in MAKERS]
    messages.append(inputs.StartTrading())
    for maker, first in product(MAKERS, range(0, len(PLACES), 25)):
        messages.append(bulk(random, maker, list(range(first, first + 25)), [0] * len(PLACES)))
    return messages


def orders(random: Random) -> list[Message]:
    numbers = {place: series for series, place in enumerate(PLACES)}
    chosen: dict[frozenset[int], Message] = {}
    while len(chosen) < STRATEGIES:
        (expiry, is_call, strike), shape = random.choice(PLACES), random.choice(SHAPES)
        places = [(expiry + e, is_call ^ flip, strike + k) for e, flip, k, _ in shape]
        if all(place in numbers for place in places):
            legs = [(numbers[place], leg[3]) for place, leg in zip(places, shape, strict=True)]
            side = random.randrange(2)
            back = random.randint(0, 4 * sum(abs(ratio) for _, ratio in legs))
            cents = sum(ratio * value(series) for series, ratio in legs) + (back if side else -back)
            order = inputs.NewOrder(0, "BRK", f"o{len(chosen)}", "X", 0, side, 10, cents * CENT)
            order.complex = inputs.ComplexTerms(legs)
            chosen.setdefault(frozenset(series for series, _ in legs), order)
    return list(chosen.values())


def flow(random: Random) -> list[Message]:
    shifts = [0] * len(PLACES)
    messages = []
    for at in range(BULKS):
        series = random.sample(range(len(PLACES)), 25)
        for number in series:
            if random.random() < 0.1:
                shifts[number] = random.randint(-1, 1)
        messages.append(bulk(random, MAKERS[at % len(MAKERS)], series, shifts))
    return messages


def time_pass(before: list[Message], quotes: list[Message]) -> tuple[float, int]:
    """Sides a second, with every event produced; and how many orders still rest."""
    engine = OptionClass("X", RULEBOOKS["emerald"])
    now = 1_799_073_000 * 1000 * MILLISECOND
    for message in before:
        engine.handle(now, message)
    gc.collect()  # of the pass before
    start = time.process_time()
    for message in quotes:
        now += MILLISECOND // 10
        engine.handle(now, message)
        engine.tape.events, engine.tape.notices = [], []
    return 50 * BULKS / (time.process_time() - start), len(engine.orders.open)


def plain_rate(folder: str | None) -> float:
    environment = {**os.environ, "PYTHONPATH": folder} if folder else None
    return float(subprocess.check_output([sys.executable, __file__, "--plain"], env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--against", metavar="DIR")
    parser.add_argument("--plain", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if not is_compiled():
        sys.exit("This needs the compiled build: run `make bench`.")
    listing, quotes = set_up(Random(1)), flow(Random(2))
    gc.freeze()
    if args.plain:
        print(json.dumps(max(time_pass(listing, quotes)[0] for _ in range(PASSES))))
        return
    resting = listing + orders(Random(3))
    passes = [(time_pass(listing, quotes), time_pass(resting, quotes)) for _ in range(PASSES)]
    (plain, _), (loaded, left) = (max(column) for column in zip(*passes, strict=True))
    figures = {
        "plain_per_second": plain,
        "with_strategies_per_second": loaded,
        "with_strategies_to_plain": loaded / plain,
        "strategies_left_resting": left,
    }
    if args.against:
        rates = [(plain_rate(None), plain_rate(args.against)) for _ in range(5)]
        ours, theirs = (max(column) for column in zip(*rates, strict=True))
        figures["plain_to_other_build"] = ours / theirs
    report(figures, args.json)


if __name__ == "__main__":
    main()
