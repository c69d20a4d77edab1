"""The auditor's checks of one class against the market: away prices, customers and the display."""

from strikebook.engine.edition import EDITION
from strikebook.engine.events import Fill, Trade
from strikebook.engine.inputs import ListSeries
from strikebook.engine.prices import CENT, OUT_OF_REACH
from strikebook.engine.settings import ClassSettings
from strikebook.sim.audit.ledger import Findings, OrderRecord, QuoteRecords


def is_better(slot: int, price: int, than: int) -> bool:
    """As a bid on an even slot, and as an offer on an odd one."""
    return price < than if slot & 1 else price > than


class MarketChecks:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.edition = EDITION
        self.listings: list[ListSeries] = []
        self.customers_first = False
        self.is_by_time = False
        self.put_variance = 0
        self.earlier_put_variance = 0
        """The greatest that was replaced while trading. An auction may have begun under it."""
        self.min_quote_size = 0
        self.is_open: list[bool] = []
        self.opening_prices: list[int] = []
        self.in_limit_state = False
        self.away_prices: list[int] = []
        self.shown: list[int] = []
        self.customers: dict[int, list[OrderRecord]] = {}
        """Resting Priority Customer orders, by slot."""
        self.resting: dict[int, list[OrderRecord]] = {}
        """All resting orders, where the class goes by time."""
        self.opening: set[int] = set()
        """Series whose interest is entering the book one by one, until the next display."""
        self.configure(ClassSettings())

    def configure(self, rules: ClassSettings) -> None:
        self.customers_first = rules.allocation == "pro-rata" and "customer" in rules.overlays
        self.is_by_time = rules.allocation == "price-time"
        if any(self.is_open):
            self.earlier_put_variance = max(self.earlier_put_variance, self.put_variance)
        self.put_variance = rules.put_variance
        self.min_quote_size = rules.min_quote_size

    def list_series(self, listing: ListSeries) -> None:
        self.listings.append(listing)
        self.is_open.append(False)
        self.opening_prices.append(0)
        self.away_prices += [0, 0]
        self.shown += [0, 0]

    def name(self, series: int) -> str:
        return self.listings[series].name

    def highest_bid(self, slot: int) -> int:
        """A price that a put's bid keeps when it is cut to the put's value; else no bound."""
        listing = self.listings[slot >> 1]
        return OUT_OF_REACH if slot & 1 or listing.is_call else listing.strike - 10 * CENT

    def title(self, trade: Trade) -> str:
        return f"trade {trade.number} in {self.name(trade.series)}"

    def open(self, series: int) -> None:
        """Everything that rests is announced anew after an opening."""
        self.is_open[series] = True
        self.opening_prices[series] = 0
        self.opening.add(series)
        for slot in (2 * series, 2 * series + 1):
            for order in self.customers.pop(slot, []) + self.resting.pop(slot, []):
                order.booked = 0

    def stop(self) -> None:
        self.is_open = [False] * len(self.is_open)
        self.earlier_put_variance = 0

    def check_trade(self, trade: Trade, was_agreed_earlier: bool) -> None:
        series: int = trade.series
        listing = self.listings[series]
        if not self.is_open[series] and not was_agreed_earlier:
            self.findings.add("halt", f"{self.title(trade)} took place while trading was halted")
        earlier = self.earlier_put_variance if trade.rule.startswith("515A") else 0
        if not listing.is_call and trade.price > listing.strike + max(self.put_variance, earlier):
            self.findings.add("put", f"{self.title(trade)} was above the put's greatest value")
        if trade.rule.startswith("503"):
            if self.opening_prices[series] not in (0, trade.price):
                self.findings.add("opening", f"{self.title(trade)} was at a second opening price")
            self.opening_prices[series] = trade.price

    def check_quote(self, member: str, quotes: QuoteRecords, slot: int) -> None:
        """Of a side that was accepted. The obligations report counts only such quotes."""
        if quotes.is_purged or (quotes.blocked_slots and slot in quotes.blocked_slots):
            self.findings.add("risk", f"a quote of {member} was accepted while blocked")
        if not quotes.is_appointed:
            self.findings.add("obligations", f"{member} quoted with no appointment")
        if quotes.sizes[slot] < self.min_quote_size and not self.in_limit_state:
            self.findings.add("obligations", f"{member} quoted under the least size")

    def check_stop(self, order: OrderRecord) -> None:
        """A PRIME order is held to the away markets when it is stopped, and not when it trades."""
        away = self.away_prices[order.slot ^ 1]
        if away and is_better(order.slot, order.limit, away) and not order.is_iso:
            self.findings.add("trade-through", f"{order.name} was stopped through an away price")

    def away(self, sides: list[int]) -> None:
        for at in range(0, len(sides), 2):
            self.away_prices[sides[at]] = sides[at + 1]

    def book(self, order: OrderRecord, price: int) -> None:
        self.unbook(order)
        order.was_repriced = order.was_repriced or price != order.limit
        if price and (order.is_customer or self.is_by_time):
            order.booked = price
            for orders in self._lists_of(order):
                orders.append(order)

    def unbook(self, order: OrderRecord) -> None:
        if order.booked:
            order.booked = 0
            for orders in self._lists_of(order):
                orders.remove(order)

    def _lists_of(self, order: OrderRecord) -> list[list[OrderRecord]]:
        lists = [self.customers.setdefault(order.slot, [])] if order.is_customer else []
        return [*lists, self.resting.setdefault(order.slot, [])] if self.is_by_time else lists

    def check_time_priority(
        self, trade: Trade, fill: Fill, order: OrderRecord | None, quotes: dict[str, QuoteRecords]
    ) -> None:
        """Nothing rests at a better price, nor earlier at this one. Repricing hides a place."""
        slot: int = 2 * fill.series + fill.side
        price: int = fill.price
        if order is not None:
            number = 0 if order.was_repriced else order.number
        else:
            own = quotes[fill.member]
            number = 0 if slot in own.repriced else own.numbers[slot]
        rivals = [
            (other.name, other.booked, OUT_OF_REACH if other.was_repriced else other.number)
            for other in self.resting.get(slot, [])
        ]
        for member, sides in quotes.items() if fill.series not in self.opening else ():
            # A two-sided quote may have removed the old side that its new one would cross.
            is_known = slot < len(sides.sizes) and member not in (trade.buy, trade.sell)
            if is_known and sides.sizes[slot] and slot not in sides.repriced:
                booked = sides.prices[slot]
                if booked <= self.highest_bid(slot):
                    rivals.append((f"the quote of {member}", booked, sides.numbers[slot]))
        for name, booked, place in rivals:
            if is_better(slot, booked, price) or (booked == price and place < number):
                self.findings.add("priority", f"{self.title(trade)} skipped {name}")

    def displayed(self, sides: list[int]) -> None:
        shown = self.shown
        self.opening.clear()
        for at in range(0, len(sides), 5):
            slot = sides[at]
            price = sides[at + 1]
            away = self.away_prices[slot ^ 1]
            is_new = price != 0 and (not shown[slot] or is_better(slot, price, shown[slot]))
            if is_new and away and not is_better(slot, away, price):
                self._bad_display(slot, "newly locks or crosses an away quote")
            shown[slot] = price
        for at in range(0, len(sides), 5):
            slot = sides[at]
            if shown[slot | 1] and shown[slot & ~1] >= shown[slot | 1]:
                self._bad_display(slot, "is locked or crossed")

    def check_fill(
        self,
        trade: Trade,
        slot: int,
        limit: int,
        is_resting: bool,
        is_sweep: bool,
        order: OrderRecord | None,
    ) -> None:
        price: int = trade.price
        is_uncrossing = trade.rule == "515.02"
        away = self.away_prices[slot ^ 1]
        if (
            away
            and is_better(slot, price, away)
            and not is_sweep
            and not self._is_stopped(trade, order)
        ):
            # Interest that an away market has crossed stands its ground, and may be traded with.
            is_crossed = self.shown[slot] != 0 and is_better(slot, self.shown[slot], away)
            if not (is_crossed and (is_resting or is_uncrossing)):
                self.findings.add(
                    "trade-through", f"{self.title(trade)} passed a better away price"
                )
        # An uncrossing trade is not at a book price, so the party's limit stands in for that.
        rested_at = limit if is_uncrossing else price
        if is_resting and rested_at and slot in self.customers:
            for customer in self.customers[slot]:
                if customer is not order and self._comes_first(customer, slot, rested_at, order):
                    self.findings.add("priority", f"{self.title(trade)} skipped {customer.name}")

    def _is_stopped(self, trade: Trade, order: OrderRecord | None) -> bool:
        """A PRIME's own two orders trade wherever away markets have gone since the stop."""
        is_paired = order is not None and order.tif in ("prime", "contra")
        is_standing_ground = trade.rule.endswith("(K)")
        is_exempt = is_paired or is_standing_ground or self.edition < 3
        return is_exempt and trade.rule.startswith("515A(a)")

    def _comes_first(
        self, customer: OrderRecord, slot: int, price: int, other: OrderRecord | None
    ) -> bool:
        if customer.booked != price:
            return is_better(slot, customer.booked, price)
        if other is None or not other.is_customer:
            return self.customers_first
        is_in_line = self.customers_first and not (customer.was_repriced or other.was_repriced)
        return is_in_line and customer.number < other.number

    def _bad_display(self, slot: int, problem: str) -> None:
        self.findings.add("display", f"the displayed market in {self.name(slot >> 1)} {problem}")
