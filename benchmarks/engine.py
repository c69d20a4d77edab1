"""Messages a second on one core, beside three other order books, on a LOBSTER message file.

All get the file's adds, deletes and visible executions (as IOCs) from memory, and must trade the
same number of shares. Each figure is the best of several passes, which take turns.
"""

import argparse
import gc
import sys
import time

from books import DRIVERS, Step
from command import report

from strikebook.cluster.build import is_compiled
from strikebook.cluster.errors import BadInput
from strikebook.sim.lobster.reader import ADD, DELETE, EXECUTE, read_rows

PASSES = 7


def read_steps(path: str) -> list[Step]:
    """Without the rows that name an order older than the file."""
    steps: list[Step] = []
    known: set[int] = set()
    for row in read_rows(path):
        if row.kind == ADD:
            known.add(row.id)
        if row.id in known and row.kind in (ADD, DELETE):
            steps.append((row.kind, str(row.id), row.side, row.qty, row.price))
        elif row.id in known and row.kind == EXECUTE:
            steps.append((EXECUTE, f"e{row.line}", 1 - row.side, row.qty, row.price))
    if not steps:
        raise BadInput(f"{path}: no row adds an order")
    return steps


def race(steps: list[Step], passes: int) -> tuple[dict[str, float], dict[str, int]]:
    """Each book's rate, and the shares that it traded."""
    rates: dict[str, float] = {}
    traded = {drive.__name__: drive(steps, True) for drive in DRIVERS}
    for _ in range(passes):
        for drive in DRIVERS:
            name = drive.__name__
            gc.collect()
            start = time.process_time()
            drive(steps, False)
            rates[name] = max(rates.get(name, 0), len(steps) / (time.process_time() - start))
    return rates, traded


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", metavar="LOBSTER_FILE")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    if not is_compiled():
        print("This is the interpreted build; `make install` compiles it.", file=sys.stderr)
    try:
        steps = read_steps(args.file)
        gc.freeze()
        rates, traded = race(steps, PASSES)
    except BadInput as error:
        parser.error(str(error))
    except ModuleNotFoundError as error:
        parser.error(f"{error.name} is not installed; `make bench` installs the peers")
    if len(set(traded.values())) > 1:
        sys.exit(f"the books traded different totals: {traded}")
    ours = rates["strikebook"]
    figures = {
        "to_faster_python_book": ours / max(rates["lightmatchingengine"], rates["pyorderbook"]),
        "to_liquibook": ours / rates["liquibook"],
        "messages": len(steps),
        "shares_traded_by_each": traded["strikebook"],
    }
    report(rates | figures, args.json)


if __name__ == "__main__":
    main()
