"""What the exchange says about a member's orders, as execution reports."""

from msgspec.structs import replace

from strikebook.engine.equities.reasons import SELF_TRADE
from strikebook.engine.events import (
    Accepted,
    AwayFill,
    Booked,
    Cancelled,
    Fill,
    Pending,
    Rejected,
)
from strikebook.engine.inputs import STOCK
from strikebook.engine.prices import format_price
from strikebook.engine.strategies.messages import StockFill, StrategyFill
from strikebook.gateway.fix import codec, reports
from strikebook.gateway.fix.blotter import Order, Report
from strikebook.gateway.fix.order_entry import SEE_TEXT, TOO_LATE, Account, Asked
from strikebook.gateway.service import Desk

Answer = Accepted | Rejected | Pending
News = Fill | AwayFill | StrategyFill | StockFill | Cancelled | Booked


class OrderNews:
    """For the length of one packet."""

    def __init__(self, desk: Desk, account: Account) -> None:
        self.now = desk.out.now
        self.account = account
        self.blotter = account.blotter
        self.catalogue = desk.shared.catalogues[account.venue]
        self.cancelling: list[Order] = []

    def answer(self, answer: Answer) -> None:
        asked = self.account.asked.get(answer.ref)
        if asked is None:
            return
        if not isinstance(answer, Pending):
            del self.account.asked[answer.ref]
        for id in asked.ids:
            order = self.blotter.find(id)
            self.blotter.answer(asked.turn, order)
            if order is None:
                continue
            if not asked.turn:
                if isinstance(answer, Accepted):
                    order.cancel_cause = asked.original
            elif asked.name:
                self._amended(order, asked, answer)
            elif isinstance(answer, Rejected):
                self.blotter.close(order, "8")
                self._report(order, "8", codec.join({103: 0, 58: _why(answer)}))
            else:
                order.status = "0"
                self._report(order, "0")
            if not (self.cancelling and self.cancelling[-1] is order):
                self.account.tell_statuses(order, self.now)

    def follow(self, news: News) -> Report | None:
        """Return the report, if it is of a fill."""
        order = self.blotter.find(news.id)
        if order is None:
            return None
        if isinstance(news, Fill):
            id = fill_id(order.symbol, news.number, news.side)
            if order.legs is None:
                return self._filled(order, news.qty, news.price, id, f"1003={news.number}\x01")
            return self._leg(order, news.series, news.side, news.qty, news.price, id)
        if isinstance(news, Booked):
            self._booked(order, news.price)
        elif isinstance(news, Cancelled):
            self._cancelled(order, news)
        elif isinstance(news, StockFill):
            return self._leg(
                order, STOCK, news.side, news.shares, news.price, self.account.next_id()
            )
        elif isinstance(news, StrategyFill):
            is_as_listed = order.side == str(1 + news.side)
            price = news.price if is_as_listed else -news.price
            return self._filled(order, news.qty, price, self.account.next_id(), "")
        else:
            market = codec.join({30: news.market})
            return self._filled(order, news.qty, news.price, self.account.next_id(), market)
        return None

    def finish(self) -> None:
        """A cancel stays pending while part of its order is on a route."""
        for order in self.cancelling:
            if order.leaves:
                self._report_amendment(replace(order), "6", order.cancel_name)
            self.account.tell_statuses(order, self.now)

    def _amended(self, order: Order, asked: Asked, answer: Answer) -> None:
        new = asked.replace
        if asked.is_pending or isinstance(answer, Pending):
            order.is_replacing = asked.is_pending = isinstance(answer, Pending)
        if isinstance(answer, Rejected):
            reason = SEE_TEXT if order.leaves else TOO_LATE
            names = (asked.name, asked.original)
            report = reports.cancel_reject(order, *names, new is not None, reason, _why(answer))
            self.blotter.tell(max(asked.turn, order.turn), report)
        elif isinstance(answer, Pending):
            self._report_amendment(replace(order), "E", asked.name)
        elif new is None:
            order.cancel_name = asked.name
            self.cancelling.append(order)
        else:
            assert new.qty is not None
            # Pearl takes what it cancels off the size; the options venues do not.
            gone = order.filled if self.catalogue.lists_stocks else order.qty - order.leaves
            order.leaves = new.qty - gone
            order.qty, order.price, order.side = new.qty, new.price, asked.side or order.side
            self._report_amendment(
                replace(order, status="1" if order.filled else "5"), "5", asked.name
            )
            order.name = asked.name

    def _booked(self, order: Order, price: int) -> None:
        if self.catalogue.lists_stocks and price != (order.working or order.price):
            self._report(order, "D", f"378=3\x019690={format_price(price)}\x01")
        order.working = price

    def _cancelled(self, order: Order, news: Cancelled) -> None:
        order.leaves -= news.qty
        text = codec.join({58: order.cancel_cause or _why(news)})
        if order.leaves <= 0:
            self._end(order, text)
        elif not order.cancel_name:
            if news.reason == SELF_TRADE["decrement"].text:
                order.qty -= news.qty
            self._report(order, "D", "378=5\x01" + text)

    def _end(self, order: Order, text: str) -> None:
        self.blotter.close(order, "4")
        if order.cancel_name:
            self._report_amendment(replace(order), "4", order.cancel_name, text)
        else:
            self._report(order, "4", text)

    def _filled(self, order: Order, qty: int, price: int, id: str, more: str) -> Report:
        order.leaves -= qty
        order.filled += qty
        order.cost += qty * price
        order.status = "1"
        if order.filled >= order.qty:
            self.blotter.close(order, "2")
        kind = "2" if order.status == "2" else "1"
        report = reports.execution(order, id, kind, self.now, reports.last_fill(qty, price) + more)
        self.blotter.tell(order.turn, report)
        if order.status == "2" and order.cancel_name:
            why = (False, TOO_LATE, "the order has been filled")
            reject = reports.cancel_reject(order, order.cancel_name, order.name, *why)
            self.blotter.tell(order.turn, reject)
        elif order.status != "2" and order.leaves <= 0:
            self._end(order, codec.join({58: order.cancel_cause or "the rest was cancelled"}))
        return report

    def _leg(self, order: Order, series: int, side: int, qty: int, price: int, id: str) -> Report:
        """Its totals are those of the strategy."""
        assert order.legs is not None
        leg = replace(order, side=str(1 + side), price=None)
        leg.instrument = reports.instrument(self.catalogue, order.symbol, series)
        leg.terms = codec.join({442: 2, 654: order.legs[series]})
        kind = "2" if order.status == "2" else "1"
        report = reports.execution(leg, id, kind, self.now, reports.last_fill(qty, price))
        self.blotter.tell(order.turn, report)
        return report

    def _report_amendment(self, copy: Order, kind: str, name: str, more: str = "") -> None:
        original, copy.name = copy.name, name
        self._report(copy, kind, f"41={original}\x01{more}")

    def _report(self, order: Order, kind: str, more: str = "") -> None:
        report = reports.execution(order, self.account.next_id(), kind, self.now, more)
        self.blotter.tell(order.turn, report)


def fill_id(symbol: str, trade: int, side: int) -> str:
    return f"{symbol}-{trade}{'BS'[side]}"


def _why(news: Rejected | Cancelled) -> str:
    return f"{news.rule}: {news.reason}"
