"""A slow, plain book of one series, written apart from the engine: one list, rescanned each time.

It covers allocation, price protection, Rule 519(a)(3)-(4), self-trade prevention, replaces, and
managed interest behind an away market that is never crossed. Prices are cents; every cent is valid.
"""

from dataclasses import dataclass
from itertools import count

ROLES = {"P": "plmm", "L": "lmm", "R": "rmm", "S": "rmm"}
WIDTH = 8


@dataclass(eq=False)
class Interest:
    id: str
    member: str
    sign: int
    size: int
    limit: int
    origin: str
    directed: str = ""
    protect: int = 5
    filled: int = 0
    stop: int | None = None
    price: int = 0
    shown: int = 0
    received: int = 0
    time: int = 0

    @property
    def qty(self):
        return self.size - self.filled

    @property
    def is_quote(self):
        return self.id == self.member

    @property
    def is_managed(self):
        return self.shown != self.limit


class NaiveBook:
    def __init__(self, allocation):
        self.allocation = allocation
        self.resting = []
        self.away = {1: None, -1: None}
        self.clock = count()
        self.events = []

    def top(self, sign):
        side = [r for r in self.resting if r.sign == sign]
        best = max((r.shown for r in side), key=lambda price: price * sign, default=0)
        return best, sum(r.qty for r in side if r.shown == best)

    def national(self, sign):
        prices = [price for price in (self.top(sign)[0], self.away[sign]) if price]
        return max(prices, key=lambda price: price * sign, default=None)

    def find(self, id, sign=None):
        return next((r for r in self.resting if r.id == id and sign in (None, r.sign)), None)

    def order(self, new, ioc):
        if self.is_far_through(new.sign, new.limit):
            self.events.append(("rejected", new.id))
        else:
            self.enter(new, ioc)

    def quote(self, member, sign, qty, price):
        old = self.find(member, sign)
        if old and old.limit == price and 0 < qty < old.qty:
            old.size, old.filled = qty, 0
            return
        if old:
            self.resting.remove(old)
        if qty:
            self.enter(Interest(member, member, sign, qty, price, "mm"), ioc=False)

    def cancel(self, id):
        if old := self.find(id):
            self.end(old)
        else:
            self.events.append(("rejected", id))

    def replace(self, id, size, limit):
        old = self.find(id)
        if old is None or (size := size or old.size) <= old.filled:
            self.events.append(("rejected", id))
        elif (limit := limit or old.limit) == old.limit and size < old.size:
            old.size = size
        elif self.is_far_through(old.sign, limit):
            self.events.append(("rejected", id))
        else:
            self.resting.remove(old)
            old.size, old.limit = size, limit
            self.enter(old, ioc=False)

    def move_away(self, bid, ask):
        self.away = {1: bid, -1: ask}
        for r in self.resting:
            if r.is_managed and self.away[-r.sign] and (r.price - self.away[-r.sign]) * r.sign > 0:
                r.price = r.shown
        for r in sorted(self.resting, key=lambda r: r.received):
            if r in self.resting and r.is_managed:
                price, shown = self.place(r)
                if (price - r.price) * r.sign > 0:
                    self.resting.remove(r)
                    r.time = next(self.clock)
                    self.work(r, ioc=False)
                elif price == r.price and (shown - r.shown) * r.sign > 0:
                    r.shown = shown

    def is_far_through(self, sign, limit):
        reference = self.national(-sign)
        if reference is None:
            return False
        return (limit - reference) * sign >= min(250, reference / 2)

    def enter(self, new, ioc):
        new.received = new.time = next(self.clock)
        start = self.national(-new.sign)
        if start and new.origin != "mm":
            own = self.top(new.sign)[0]
            start = own if own and (own - start) * new.sign > 0 else start
            new.stop = start + new.protect * new.sign
        else:
            new.stop = None
        for r in list(self.resting):
            is_own = r.member == new.member and r.origin == new.origin == "mm"
            if is_own and r.sign != new.sign and (new.limit - r.limit) * new.sign >= 0:
                self.end(r)
        self.work(new, ioc)

    def work(self, new, ioc):
        sign = new.sign
        nbbo = self.national(-sign)
        bounds = [bound for bound in (new.limit, new.stop, self.away[-sign]) if bound]
        others = [r for r in self.resting if r.sign != sign]
        for price in sorted({r.price for r in others}, key=lambda price: price * sign):
            if new.qty and all((bound - price) * sign >= 0 for bound in bounds):
                level = sorted((r for r in others if r.price == price), key=lambda r: r.time)
                for r, qty in self.allocate(new, level, (nbbo - price) * sign >= 0):
                    self.trade(new, r, qty, price)
        if new.qty:
            new.price, new.shown = self.place(new)
            self.resting.append(new)
            if ioc or (new.stop and (new.price - new.stop) * sign > 0):
                self.end(new)

    def place(self, interest):
        away = self.away[-interest.sign]
        if away and (interest.limit - away) * interest.sign >= 0:
            return away, away - interest.sign
        return interest.limit, interest.limit

    def allocate(self, new, level, at_nbbo):
        shares = dict.fromkeys(level, 0)

        def left():
            return new.qty - sum(shares.values())

        def in_turn(tier):
            for r in tier:
                shares[r] += min(left(), r.qty - shares[r])

        def pro_rata(tier):
            total = sum(r.qty for r in tier)
            qty = min(left(), total)
            for r in tier:
                shares[r] = qty * r.qty // total
            leftover = qty - sum(shares[r] for r in tier)
            for r in sorted(tier, key=lambda r: (-r.qty, r.time))[:leftover]:
                shares[r] += 1

        if self.allocation == "price-time":
            in_turn(level)
        else:
            in_turn([r for r in level if r.origin == "customer"])
            quotes = [r for r in level if self.is_priority_quote(r)]
            holder = self.holder(new, quotes) if at_nbbo and not new.is_quote else None
            if holder and left():
                if ROLES[holder.member] == "plmm" and new.size <= 5:
                    due = left()
                else:
                    percent = 60 if len(quotes) == 2 else 40
                    share = left() * holder.qty // sum(r.qty for r in quotes)
                    due = max(share, left() * percent // 100, 1)
                shares[holder] = min(due, holder.qty)
            pro_rata([r for r in quotes if r is not holder])
            in_turn([holder] if holder else [])
            pro_rata([r for r in level if r.origin != "customer" and r not in quotes])
        return [(r, qty) for r, qty in shares.items() if qty]

    def is_priority_quote(self, r):
        twin = self.find(r.member, -r.sign) if r.is_quote else None
        return twin is not None and abs(twin.limit - r.limit) <= WIDTH

    def holder(self, new, quotes):
        by_name = {r.member: r for r in quotes if r.received < new.received}
        if new.origin == "customer" and new.directed in ("P", "L") and new.directed in by_name:
            return by_name[new.directed]
        return by_name.get("P")

    def trade(self, new, resting, qty, price):
        buyer, seller = (new, resting) if new.sign == 1 else (resting, new)
        self.events.append(("trade", buyer.id, seller.id, qty, price))
        new.filled += qty
        resting.filled += qty
        if not resting.qty:
            self.resting.remove(resting)

    def end(self, interest):
        self.resting.remove(interest)
        if not interest.is_quote:
            self.events.append(("cancelled", interest.id, interest.qty))
