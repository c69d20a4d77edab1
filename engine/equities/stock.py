"""One stock: it hands each input to the rule that deals with it, and then settles its book."""

from strikebook.engine.book import BookSide, Display
from strikebook.engine.bound import Tops
from strikebook.engine.equities import (
    contingent_cross,
    erroneous,
    opening,
    orders,
    quotation,
    repricing,
    routed_orders,
    trading_day,
)
from strikebook.engine.equities.market import (
    HALTED_FOR_THE_DAY,
    PRE_OPENING,
    TRADING,
    StockMarket,
)
from strikebook.engine.equities.messages import (
    LastSale,
    ListStock,
    NewStockOrder,
    ReplaceStockOrder,
    StockReview,
)
from strikebook.engine.events import PreOpening, Statement, Top
from strikebook.engine.inputs import (
    AnnounceResumption,
    AwayBooks,
    CancelAll,
    CancelOrder,
    CloseDay,
    Halt,
    Inquire,
    LimitState,
    ListClass,
    ListSeries,
    PreOpen,
    RouteFill,
    RouteReturn,
    Show,
    StartOpening,
    StartTrading,
    Tick,
)
from strikebook.engine.message import Message, name_of
from strikebook.engine.prices import price_of
from strikebook.engine.strategies.messages import StockLimits, StockOrder, StockQuote, StockTerms


class Stock:
    def __init__(self, symbol: str) -> None:
        self.market = StockMarket(symbol)
        self.tape = self.market.tape

    def handle_all(self, now: int, messages: list[Message]) -> None:
        for message in messages:
            self.handle(now, message)

    def handle(self, now: int, message: Message) -> None:
        market = self.market
        market.now = now
        if type(message) is NewStockOrder:
            orders.enter(market, message)
        elif type(message) is CancelOrder:
            orders.cancel(market, message)
        elif isinstance(message, ReplaceStockOrder):
            orders.replace(market, message)
        elif isinstance(message, AwayBooks):
            routed_orders.follow_quotes(market, message)
        elif isinstance(message, RouteFill):
            routed_orders.filled(market, message)
        elif isinstance(message, RouteReturn):
            routed_orders.returned(market, message)
        elif not self._answer(message):
            self._follow_news(message)
        if market.phase != TRADING:
            market.requote()
            opening.open_if_due(market)
        repricing.settle(market)
        if self.tape.changed_orders:
            orders.retire(market)
        self._publish()
        trading_day.watch_limit_state(market)

    def report_terms(self) -> None:
        """Say what the venues that list this stock's options need to know, if it has changed."""
        market = self.market
        bid, ask = market.protected(market.book.bids), market.protected(market.book.asks)
        terms = StockTerms(price_of(bid), price_of(ask), market.limits)
        if terms != market.reported:
            market.reported = terms
            self.tape.events.append(terms)

    def _answer(self, request: Message) -> bool:
        """Say whether it was a request."""
        market = self.market
        if isinstance(request, StockOrder):
            self.tape.notices.append(contingent_cross.cross(market, request))
        elif isinstance(request, CancelAll):
            orders.cancel_all(market, request)
        elif isinstance(request, StockReview):
            erroneous.review(market, request)
        elif isinstance(request, Show):
            self.tape.events.append(_top(market))
        elif isinstance(request, Inquire):
            held = [(o.member, o.id, o.qty + o.routed) for o in market.orders.values()]
            self.tape.events.append(Statement(held, {}))
        else:
            return False
        return True

    def _follow_news(self, news: Message) -> None:
        market = self.market
        if isinstance(news, LastSale):
            market.last_sale = news.price
        elif isinstance(news, StockLimits):
            market.set_limits(news)
            self.tape.events.append(news)  # The audit must know from which event on they hold.
        elif isinstance(news, LimitState):
            market.is_declared_limited = news.is_on
        elif isinstance(news, StockQuote):
            opening.hear_primary_quote(market, news)
        elif isinstance(news, AnnounceResumption):
            opening.await_first_trade(market, news.at)
        elif isinstance(news, StartOpening):
            opening.hear_primary_open(market)
        elif isinstance(news, StartTrading):
            if market.phase != TRADING and market.phase < HALTED_FOR_THE_DAY:
                opening.start(market, 0)
        elif isinstance(news, Halt):
            trading_day.halt(market, news)
        elif isinstance(news, CloseDay):
            trading_day.close(market)
        elif isinstance(news, PreOpen):
            opening.await_opening(market)
            self.tape.events.append(PreOpening())
        elif isinstance(news, ListStock):
            market.configure(news.settings)
            market.close = news.close or market.close
            if market.phase == PRE_OPENING and market.opens_at == 0:
                opening.await_opening(market)
        elif isinstance(news, ListClass):
            market.reviewable = news.settings.reviewable_trades
        elif not isinstance(news, (Tick, ListSeries)):
            raise TypeError(f"a stock cannot handle {name_of(news)}")

    def _publish(self) -> None:
        market = self.market
        bids, asks = market.book.bids, market.book.asks
        if _is_stale(bids, market.bid):
            sides = _published(bids, market.bid)
            if _is_stale(asks, market.ask):
                sides += _published(asks, market.ask)
            self.tape.events.append(Tops(sides))
        elif _is_stale(asks, market.ask):
            self.tape.events.append(Tops(_published(asks, market.ask)))


def _top(market: StockMarket) -> Top:
    bid, ask = market.bid, market.ask
    if market.phase != TRADING:
        kept = market.orders.values()
        bid = quotation.measure_halted(market.book.bids, kept, market.lot)
        ask = quotation.measure_halted(market.book.asks, kept, market.lot)
    return Top(0, price_of(bid.rank) or None, bid.qty, price_of(ask.rank) or None, ask.qty, 0, 0)


def _is_stale(side: BookSide, quote: Display) -> bool:
    return side.published.rank != quote.rank or side.published.qty != quote.qty


def _published(side: BookSide, quote: Display) -> list[int]:
    side.published.rank = quote.rank
    side.published.qty = quote.qty
    return [side.slot, price_of(quote.rank), quote.qty, 0, 0]
