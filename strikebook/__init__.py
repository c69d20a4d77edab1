"""Strikebook: a distributed exchange on Ray that follows MIAX's published rulebooks.

The names in `__all__` are the Python API, which docs/python.md describes. Every subpackage is
internal. A name's module is imported on first use, since each worker and command imports this one.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "Accepted",
    "AwayFill",
    "BadInput",
    "Book",
    "Booked",
    "Cancelled",
    "ClusterFailure",
    "Desk",
    "Event",
    "Events",
    "Exchange",
    "Fault",
    "Fill",
    "Level",
    "Participant",
    "Rejected",
    "Result",
    "Routed",
    "Series",
    "Trade",
    "__version__",
    "chaos",
    "stress",
]

if TYPE_CHECKING:
    from strikebook.cluster.errors import BadInput, ClusterFailure
    from strikebook.sim.api.books import Book, Level
    from strikebook.sim.api.events import (
        Accepted,
        AwayFill,
        Booked,
        Cancelled,
        Event,
        Events,
        Fill,
        Rejected,
        Routed,
        Trade,
    )
    from strikebook.sim.api.exchange import Exchange, Fault
    from strikebook.sim.api.jobs import Result, chaos, stress
    from strikebook.sim.api.participant import Desk, Participant, Series
else:
    _LIGHTEST_FIRST = (
        "cluster.errors",
        *(f"sim.api.{name}" for name in ("events", "books", "participant", "exchange", "jobs")),
    )

    def __getattr__(name):
        for path in _LIGHTEST_FIRST if name in __all__ else ():
            found = getattr(import_module(f"{__name__}.{path}"), name, None)
            # A module also holds what it imports, such as the engine's own `Event`.
            if getattr(found, "__module__", "") == f"{__name__}.{path}":
                globals()[name] = found
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
