"""One option class. It hands each input to the process that owns it."""

from strikebook.engine import errors, opening, prime, put_limit, risk_controls, trading_state
from strikebook.engine.away import RUNG
from strikebook.engine.book import Display
from strikebook.engine.events import Resuming, Statement, Top
from strikebook.engine.floor import qfo
from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.inputs import (
    AnnounceResumption,
    Appoint,
    AwayBooks,
    BulkQuote,
    CancelAll,
    CancelOrder,
    CancelReplaced,
    CloseDay,
    Deviate,
    Equote,
    Halt,
    Inquire,
    LimitState,
    ListClass,
    ListSeries,
    NewOrder,
    PairedOrder,
    PreOpen,
    PullQuotes,
    Reenter,
    ReplaceOrder,
    ResetSides,
    Review,
    RouteFill,
    RouteReturn,
    SetArm,
    Show,
    StartOpening,
    StartTrading,
    Survey,
    Throttle,
    Tick,
)
from strikebook.engine.market import Market
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.message import Message, name_of
from strikebook.engine.orders import Orders
from strikebook.engine.paired_orders import enter_paired
from strikebook.engine.prices import price_of
from strikebook.engine.quotes import enter_bulk
from strikebook.engine.rulebook import Rulebook
from strikebook.engine.settlement import follow_away_markets
from strikebook.engine.strategies import evaluation
from strikebook.engine.strategies import orders as complex_orders
from strikebook.engine.strategies import paired_orders as complex_pairs
from strikebook.engine.strategies.desk import Desk


class OptionClass:
    def __init__(self, symbol: str, rulebook: Rulebook) -> None:
        self.market = Market(symbol, rulebook)
        self.orders = Orders(self.market)
        self.tape = self.market.tape
        self.desk = Desk(self.orders)
        self.market.strategies = self.desk

    def handle(self, now: int, message: Message) -> None:
        """Process one input to the end. What it caused is on the tape."""
        market = self.market
        market.now = now
        if market.alarms and market.alarms[0] <= now:
            self.fire_timers()
        if type(message) is BulkQuote:
            enter_bulk(market, message)
        elif type(message) is CancelOrder:
            self.orders.cancel(message)
        elif type(message) is AwayBooks:
            self._update_away(message)
        elif isinstance(message, NewOrder):
            if message.complex is None:
                self.orders.enter(message)
            else:
                complex_orders.enter(self.orders, message, message.complex)
        elif isinstance(message, ReplaceOrder):
            self.orders.replace(message)
        elif isinstance(message, Equote):
            if message.complex is None:
                self.orders.enter_equote(message)
            else:
                complex_orders.enter_equote(self.orders, message, message.complex)
        elif isinstance(message, RouteFill):
            self.orders.fill_away(message)
        elif isinstance(message, RouteReturn):
            self.orders.take_back(message)
        elif isinstance(message, PairedOrder):
            if message.complex is None:
                enter_paired(self.orders, message)
            else:
                complex_pairs.enter(self.orders, message, message.complex)
        elif not (
            self._change_state(message) or self._control_risk(message) or self.desk.handle(message)
        ):
            self._administer(message)
        self._finish()

    def fire_timers(self) -> None:
        """Before the input that brought the time, which may be later than any `Tick`."""
        market = self.market
        market.alarms = [time for time in market.alarms if time > market.now]
        for auction in list(market.auctions.values()):
            if auction.ends_at <= market.now:
                prime.conclude(market, auction, None, False)
        self.desk.fire_timers()
        for series, timer in list(market.openings.items()):
            if timer.due <= market.now:
                opening.attempt(market, market.books[series], True)
        if 0 < market.any_maker_at <= market.now:
            market.any_maker_at = 0
            market.takes_any_maker = True
            trading_state.open_what_can(market)
        self._finish()

    def _finish(self) -> None:
        market = self.market
        tape = self.tape
        # The list grows as it is read, when an opening or an auction touches other series.
        for book in tape.touched:
            if book.is_busy:
                if book.is_trading:
                    prime.follow_market(market, book)
                else:
                    trading_state.attempt_opening(market, book)
        if self.desk.listed:
            evaluation.follow(market)
        if tape.changed_orders:
            self.orders.report()
        tape.publish_tops(market.now, market.settings.size_update_percent)

    def _change_state(self, message: Message) -> bool:
        market = self.market
        if isinstance(message, Halt):
            trading_state.halt(market, self.orders, message)
        elif isinstance(message, AnnounceResumption):
            self.tape.events.append(Resuming(message.at))
        elif isinstance(message, StartOpening):
            trading_state.start_opening(market, message)
        elif isinstance(message, StartTrading):
            trading_state.start_trading(market)
        elif isinstance(message, Deviate):
            trading_state.deviate(market, message)
        elif isinstance(message, LimitState):
            trading_state.set_limit_state(market, self.orders, message.is_on)
        elif isinstance(message, CloseDay):
            trading_state.close(market, self.orders, message.next_day)
        elif isinstance(message, PreOpen):
            trading_state.pre_open(market)
            self.desk.drop_unused()
        else:
            return isinstance(message, Tick)
        return True

    def _control_risk(self, message: Message) -> bool:
        if isinstance(message, (Reenter, SetArm, ResetSides)):
            risk_controls.serve_maker(self.market, message)
        elif isinstance(message, PullQuotes):
            risk_controls.pull_quotes(self.orders, message)
        elif isinstance(message, CancelAll):
            risk_controls.cancel_orders(self.orders, message)
        elif isinstance(message, CancelReplaced):
            risk_controls.cancel_replaced(self.orders, message)
        elif isinstance(message, Throttle):
            self.market.makers[message.member].throttled_until = message.until
        else:
            return False
        return True

    def _administer(self, message: Message) -> None:
        market = self.market
        if isinstance(message, ListClass):
            put_limit.reconfigure(market, self.orders, message.settings)
            self.desk.touch_all()
        elif isinstance(message, ListSeries):
            market.list_series(message.name, message.expiry, message.is_call, message.strike)
        elif isinstance(message, Appoint):
            market.makers[message.member] = MarketMaker(
                message.member, message.role, message.arm, market.rulebook.offsets_risk
            )
        elif isinstance(message, FloorTrade):
            qfo.enter(self.orders, message)
        elif isinstance(message, Review):
            errors.review(market, message)
        elif isinstance(message, Survey):
            errors.survey(market, message)
        elif isinstance(message, Show):
            self._show(message.series)
        elif isinstance(message, Inquire):
            self._state_open_interest()
        else:
            raise TypeError(f"a class cannot handle {name_of(message)}")

    def _update_away(self, update: AwayBooks) -> None:
        market = self.market
        market.away_markets = update.markets
        sides = update.sides
        at = 0
        # A sister venue may have listed a series a moment before this one. Those come last.
        while at < len(sides) and sides[at] < len(market.sides):
            book = market.books[sides[at] >> 1]
            was_crossed = book.is_away_crossed()
            while at < len(sides) and sides[at] >> 1 == book.series:
                side = market.sides[sides[at]]
                end = at + 2 + sides[at + 1] * RUNG
                best = side.away.best
                side.away.update(sides[at + 2 : end])
                if side.away.best != best:
                    self.tape.away_moved(side)
                elif side.watcher is not None:
                    self.tape.touch(book)  # the ixABBO goes by every away quote
                elif market.rulebook.opens_at_midpoint and not book.is_trading:
                    self.tape.touch(book)  # and this opening by how many markets quote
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
