"""The `listing` command: show what option chain files hold."""

import json

from strikebook.cli import options
from strikebook.cli.late_progress import watching_if_slow
from strikebook.engine.prices import format_price
from strikebook.sim.chains.reader import read_chains


def listing(files: options.Files, as_json: options.Json = False) -> None:
    """Print the series that option chain files hold."""
    with watching_if_slow() as watcher:
        chains = read_chains(files, watcher)
    for series in chains:
        bid, ask = (None if p is None else format_price(p) for p in (series.bid, series.ask))
        if as_json:
            print(json.dumps({"symbol": series.symbol, "bid": bid, "ask": ask}))
        else:
            print(f"{series.symbol:<22}{bid or '-':>10}{ask or '-':>10}")
