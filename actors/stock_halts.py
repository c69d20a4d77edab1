"""Rules 2600, 2615 and 2622: the trading day of stocks, which follow their primary markets."""

from strikebook.actors.circuit_breaker import DECLINES, LENGTH
from strikebook.actors.halts import Halts, Status
from strikebook.actors.machine import Outbox
from strikebook.actors.messages import SurveyErrors, Underlying
from strikebook.engine import trading_calendar as calendar
from strikebook.engine.equities.trading_day import LEVEL_3
from strikebook.engine.inputs import AnnounceResumption, Halt, PreOpen
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND

CAUSES = {
    "halt": ("the primary market has halted the stock", "2615(e)"),
    "pause": ("the stock is in a trading pause", "2622(e)(6)"),
    "manual": ("halted by the exchange", "2622(d)"),
    "breaker": ("a market-wide circuit breaker", "2622(b)(1)"),
}


class StockHalts(Halts):
    def handle(self, source: str, message: Message, out: Outbox) -> None:
        """Stocks have no significant market events to survey."""
        if not isinstance(message, SurveyErrors):
            super().handle(source, message, out)

    def _hear(self, news: Underlying, out: Outbox) -> None:
        super()._hear(news, out)
        status = self.state.classes[news.symbol]
        if news.news in ("open", "resume"):
            status.notice_ends_at = 0
        if out.now < calendar.moment(status.session, calendar.OPENING):
            status.stock_opened_at = 0  # Rule 2615(c) counts nothing before 09:30.
        elif news.news == "quote" and news.quote is not None and min(news.quote) > 0:
            self._resume_on_quote(news.symbol, status, out)

    def _resume_on_quote(self, symbol: str, status: Status, out: Outbox) -> None:
        """Rule 2615(e)(1)(B)(ii): the primary market is back, and has a second to trade."""
        if status.phase != "waiting" or "breaker" in status.causes:
            return
        until = out.now + SECOND
        ended = [cause for cause in status.causes if cause in ("halt", "pause")]
        if not ended and status.notice_ends_at <= until:
            return
        for cause in ended:
            self._change(symbol, cause, False, out)
        status.notice_ends_at = until
        if not status.causes:
            out.send(self.directory.option_class(symbol), AnnounceResumption(until))

    def _change(self, symbol: str, cause: str, halted: bool, out: Outbox, since: int = 0) -> None:
        status = self.state.classes[symbol]
        ends_day = cause == "breaker" and self.state.breaker.level == len(DECLINES)
        if halted:
            if cause not in status.causes:
                status.causes.append(cause)
            if status.phase != "closed":
                status.phase = "waiting"
            reason, rule = CAUSES[cause]
            news = Halt(reason, LEVEL_3 if ends_day else rule, since)
            out.send(self.directory.option_class(symbol), news)
        elif cause in status.causes:
            status.causes.remove(cause)
            if status.phase == "closed":
                return
            if out.now < calendar.moment(status.session, calendar.OPENING):
                if not status.causes:
                    out.send(self.directory.option_class(symbol), PreOpen())
                return
            status.stock_opened_at = out.now
            # Rule 2622(c): the primary market has as long again to reopen it.
            if cause == "breaker":
                status.notice_ends_at = out.now + LENGTH

    def _opens_at(self, status: Status) -> int:
        opening = calendar.moment(status.session, calendar.OPENING)
        return max(opening, status.stock_opened_at, status.notice_ends_at)

    def _advance(self, symbol: str, status: Status, out: Outbox) -> None:
        if status.phase != "closed":
            super()._advance(symbol, status, out)
            return
        status.phase = "waiting"
        halts = [Halt(*CAUSES[cause]) for cause in status.causes if cause != "breaker"]
        out.send_all(self.directory.option_class(symbol), [PreOpen(), *halts])
