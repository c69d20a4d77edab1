"""The class of one stock. It also keeps the venues that list the stock's options informed."""

from msgspec import msgpack

from strikebook.actors import sisters
from strikebook.actors.directory import Directory
from strikebook.actors.machine import Machine, Outbox
from strikebook.engine.equities import snapshot
from strikebook.engine.equities.stock import Stock
from strikebook.engine.equities.stored import StoredStock
from strikebook.engine.events import Alarm, OrderState, Tops
from strikebook.engine.message import Message
from strikebook.engine.strategies.messages import StockReport


class StockActor(Machine):
    def __init__(self, directory: Directory, symbol: str) -> None:
        self.directory = directory
        self.symbol = symbol
        self.stock = Stock(symbol)
        self.listeners = [venue.halts() for venue in directory.option_venues()]

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        stock, directory, symbol = self.stock, self.directory, self.symbol
        stock.handle_all(out.now, messages)
        stock.report_terms()
        events, notices = stock.tape.events, stock.tape.notices
        stock.tape.events, stock.tape.notices = [], []
        out.send_all(directory.outside_of(symbol), events)
        out.send_all(directory.nbbo(symbol), [event for event in events if type(event) is Tops])
        if self.listeners:
            news = [item for event in events if (item := sisters.news_of(symbol, event))]
            for halts in self.listeners:
                out.send_all(halts, news)
        for notice in notices:
            out.send(self._address_for(notice, source), notice)

    def save(self) -> bytes:
        return msgpack.encode(snapshot.save(self.stock.market))

    def restore(self, saved: bytes) -> None:
        snapshot.restore(self.stock.market, msgpack.decode(saved, type=StoredStock))

    def _address_for(self, notice: Message, source: str) -> str:
        if isinstance(notice, OrderState):
            return self.directory.monitor(notice.member)
        if isinstance(notice, StockReport):
            return source
        if isinstance(notice, Alarm):
            return self.directory.control
        return self.directory.router(self.symbol)
