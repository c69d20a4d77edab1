"""MEI's letter for each of the engine's reasons."""

from strikebook.engine import reasons as r
from strikebook.engine.events import Cancelled, Purged, QuoteRemoved, Rejected
from strikebook.engine.reasons import Reason

OWN_CANCEL = Reason("519C(a)", "mass cancel over MEI; re-enter to quote again")
LOST = Reason("519C(c)(1)", "loss of communication; re-enter to quote again")
OVERTAKEN = Reason("519C", "pulled after an earlier reset; re-enter to quote again")
PULLS = (OWN_CANCEL, LOST, OVERTAKEN, r.ARM_ENGAGED, r.PURGED_BY_HALT, r.MEMBER_BLOCKED)
LOCKS = (r.CLASS_LOCKED, r.FIRM_LOCKED)
NOT_TRADING = (r.MARKET_CLOSED, r.DAY_ENDED, r.IOC_WHILE_CLOSED, r.ISO_WHILE_CLOSED)


class Letters:
    def __init__(self, otherwise: str, table: dict[str, tuple[Reason, ...]]) -> None:
        self.otherwise = otherwise
        self.letters = {(why.rule, why.text): key for key, some in table.items() for why in some}

    def of(self, news: Rejected | Cancelled | QuoteRemoved | Purged) -> str:
        return self.letters.get((news.rule, news.reason), self.otherwise)


QUOTE = Letters(
    "Z",
    {
        "C": NOT_TRADING,
        "O": (r.UNKNOWN_SERIES, r.SERIES_EXPIRED),
        "P": (r.BAD_PRICE, r.BUY_THROUGH_NBBO, r.SELL_THROUGH_NBBO),
        "M": (r.QUOTE_SIZE,),
        "X": (r.NOT_APPOINTED,),
        "R": PULLS + LOCKS,
        "Y": (r.SIDE_BLOCKED,),
        "B": (r.NOT_OFFERED,),
    },
)
EQUOTE = Letters(
    "Z",
    {
        "C": NOT_TRADING,
        "I": (r.UNKNOWN_SERIES, r.SERIES_EXPIRED, r.FOREIGN_LEG),
        "A": (r.NO_AUCTION,),
        "V": (r.BAD_SIZE, r.ALREADY_FILLED),
        "M": (r.QUOTE_SIZE,),
        "P": (r.BAD_PRICE, r.COMPLEX_INCREMENT),
        "T": (r.NOT_OFFERED, r.COMPLEX_TYPE, r.OPG_WHILE_OPEN),
        "1": (r.RESPONSE_PRICE, r.BUY_THROUGH_NBBO, r.SELL_THROUGH_NBBO, r.THROUGH_CNBBO),
        "2": (r.RESPONSE_SIDE,),
        "3": (r.UNKNOWN_ORDER,),
        "5": PULLS + LOCKS,
        "X": (r.NOT_APPOINTED,),
        "Y": (r.SIDE_BLOCKED, r.STRATEGY_SIDE_BLOCKED),
        "J": (r.OUTSIDE_SPREAD_VALUE,),
        "G": (r.LEG_COUNT,),
        "8": (r.UNMARKED_STOCK,),
    },
)
RESET = Letters(
    "Z",
    {
        "X": (r.NOT_APPOINTED,),
        "A": (r.CLASS_LOCKED,),
        "F": (r.FIRM_LOCKED,),
        "K": (r.MEMBER_BLOCKED,),
    },
)
TRIGGER = Letters(
    "E",
    {
        "U": (OWN_CANCEL,),
        "R": (r.ARM_ENGAGED, r.CLASS_LOCKED),
        "T": (r.PURGED_BY_HALT,),
        "K": (r.MEMBER_BLOCKED,),
        "F": (r.FIRM_LOCKED,),
    },
)
CANCEL = Letters(
    "*",
    {
        "S": (
            r.IOC_REMAINDER,
            r.ISO_REMAINDER,
            r.AOC_REMAINDER,
            r.AUCTION_REMAINDER,
            r.COMPLEX_IOC_REMAINDER,
            r.COMPLEX_AUCTION_REMAINDER,
        ),
        "W": (r.OPG_REMAINDER, r.IMBALANCE_REMAINDER, r.DAY_ENDED),
        "C": (r.SELF_TRADE,),
        "B": (r.SIDE_BLOCKED, r.STRATEGY_SIDE_BLOCKED),
        "P": (r.LOCKS_MANAGED_ORDER, r.LOCKS_MANAGED_MAKER),
        "A": (r.REPLACEMENT_REJECTED,),
    },
)
