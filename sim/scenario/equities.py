"""The scenario commands of Pearl Equities."""

from strikebook.sim.scenario.trading import Trading

USAGE = {"stock": "stock NAME close=PRICE"}


class Equities(Trading):
    pass
