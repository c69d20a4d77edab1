"""The router: it sends a class's sweeps to away markets, and brings back what becomes of them."""

from msgspec import Struct, field

from strikebook.actors.directory import Directory
from strikebook.actors.machine import Outbox, RecordMachine
from strikebook.actors.messages import Configure
from strikebook.actors.sisters import routed_in
from strikebook.engine.events import Alarm, Sweep
from strikebook.engine.inputs import Tick
from strikebook.engine.message import Message
from strikebook.engine.settings import VenueSettings
from strikebook.routing.messages import AwayOrder, AwayReport, SelfHelp
from strikebook.routing.sweeps import Sweeps


class State(Struct):
    settings: VenueSettings = VenueSettings()
    sweeps: Sweeps = field(default_factory=Sweeps)
    self_help: list[str] = []
    alarm: int = 0


class Router(RecordMachine):
    state: State

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self.state = State()

    def receive(self, source: str, messages: list[Message], out: Outbox) -> None:
        super().receive(source, messages, out)
        self._update_self_help(out)
        state = self.state
        sent = state.sweeps.oldest_in_time()
        if sent is not None:
            due = max(sent + state.settings.self_help_after, out.now)
            if state.alarm == 0 or due < state.alarm:
                state.alarm = due
                out.send(self.directory.control, Alarm(due))

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        state = self.state
        if isinstance(message, Sweep):
            for order in state.sweeps.start(out.now, message):
                self._send(order, out)
        elif isinstance(message, AwayReport):
            symbol, news = state.sweeps.finish(message)
            out.send_all(self.directory.option_class(symbol), news)
        elif isinstance(message, Tick):
            state.alarm = 0
            for symbol, news in state.sweeps.expire(out.now - state.settings.self_help_after):
                out.send_all(self.directory.option_class(symbol), news)
        elif isinstance(message, Configure):
            state.settings = message.settings
        else:
            super().handle(source, message, out)

    def _send(self, order: AwayOrder, out: Outbox) -> None:
        directory = self.directory
        if order.market in directory.venues:
            address = directory.at(order.market).option_class(order.symbol)
            out.send(address, routed_in(order, directory.venue, order.slot))
        else:
            out.send(directory.outside_of(order.symbol), order)

    def _update_self_help(self, out: Outbox) -> None:
        before, silent = self.state.self_help, self.state.sweeps.silent_markets()
        changes = [SelfHelp(market, True) for market in silent if market not in before]
        changes += [SelfHelp(market, False) for market in before if market not in silent]
        self.state.self_help = silent
        if changes:
            for address in (*self.directory.shards("nbbo"), self.directory.control):
                out.send_all(address, changes)
