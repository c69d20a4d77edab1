"""This process's interpreter: which build it runs, and how it is tuned."""

import gc

from strikebook.engine import book


def is_compiled() -> bool:
    return not book.__file__.endswith(".py")


def collect_garbage_rarely() -> None:
    """Books hold many long-lived objects, which frequent collections would only rescan.

    The middle generation is kept small, since a host is silent while it is scanned.
    """
    gc.set_threshold(50_000, 4, 100)
