"""What the exchange says about one maker's quotes and eQuotes, as MEI's notifications."""

from typing import Any

from strikebook.actors.messages import ArmLocked
from strikebook.engine import reasons
from strikebook.engine.events import (
    Accepted,
    Cancelled,
    Fill,
    Purged,
    Quoted,
    QuoteRemoved,
    Rejected,
    SideBlocked,
)
from strikebook.engine.prices import MILLISECOND, slot_of
from strikebook.engine.strategies.messages import StockFill, StrategyFill, StrategySideBlocked
from strikebook.gateway.mei import equotes, quotes, statuses
from strikebook.gateway.mei.port import DAY, MEI, OpenEquote, Port
from strikebook.gateway.mei.risk import Risk
from strikebook.gateway.service import Desk

Execution = Fill | StrategyFill | StockFill
Block = Purged | SideBlocked | StrategySideBlocked | ArmLocked
News = Quoted | Accepted | Rejected | Cancelled | QuoteRemoved | Execution | Block
COMPLEX_QUOTE = "quote "
"""How the ID of a complex standard quote starts. Only a set-up can place one."""


def protection_triggered(port: Port, symbol: str, now: int) -> bytes:
    return MEI["protection_triggered"].pack(
        notification_time=now % DAY,
        mpid=port.mpid,
        underlying_symbol=symbol,
        trigger_reason=port.purged[symbol],
    )


