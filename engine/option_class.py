"""One option class. It hands each input to the process that owns it."""

from strikebook.engine import reasons, trading_state
from strikebook.engine.away import RUNG
from strikebook.engine.book import Display
from strikebook.engine.events import Accepted, Resuming, Statement, Top
from strikebook.engine.inputs import (
    AnnounceResumption,
    Appoint,
    AwayBooks,
    BulkQuote,
    CancelOrder,
    Equote,
    Halt,
    Inquire,
    ListClass,
    ListSeries,
    NewOrder,
    Reenter,
    ReplaceOrder,
    RouteFill,
    RouteReturn,
    SetArm,
    Show,
    StartTrading,
)
from strikebook.engine.market import Market
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.message import Message, name_of
from strikebook.engine.orders import Orders
from strikebook.engine.prices import price_of
from strikebook.engine.quotes import enter_bulk
from strikebook.engine.rulebook import Rulebook
from strikebook.engine.settlement import follow_away_markets


class OptionClass:
    def __init__(self, symbol: str, rulebook: Rulebook) -> None:
        self.market = Market(symbol, rulebook)
        self.orders = Orders(self.market)
        self.tape = self.market.tape

    def handle(self, now: int, message: Message) -> None:
        """Process one input to the end. What it caused is on the tape."""
        market = self.market
        market.now = now
        if isinstance(message, BulkQuote):
            enter_bulk(market, message)
        elif isinstance(message, NewOrder):
            self.orders.enter(message)
        elif isinstance(message, CancelOrder):
            self.orders.cancel(message)
        elif isinstance(message, ReplaceOrder):
            self.orders.replace(message)
        elif isinstance(message, AwayBooks):
            self._update_away(message)
        elif isinstance(message, Equote):
            self.orders.enter_equote(message)
        elif isinstance(message, RouteFill):
            self.orders.fill_away(message)
        elif isinstance(message, RouteReturn):
            self.orders.take_back(message)
        else:
            self._administer(message)
        if self.tape.changed_orders:
            self.orders.report()
        self.tape.publish_tops(market.is_trading, market.settings.size_update_percent)

    def _administer(self, message: Message) -> None:
        market = self.market
        if isinstance(message, ListClass):
            market.configure(message.settings)
        elif isinstance(message, ListSeries):
            market.list_series(message.name, message.expiry, message.is_call, message.strike)
        elif isinstance(message, Appoint):
            market.makers[message.member] = MarketMaker(message.member, message.role, message.arm)
        elif isinstance(message, (Reenter, SetArm)):
            self._serve_maker(message)
        elif isinstance(message, Halt):
            trading_state.halt(market, message)
        elif isinstance(message, AnnounceResumption):
            self.tape.events.append(Resuming(message.at))
        elif isinstance(message, StartTrading):
            trading_state.start_trading(market)
        elif isinstance(message, Show):
            self._show(message.series)
        elif isinstance(message, Inquire):
            self._state_open_interest()
        else:
            raise TypeError(f"a class cannot handle {name_of(message)}")

    def _serve_maker(self, request: Reenter | SetArm) -> None:
        member = request.member
        maker = self.market.makers.get(member)
        if maker is None:
            self.tape.reject(request.ref, member, member, reasons.NOT_APPOINTED)
            return
        if isinstance(request, SetArm):
            maker.arm.configure(request.arm)
        else:
            maker.blocked = None
        self.tape.events.append(Accepted(request.ref, member, member, name_of(request)))

    def _update_away(self, update: AwayBooks) -> None:
        market = self.market
        market.away_markets = update.markets
        sides = update.sides
        at = 0
        while at < len(sides):
            book = market.books[sides[at] >> 1]
            was_crossed = book.is_away_crossed()
            while at < len(sides) and sides[at] >> 1 == book.series:
                side = market.sides[sides[at]]
                end = at + 2 + sides[at + 1] * RUNG
                best = side.away.best
                side.away.update(sides[at + 2 : end])
                if side.away.best != best:
                    self.tape.away_moved(side)
                at = end
            follow_away_markets(market, book, was_crossed)

    def _show(self, series: int) -> None:
        book = self.market.books[series]
        bid = Display()
        ask = Display()
        book.bids.measure(bid)
        book.asks.measure(ask)
        self.tape.events.append(
            Top(
                series,
                price_of(bid.rank) or None,
                bid.qty,
                price_of(ask.rank) or None,
                ask.qty,
                bid.priority_qty,
                ask.priority_qty,
            )
        )

    def _state_open_interest(self) -> None:
        orders = [(o.member, o.id, o.qty + o.routed) for o in self.orders.open.values()]
        quotes = {
            name: [
                number for quote in maker.live_quotes() for number in (quote.home.slot, quote.qty)
            ]
            for name, maker in self.market.makers.items()
        }
        self.tape.events.append(Statement(orders, quotes))
