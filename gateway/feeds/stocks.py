"""Pearl's events, each sent to the feeds that carry it."""

from strikebook.engine.equities import contingent_cross
from strikebook.engine.equities.messages import ListStock
from strikebook.engine.events import (
    Adjusted,
    Closed,
    Fill,
    Halted,
    Nullified,
    Opened,
    PreOpening,
    Tops,
    Trade,
)
from strikebook.engine.message import Message
from strikebook.engine.prices import CENT
from strikebook.engine.strategies.messages import StockTerms
from strikebook.gateway.catalogue import Listed, Product
from strikebook.gateway.feeds import depth
from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.feeds.orders import News
from strikebook.gateway.feeds.publisher import Publisher, Stock

PRE_OPEN = "1"
STATUSES: dict[type, str] = {PreOpening: PRE_OPEN, Opened: "2", Halted: "3", Closed: "5"}
BEFORE_THE_OPEN, REGULAR_SESSION = 1, 3


class StockPublisher(Publisher):
    def sent(self, symbol: str, message: Message) -> None:
        self.state.orders.ask(message)
        listed = self.catalogue.classes.get(symbol)
        if isinstance(message, ListStock):
            stock = self._stock(symbol)
            stock.lot = message.settings.round_lot
            stock.primary_market = "N" if message.settings.primary == "nyse" else "Q"
            if listed is not None:
                self.redefine(listed.series[0])
        if listed is not None and symbol not in self.state.statuses:
            self.set_status(symbol, PRE_OPEN)

    def heard(self, symbol: str, listed: Listed, events: list[Message]) -> None:
        product, stock = listed.series[0], self._stock(symbol)
        tom, dom = self.channels["tom"], self.channels["dom"]
        last_fill = 0
        for event in events:
            if isinstance(event, News):
                is_shown = self._follow(symbol, product, event)
                if isinstance(event, Fill):
                    # A trade's second fill is that of the resting order, if there is one.
                    if event.number == last_fill and not is_shown:
                        _print(dom, product, event)
                    last_fill = event.number
            elif isinstance(event, Tops):
                _publish_top(tom, product, stock, event.sides)
            elif isinstance(event, Trade):
                for channel in (tom, dom) if event.rule == contingent_cross.RULE else (tom,):
                    _print(channel, product, event)
            elif isinstance(event, Adjusted):
                count = self.correction(symbol, event)
                for channel in (tom, dom):
                    _print(channel, product, event, count)
            elif type(event) in STATUSES:
                self.set_status(symbol, STATUSES[type(event)])
                if isinstance(event, Halted | Closed):
                    self._clear(symbol, product)
            elif (
                isinstance(event, StockTerms) and event.limits.is_restricted != stock.is_restricted
            ):
                stock.is_restricted = event.limits.is_restricted
                self.set_status(symbol, self.state.statuses.get(symbol, PRE_OPEN))

    def define(self, channel: Channel, id: int, product: Product) -> list[bytes]:
        if product.listing is not None:
            return []
        stock = self._stock(product.symbol)
        definition = channel.pack(
            "symbol",
            product_id=id,
            ticker=product.symbol,
            test_security="N",
            lot_size=stock.lot,
            opening_time="09:30:00",
            closing_time="16:00:00",
            primary_market=stock.primary_market,
        )
        return [definition]

    def status(self, channel: Channel, symbol: str) -> bytes:
        status = self.state.statuses[symbol]
        return channel.pack(
            "security_status",
            product_id=self.catalogue.classes[symbol].series[0],
            trading_status=int(status),
            market_state=BEFORE_THE_OPEN if status == PRE_OPEN else REGULAR_SESSION,
            short_sale_restriction="Y" if self._stock(symbol).is_restricted else "N",
        )

    def _stock(self, symbol: str) -> Stock:
        return self.state.stocks.setdefault(symbol, Stock())

    def _follow(self, symbol: str, product: int, event: News) -> bool:
        """Whether it was published as the execution of a displayed order."""
        if (followed := self.state.orders.follow(symbol, event, True)) is None:
            return False
        order, before = followed
        order.product = product
        depth.publish(self.channels["dom"], order, before, event)
        return order.shown < before and depth.is_execution(event, before)

    def _clear(self, symbol: str, product: int) -> None:
        """The orders leave the book, and come back one by one when the stock reopens."""
        dom = self.channels["dom"]
        for order in self.state.orders.open.get(symbol, {}).values():
            order.shown = 0
            dom.stream.book.pop(order.number, None)
        dom.send("symbol_clear", product_id=product)


def _publish_top(channel: Channel, product: int, stock: Stock, sides: list[int]) -> None:
    for at in range(0, len(sides), 5):
        start = 2 * sides[at]
        stock.top[start : start + 2] = sides[at + 1 : at + 3]
    bid, bid_size, offer, offer_size = stock.top
    largest = max(bid // CENT, offer // CENT, bid_size, offer_size)
    channel.stream.book[product] = channel.send(
        "wide_top" if bid % CENT or offer % CENT or largest >= 2**16 else "top",
        product_id=product,
        bid_price=bid,
        bid_size=bid_size,
        offer_price=offer,
        offer_size=offer_size,
    )


def _print(channel: Channel, product: int, trade: Trade | Fill | Adjusted, count: int = 0) -> None:
    terms = {"trade_id": trade.number, "correction": count, "price": trade.price, "size": trade.qty}
    if isinstance(trade, Nullified):
        channel.send("trade_cancel", product_id=product, **terms)
    else:
        channel.send("last_sale", product_id=product, flags=depth.REPORTED, **terms)
