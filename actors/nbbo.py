"""The NBBO actor: it owns away markets' quotes, tells each class of them and publishes the NBBO."""

from msgspec import Struct, msgpack

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Machine, Outbox
from strikebook.engine.events import Tops
from strikebook.engine.inputs import AwayBooks
from strikebook.engine.message import Message
from strikebook.routing.consolidation import Consolidator
from strikebook.routing.messages import AwayQuotes, Echo, Nbbos, SelfHelp


class Stored(Struct):
    markets: list[str]
    self_help: list[tuple[int, str]]
    classes: dict[str, tuple[int, list[list[int]]]]


class NbboActor(Machine):
    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.markets: list[str] = []
        self.self_help: list[tuple[int, str]] = []
        """Each market that is not protected, with the router that declared it."""
        self.classes: dict[str, Consolidator] = {}
        self._changed: dict[str, Consolidator] = {}

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        super().receive(source, messages, out)
        ignored = [market for market, _ in self.self_help]
        for symbol, consolidator in self._changed.items():
            ladders, nbbo = consolidator.collect(ignored)
            if ladders:
                out.send(self.directory.option_class(symbol), AwayBooks(self.markets[:], ladders))
            if nbbo:
                out.send(self.directory.outside_of(symbol), Nbbos(symbol, nbbo))
        self._changed = {}

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        if isinstance(message, Tops):
            self._changing(self.directory.symbol_of(source)).venue_tops(message.sides)
        elif isinstance(message, AwayQuotes):
            self._changing(message.symbol).away_quotes(self._index(message.market), message.sides)
        elif isinstance(message, Echo):
            out.send(source, message)
        elif isinstance(message, SelfHelp):
            market = self._index(message.market)
            if message.declared:
                self.self_help.append((market, source))
            else:
                self.self_help.remove((market, source))
            for symbol in self.classes:
                self._changing(symbol).resend(market)
        else:
            super().handle(source, message, out)

    def save(self) -> bytes:
        classes = {symbol: consolidator.save() for symbol, consolidator in self.classes.items()}
        return msgpack.encode(Stored(self.markets, self.self_help, classes))

    def restore(self, saved: bytes) -> None:
        stored = msgpack.decode(saved, type=Stored)
        self.markets = stored.markets
        self.self_help = stored.self_help
        for symbol, (serial, sides) in stored.classes.items():
            self.classes[symbol] = Consolidator()
            self.classes[symbol].restore(serial, sides)

    def _changing(self, symbol: str) -> Consolidator:
        if symbol not in self.classes:
            self.classes[symbol] = Consolidator()
        return self._changed.setdefault(symbol, self.classes[symbol])

    def _index(self, market: str) -> int:
        if market not in self.markets:
            self.markets.append(market)
        return self.markets.index(market)
