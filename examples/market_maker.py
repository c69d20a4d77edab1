"""A market maker of your own, trading among the simulated members of a stress run.

python examples/market_maker.py [local|ray] [DIR]
"""

import sys
from collections import Counter
from decimal import Decimal

import strikebook
from strikebook import Desk, Event, Fill, Participant

SIZE = 20
MOST_POSITION = 60


class Joiner(Participant):
    """Joins the national best bid and offer, except on a side where it holds enough already."""

    def __init__(self, name: str) -> None:
        super().__init__(name, maker=True)
        self.positions: Counter[str] = Counter()
        self.contracts = 0
        self.cash = Decimal(0)
        self.is_purged = False

    def on_round(self, desk: Desk) -> None:
        if self.is_purged:
            self.is_purged = False
            desk.reenter()
            return
        for series in desk.series:
            nbbo, held = desk.nbbo(series.name), self.positions[series.name]
            if nbbo.bid and nbbo.ask and nbbo.bid.price < nbbo.ask.price:
                desk.quote(
                    series.name,
                    bid=(SIZE, nbbo.bid.price) if held < MOST_POSITION else None,
                    ask=(SIZE, nbbo.ask.price) if held > -MOST_POSITION else None,
                )

    def on_event(self, desk: Desk, event: Event) -> None:
        if isinstance(event, Fill):
            bought = event.qty if event.side == "buy" else -event.qty
            self.positions[event.symbol] += bought
            self.contracts += event.qty
            self.cash -= 100 * bought * event.price
        elif event.kind == "purged":  # by a halt, or by its own risk limit
            self.is_purged = True


def main(runtime: str = "local", out: str | None = None) -> int:
    result = strikebook.stress(
        participants=[Joiner("JOINER")],
        classes=2,
        messages=10_000,
        settings={"market": {"expiries": 1, "strikes": 5}},
        runtime="ray" if runtime == "ray" else "local",
        out=out,
    )
    for (name, symbol), maker in result.participants.items():
        print(f"{name} traded {maker.contracts} contracts in {symbol}; cash {maker.cash:+,}")
    print("The audit passed." if result.passed else "\n".join(result.violations))
    return 0 if result.passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
