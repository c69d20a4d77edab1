"""Rule 514: who gets how much of an execution at one price."""

from typing import Final

from strikebook.engine.book import DERIVED, PRIORITY_CUSTOMER, Entry, Level, Order, Quote
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.settings import ClassSettings

SMALL_ORDER: Final = 5


class Share:
    def __init__(self, entry: Entry, qty: int, rule: str) -> None:
        self.entry = entry
        self.qty = qty
        self.rule = rule


class Allocation:
    def __init__(self, settings: ClassSettings) -> None:
        self.rewards_turner = False
        self.quote_width: int = settings.quote_width
        self.least_size = 0
        self.in_limit_state = False

    def is_priority_quote(self, entry: Entry) -> bool:
        """Rules 517(b)(1) and 530(g)(2): two-sided, of valid width, and entered in full size."""
        if not isinstance(entry, Quote):
            return False
        twin = entry.twin
        return self.in_limit_state or (
            twin.qty > 0
            and -(entry.limit + twin.limit) <= self.quote_width
            and entry.size >= self.least_size
            and twin.size >= self.least_size
        )

    def share(self, qty: int, entries: list[Entry]) -> list[Share]:
        """Share out a quantity among entries in time order, with no entitlement."""
        raise NotImplementedError

    def allocate(self, incoming: Entry, level: Level, at_nbbo: bool) -> list[Share]:
        """Share out as much of `incoming` as the level holds, its derived orders apart.

        `at_nbbo` says whether the level was at the NBBO when the incoming interest arrived.
        """
        raise NotImplementedError


class PriceTime(Allocation):
    """Rule 514(c)(1)."""

    def share(self, qty: int, entries: list[Entry]) -> list[Share]:
        shares: list[Share] = []
        for entry in entries:
            qty -= give(entry, qty, "514(c)(1)", shares)
        return shares

    def allocate(self, incoming: Entry, level: Level, at_nbbo: bool) -> list[Share]:
        shares: list[Share] = []
        left = incoming.qty
        entry = level.first
        while entry is not None and left:
            if entry.origin != DERIVED:
                left -= give(entry, left, "514(c)(1)", shares)
            entry = entry.later
        return shares


class ProRata(Allocation):
    """Rule 514(c)(2), with the overlays of (d) and the tiers of (e)."""

    def __init__(self, settings: ClassSettings, makers: dict[str, MarketMaker]) -> None:
        super().__init__(settings)
        self.makers = makers
        self.rewards_turner = "turner" in settings.overlays
        self.customers_first = "customer" in settings.overlays
        self.entitles_primary = "primary" in settings.overlays
        self.entitles_directed = "directed" in settings.overlays
        self.turner_percent = settings.turner_percent

    def share(self, qty: int, entries: list[Entry]) -> list[Share]:
        return self._in_tiers(qty, entries, None)

    def allocate(self, incoming: Entry, level: Level, at_nbbo: bool) -> list[Share]:
        if at_nbbo and isinstance(incoming, Order) and not incoming.is_equote:
            return self._in_tiers(incoming.qty, level.entries(), incoming)
        return self._in_tiers(incoming.qty, level.entries(), None)

    def _in_tiers(self, left: int, entries: list[Entry], entitling: Order | None) -> list[Share]:
        shares: list[Share] = []
        quotes: list[Share] = []
        professional: list[Share] = []
        for entry in entries:
            taken = 0
            if self.rewards_turner and entry.is_turner:
                taken = give(entry, left * self.turner_percent // 100, "514(d)(2)", shares)
            elif self.customers_first and entry.origin == PRIORITY_CUSTOMER:
                taken = give(entry, left, "514(d)(1)", shares)
            left -= taken
            if taken == entry.qty or entry.origin == DERIVED:
                continue
            if self.is_priority_quote(entry):
                quotes.append(Share(entry, entry.qty - taken, "514(e)(1)"))
            else:
                professional.append(Share(entry, entry.qty - taken, "514(e)(2)"))
        if left and entitling is not None:
            left -= self._entitle(entitling, left, quotes, shares)
        left -= pro_rata(left, quotes, shares)
        pro_rata(left, professional, shares)
        return shares

    def _entitle(self, order: Order, qty: int, quotes: list[Share], shares: list[Share]) -> int:
        """Rule 514(g)-(i): serve the entitled quote, if any, and take it out of `quotes`."""
        holder = self._holder(order, quotes)
        if holder is None:
            return 0
        total = total_of(quotes)
        quotes.remove(holder)
        is_primary = self.entitles_primary and self.makers[holder.entry.member].role == "plmm"
        if is_primary and order.size <= SMALL_ORDER:
            return give(holder.entry, qty, "514(g)(2)", shares)
        percent = 60 if len(quotes) == 1 else 40
        unfilled_by_others = qty - (total - holder.qty)
        due = max(max(qty * holder.qty // total, qty * percent // 100), max(1, unfilled_by_others))
        return give(holder.entry, due, "514(g)(1)" if is_primary else "514(h)(1)", shares)

    def _holder(self, order: Order, quotes: list[Share]) -> Share | None:
        is_directed = self.entitles_directed and order.origin == PRIORITY_CUSTOMER
        primary: Share | None = None
        for quote in quotes:
            if quote.entry.received > order.received:
                continue  # Rule 514(i)(6)
            maker = self.makers[quote.entry.member]
            if is_directed and maker.name == order.directed and maker.role != "rmm":
                return quote
            if self.entitles_primary and maker.role == "plmm":
                primary = quote
        return primary


def give(entry: Entry, qty: int, rule: str, shares: list[Share]) -> int:
    qty = min(qty, entry.qty)
    if qty:
        shares.append(Share(entry, qty, rule))
    return qty


def pairs(buys: list[Share], sells: list[Share]) -> list[tuple[Entry, Entry, int]]:
    """Who trades how much with whom, for two sides' shares of one total."""
    found: list[tuple[Entry, Entry, int]] = []
    at = 0
    for buy in buys:
        while buy.qty:
            sell = sells[at]
            qty = min(buy.qty, sell.qty)
            found.append((buy.entry, sell.entry, qty))
            buy.qty -= qty
            sell.qty -= qty
            at += 0 if sell.qty else 1
    return found


def total_of(claims: list[Share]) -> int:
    total = 0
    for claim in claims:
        total += claim.qty
    return total


def pro_rata(qty: int, claims: list[Share], shares: list[Share]) -> int:
    """Share `qty` among claims that stand in time order; return how much they took.

    Each share rounds down, and the leftover goes one each by size, then by time.
    """
    if qty == 0:
        return 0
    total = total_of(claims)
    if qty >= total:
        shares.extend(claims)
        return total
    parts = [qty * claim.qty // total for claim in claims]
    leftover = qty - sum(parts)
    if leftover:
        by_size = sorted([(-claim.qty, at) for at, claim in enumerate(claims)])
        for _, at in by_size[:leftover]:
            parts[at] += 1
    for claim, part in zip(claims, parts):  # noqa: B905 (`strict` defeats the compiler's fast loop)
        if part:
            claim.qty = part
            shares.append(claim)
    return qty