class Reader:
    """For the length of one packet."""

    def __init__(self, desk: Desk, port: Port, symbol: str) -> None:
        self.desk = desk
        self.port = port
        self.symbol = symbol
        self.catalogue = desk.shared.catalogues[port.venue]
        self.reports = desk.shared.is_live and port.is_followed
        self.spent: dict[str, None] = {}

    def read(self, news: News) -> None:
        port = self.port
        if isinstance(news, Quoted):
            if news.ref in port.quote_parts:
                quotes.accepted(port, self.symbol, news)
        elif isinstance(news, Accepted | Rejected):
            self._answered(news)
        elif isinstance(news, Purged):
            self._purged(news)
        elif not port.is_followed:
            return
        elif isinstance(news, Fill):
            self._filled(news)
        elif isinstance(news, QuoteRemoved):
            self._quote_removed(news)
        elif isinstance(news, SideBlocked | StrategySideBlocked):
            self._side_blocked(news)
        elif isinstance(news, ArmLocked):
            self._locked(news)
        elif equote := port.equotes.get(news.id):
            if isinstance(news, StockFill):
                self._stock_filled(equote, news)
            else:
                self._spend(news.id, news.qty)
            if isinstance(news, Cancelled) and news.reason != reasons.REQUESTED.text:
                about = (equote.product_id, equote.liquidity, equote.message_id, 0, equote.side)
                self._cancel_notice(*about, news.qty, statuses.CANCEL.of(news))

    def finish(self) -> None:
        """Not sooner, as a strategy's execution comes before those of its legs."""
        for id in self.spent:
            equotes.close(self.port, id)

    def _answered(self, answer: Accepted | Rejected) -> None:
        port = self.port
        if isinstance(answer, Accepted) and answer.request == "reenter":
            port.purged.pop(self.symbol, None)
        if isinstance(answer, Rejected) and answer.ref in port.quote_parts:
            quotes.rejected(port, self.symbol, answer)
        elif answer.ref in port.equote_parts:
            equotes.answered(port, self.symbol, answer)
        elif answer.ref in port.risk_parts:
            Risk(self.desk, port).answered(answer)

    def _purged(self, news: Purged) -> None:
        """It is also a class's only answer to a pull. The close blocks nothing."""
        port, symbol = self.port, self.symbol
        if news.reason == reasons.DAY_ENDED.text:
            return
        if news.reason == statuses.OWN_CANCEL.text:
            port.finish_part(port.pulls[symbol].pop(0), symbol)
        port.purged[symbol] = statuses.TRIGGER.of(news)
        if self.reports:
            port.tell(symbol, protection_triggered(port, symbol, self.desk.out.now), False)

    def _filled(self, fill: Fill) -> None:
        port, listed = self.port, self.catalogue.classes[self.symbol]
        if not fill.id:
            marks, slot = port.marks.setdefault(self.symbol, {}), slot_of(fill.series, fill.side)
            message_id, index, size = quotes.read_mark(marks.setdefault(slot, 0))
            marks[slot] -= min(size, fill.qty)
            liquidity = "Q"
        elif equote := port.equotes.get(fill.id):
            message_id, index, liquidity = equote.message_id, 0, equote.liquidity
            if liquidity == equotes.SIMPLE:
                self._spend(fill.id, fill.qty)
        elif fill.id.startswith(COMPLEX_QUOTE):
            message_id, index, liquidity = 0, 0, equotes.COMPLEX
        else:
            return
        self._tell(
            "option_execution",
            mpid=port.mpid,
            product_id=listed.series[fill.series],
            liquidity_type=liquidity,
            client_message_id=message_id,
            bulk_index=index,
            trade_id=fill.number & 0xFFFF_FFFF,
            execution_id=listed.number << 40 | fill.number << 1 | fill.side,
            trade_status="E",
            last_price=fill.price,
            side="BS"[fill.side],
            last_size=fill.qty,
        )

    def _stock_filled(self, equote: OpenEquote, fill: StockFill) -> None:
        self._tell(
            "stock_leg_execution",
            mpid=self.port.mpid,
            underlying_symbol=self.symbol,
            liquidity_type=equote.liquidity,
            client_message_id=equote.message_id,
            execution_id=1 << 63 | self.desk.next_ref(),
            trade_status="E",
            last_price=fill.price,
            side="BS"[fill.side],
            short_indicator=equote.short_indicator * fill.side,
            last_size=fill.shares,
        )

    def _spend(self, id: str, qty: int) -> None:
        equote = self.port.equotes[id]
        equote.leaves -= qty
        if equote.leaves <= 0:
            self.spent[id] = None

    def _mark(self, series: int, side: int) -> tuple[int, int, int]:
        return quotes.read_mark(self.port.marks.get(self.symbol, {}).get(slot_of(series, side), 0))

    def _quote_removed(self, news: QuoteRemoved) -> None:
        id = self.catalogue.classes[self.symbol].series[news.series]
        message_id, index, size = self._mark(news.series, news.side)
        self._cancel_notice(id, "Q", message_id, index, news.side, size, statuses.CANCEL.of(news))

    def _cancel_notice(
        self, id: int, liquidity: str, message_id: int, index: int, side: int, size: int, why: str
    ) -> None:
        self._tell(
            "cancel_notice",
            mpid=self.port.mpid,
            product_or_strategy_id=id,
            liquidity_type=liquidity,
            client_message_id=message_id,
            bulk_index=index,
            side="BA"[side],
            size=size,
            cancel_reason=why,
        )

    def _side_blocked(self, news: SideBlocked | StrategySideBlocked) -> None:
        listed = self.catalogue.classes[self.symbol]
        if isinstance(news, SideBlocked):
            scope, id = "P", listed.series[news.series]
            message_id, index, _ = self._mark(news.series, news.side)
        else:
            scope, id, message_id, index = "S", listed.strategies[news.strategy], 0, 0
        self._tell(
            "single_side_protection_triggered",
            mpid=self.port.mpid,
            security_id_scope=scope,
            security_id=id,
            side="BA"[news.side],
            triggering_client_message_id=message_id,
            triggering_bulk_index=index,
        )

    def _locked(self, news: ArmLocked) -> None:
        symbol = news.classes[0]
        arm = self.catalogue.classes[symbol].makers[news.member]
        if news.rule == reasons.CLASS_LOCKED.rule:
            name, rate = "arm2_underlying_protection_notice", arm.arm2_triggers
            about = {"mpid": self.port.mpid, "underlying_symbol": symbol}
        elif news.rule == reasons.FIRM_LOCKED.rule:
            name, rate, about = "arm2_firm_protection_notice", arm.arm2_classes, {}
        else:
            return
        count, period_ms = min(rate.count, 0xFFFF_FFFF), rate.period // MILLISECOND
        self._tell(
            name,
            notification_type="T",
            threshold_count=count,
            counting_period_ms=period_ms,
            **about,
        )

    def _tell(self, name: str, **values: Any) -> None:
        if self.reports:
            message = MEI[name].pack(notification_time=self.desk.out.now % DAY, **values)
            self.port.tell(self.symbol, message)
