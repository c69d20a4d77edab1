"""An order in a stock, and Rule 2616(a): its place among those at its working price."""

from typing import Any, Final, cast

from strikebook.engine.book import FIRM, BookSide, Order
from strikebook.engine.bound import astuple
from strikebook.engine.equities.messages import NewStockOrder
from strikebook.engine.prices import NO_RANK, OUT_OF_REACH, rank_of

NON_DISPLAYED: Final = 1 << 56
"""Added to a timestamp, it puts an order behind all whose working price is displayed."""


class EquityOrder(Order):
    """`rank` is its working price, `shown` its displayed price and `protection` its collar."""

    def __init__(self, home: BookSide, terms: NewStockOrder) -> None:
        # A stored field never moves, and taking all at once is five times as fast as by name.
        (
            ref, member, id, _, _, side, qty, price, _, tif, dnr, iso, post_only, attributable,
            protect, directed, _, _, _, _, complex, mark, hidden, midpoint, _, _, _, _, _, collar,
            _, risk,
        ) = astuple(terms)  # fmt: skip
        super().__init__(home, member, id, FIRM)
        self.terms = terms
        self.ref: Any = ref
        self.has_risk = risk is not None
        self.entered = 0
        self.qty = self.size = qty
        self.is_market = price is None
        self.limit = OUT_OF_REACH if price is None else rank_of(home.side, price)
        self.cap = self.limit
        """The furthest that sliding may still take it."""
        self.swept = NO_RANK
        """The best away price against an ISO when it arrived."""
        self.time = 0
        self.mark: str = mark
        self.tif = tif
        self.is_ioc = self.tif == "ioc"
        self.has_side: bool = side == home.side
        self.has_option_terms = protect is not None or directed != "" or complex is not None
        self.collar: int | None = collar
        self.is_peg: bool = midpoint
        self.is_hidden: bool = self.is_peg or hidden
        self.is_iso = iso
        self.post_only = post_only
        self.is_routable = not (dnr or self.is_iso or self.post_only or self.is_peg)
        self.is_attributable = attributable and not self.is_hidden
        self.is_checked = False
        """Whether limit order price protection has been applied."""
        self.was_above_bid = False
        """Rule 2614(g)(3)(C): whether it was clear of the other side when it was displayed."""

    def stand(self, rank: int, shown: int, handling: int) -> None:
        """Rest by working price, then priority category, then time."""
        self.lift()
        self.stamp = self.time if shown == rank else self.time + NON_DISPLAYED
        self.home.move(self, rank, shown, handling)

    def lift(self) -> None:
        if self.level is not None:
            self.home.remove(self)


def key_of(member: str, id: str) -> str:
    return f"{member} {id}"


def first_on(side: BookSide) -> EquityOrder:
    return cast(EquityOrder, side.top().first)


def reaching(side: BookSide, rank: int) -> list[EquityOrder]:
    """The orders that work at this rank or better, in priority."""
    found: list[EquityOrder] = []
    at = len(side.levels) - 1
    while at >= 0 and side.levels[at].rank >= rank:
        for entry in side.levels[at].entries():
            found.append(cast(EquityOrder, entry))
        at -= 1
    return found


def by_time(orders: list[EquityOrder]) -> list[EquityOrder]:
    return sorted(orders, key=lambda order: order.time)
