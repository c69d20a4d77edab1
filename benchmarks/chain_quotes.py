"""Quote sides a second through one Emerald class on a real chain, and on a far larger book.

Makers requote runs of 25 neighbouring series around the chain's own prices, with a new price or
size on each side. The large book lists the chain ten times, and has ten times the makers, spread
over ten times the prices. The passes take turns, and every event is produced.
"""

import argparse
import gc
import sys
import time
from itertools import cycle, product
from random import Random

from command import report

from strikebook.cluster.build import is_compiled
from strikebook.cluster.errors import BadInput
from strikebook.engine import inputs
from strikebook.engine.events import Quoted
from strikebook.engine.option_class import OptionClass
from strikebook.engine.prices import CENT, DOLLAR
from strikebook.engine.rulebook import RULEBOOKS
from strikebook.engine.settings import ArmSettings, ClassSettings
from strikebook.sim.chains.reader import read_chains
from strikebook.sim.chains.series import ChainSeries
from strikebook.sim.clock import OPENING

MAKERS = 4
RUN = 25
BULKS = 20_000
PASSES = 7
SCALE = 10


class Quoting:
    def __init__(self, chain: list[ChainSeries], scale: int) -> None:
        self.chain = chain * scale
        self.makers = [f"MM{number}" for number in range(MAKERS * scale)]
        self.levels = MAKERS * scale
        self.random = Random(1)
        engine = self.engine = OptionClass("X", RULEBOOKS["emerald"])
        engine.handle(OPENING, inputs.ListClass(ClassSettings(ticks="all-penny")))
        for s in self.chain:
            engine.handle(OPENING, inputs.ListSeries(s.symbol, "2028-01-21", s.is_call, s.strike))
        for maker in self.makers:
            engine.handle(OPENING, inputs.Appoint(maker, "rmm", ArmSettings()))
        engine.handle(OPENING, inputs.StartTrading())
        runs = range(0, len(self.chain), RUN)
        self.play([self.bulk(maker, first) for maker, first in product(self.makers, runs)], True)
        turns = zip(range(BULKS), cycle(self.makers))
        self.flow = [self.bulk(maker, self.random.choice(runs)) for _, maker in turns]

    def bulk(self, maker: str, first: int) -> inputs.BulkQuote:
        sides: list[int] = []
        for number, series in enumerate(self.chain[first : first + RUN], first):
            bid = max(series.bid or 0, (1 + self.levels) * CENT) // CENT * CENT
            ask = max((series.ask or DOLLAR) // CENT * CENT, bid + CENT)
            for side, (price, sign) in enumerate(((bid, -1), (ask, 1))):
                price += sign * self.random.randrange(self.levels) * CENT
                sides += [2 * number + side, price, self.random.randint(10, 99)]
        return inputs.BulkQuote(0, maker, sides)

    def play(self, bulks: list[inputs.BulkQuote], checks: bool = False) -> float:
        handle, tape = self.engine.handle, self.engine.tape
        accepted = 0
        start = time.process_time()
        for bulk in bulks:
            handle(OPENING, bulk)
            if checks:
                accepted += sum(event.count for event in tape.events if type(event) is Quoted)
            tape.events, tape.notices = [], []
        seconds = time.process_time() - start
        sides = sum(len(bulk.sides) for bulk in bulks) // 3
        if checks and accepted != sides:
            sys.exit(f"only {accepted:,} of {sides:,} sides were accepted")
        return sides / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", metavar="CHAIN_FILE", nargs="+")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    if not is_compiled():
        sys.exit("This needs the compiled build: run `make bench`.")
    try:
        chain = read_chains(args.files)
    except BadInput as error:
        parser.error(str(error))
    gc.disable()
    books = [Quoting(chain, 1), Quoting(chain, SCALE)]
    gc.freeze()
    gc.enable()
    for book in books:
        book.play(book.flow, checks=True)
    passes = [[book.play(book.flow) for book in books] for _ in range(PASSES)]
    small, large = (max(column) for column in zip(*passes, strict=True))
    figures = {
        "series": len(chain),
        "chain_per_second": small,
        "large_book_per_second": large,
        "large_book_to_chain": large / small,
    }
    report(figures, args.json)


if __name__ == "__main__":
    main()
