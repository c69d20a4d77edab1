"""An options venue's events, each sent to the feeds that carry it."""

from typing import get_args

from strikebook.engine.events import (
    Adjusted,
    Booked,
    Closed,
    Halted,
    Nullified,
    Opened,
    Resuming,
    Tops,
    Trade,
)
from strikebook.engine.message import Message
from strikebook.engine.prices import SECOND
from strikebook.engine.strategies.messages import (
    ComplexTrade,
    Leg,
    StrategyBooked,
    StrategyPublished,
)
from strikebook.gateway.catalogue import Listed, Product
from strikebook.gateway.feeds import auctions, definitions, option_tops, order_feed
from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.feeds.orders import News
from strikebook.gateway.feeds.publisher import Publisher

HALTED, RESUMING, OPEN = "H", "R", "O"
ORDER_NEWS = frozenset(get_args(News))


class OptionsPublisher(Publisher):
    def sent(self, symbol: str, message: Message) -> None:
        if "mor" in self.channels:
            self.state.orders.ask(message)

    def heard(self, symbol: str, listed: Listed, events: list[Message]) -> None:
        state, channels = self.state, self.channels
        for event in events:
            if type(event) is Tops:
                is_halted = state.statuses.get(symbol, OPEN) != OPEN
                option_tops.publish_series(channels["tom"], listed.series, event.sides, is_halted)
            elif type(event) in ORDER_NEWS:
                self._follow(symbol, listed, event)  # type: ignore[arg-type]
            elif isinstance(event, StrategyPublished):
                product = listed.strategies[event.strategy]
                option_tops.publish_strategy(channels["ctom"], product, event)
            elif isinstance(event, Trade | Adjusted):
                self._print(symbol, listed.series[event.series], event)
            elif isinstance(event, ComplexTrade):
                self._print_strategy(listed.strategies[event.strategy], event)
            elif isinstance(event, auctions.Notice) and "ais" in channels:
                state.last_event += 1
                auctions.publish(channels["ais"], listed, state.last_event, event)
            elif isinstance(event, Halted | Resuming | Opened | Closed):
                self._change_state(symbol, listed, event)

    def define(self, channel: Channel, id: int, product: Product) -> list[bytes]:
        symbol = product.symbol
        listed = self.catalogue.classes[symbol]
        if product.listing is not None:
            is_active = id not in self.state.expired
            return [definitions.series(channel, id, symbol, listed, product.listing, is_active)]
        if product.legs is not None and "strategy" in channel.layouts:
            return [definitions.strategy(channel, id, symbol, listed, product.legs)]
        return []

    def status(self, channel: Channel, symbol: str) -> bytes:
        seconds, nanoseconds = divmod(self.state.resumptions.get(symbol, 0), SECOND)
        return channel.pack(
            "underlying_status",
            underlying_symbol=symbol,
            trading_status=self.state.statuses[symbol],
            event_reason="A",
            expected_seconds=seconds,
            expected_nanoseconds=nanoseconds,
        )

    def _follow(self, symbol: str, listed: Listed, event: News) -> None:
        if (followed := self.state.orders.follow(symbol, event, False)) is None:
            return
        order, before = followed
        if isinstance(event, Booked):
            order.product = listed.series[event.series]
        elif isinstance(event, StrategyBooked):
            order.product = listed.strategies[event.strategy]
        elif order.shown == before:
            return
        order_feed.publish(self.channels["mor"], order)

    def _print(self, symbol: str, product: int, trade: Trade | Adjusted) -> None:
        tom, id = self.channels["tom"], trade.number % 2**32
        terms = {"product_id": product, "trade_id": id, "price": trade.price, "size": trade.qty}
        if isinstance(trade, Trade):
            is_prime = trade.rule.startswith("515A")
            condition = "f" if isinstance(trade, Leg) else "a" if is_prime else "I"
            tom.send("last_sale", condition=condition, **terms)
            return
        count = terms["correction"] = self.correction(symbol, trade)
        if isinstance(trade, Nullified):
            tom.send("trade_cancel", condition="A", **terms)
        else:
            terms |= {"reference_trade_id": id, "reference_correction": count - 1}
            tom.send("last_sale", condition="I", **terms)

    def _print_strategy(self, product: int, trade: ComplexTrade) -> None:
        self.state.last_strategy_sale += 1
        self.channels["ctom"].send(
            "last_sale",
            product_id=product,
            trade_id=self.state.last_strategy_sale % 2**32,
            price=trade.price,
            size=trade.qty,
            **({"condition": "A"} if self.venue == "emerald" else {}),
        )

    def _change_state(
        self, symbol: str, listed: Listed, event: Halted | Resuming | Opened | Closed
    ) -> None:
        state = self.state
        state.resumptions.pop(symbol, None)
        if isinstance(event, Halted):
            self.set_status(symbol, HALTED)
        elif isinstance(event, Resuming):
            state.resumptions[symbol] = event.at
            self.set_status(symbol, RESUMING)
        elif isinstance(event, Opened):
            if state.statuses.get(symbol) != OPEN:
                self.set_status(symbol, OPEN)
            option_tops.lift_halt(self.channels["tom"], listed.series, event.series)
        else:
            state.statuses.pop(symbol, None)
            names = set(event.expired)
            for id in listed.series:
                listing = self.catalogue.products[id - 1].listing
                if listing and listing.name in names and id not in state.expired:
                    state.expired[id] = True
                    self.redefine(id)
