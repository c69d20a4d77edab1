"""Emerald's order feed: each displayed order, again whenever it changes, and its close."""

from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.feeds.orders import ORIGINS, Order


def publish(channel: Channel, order: Order) -> None:
    book = channel.stream.book
    if not order.shown:
        if book.pop(order.number, None):
            kind = "R" if order.factor else "F"
            channel.send("order_close", order_kind=kind, order_id=order.number)
        return
    simple = {
        "open_close": order.open_close,
        "route_instruction": order.route_instruction,
        "customer_size": order.shown if order.origin == ORIGINS["customer"] else 0,
    }
    book[order.number] = channel.send(
        "complex_order" if order.factor else "simple_order",
        action="O",
        product_id=order.product,
        order_id=order.number,
        side="BS"[order.side],
        order_type="M" if order.limit is None else "L",
        price=order.price,
        original_size=order.size,
        size=order.shown,
        time_in_force=order.time_in_force,
        origin=order.origin,
        attributable_id=order.firm,
        **({} if order.factor else simple),
    )
