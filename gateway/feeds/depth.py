"""Pearl's Depth of Market: displayed orders, at their displayed prices."""

from strikebook.engine.events import Booked, Fill
from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.feeds.orders import News, Order

REPORTED = LOST_PLACE = 1
KEEPS_PLACE = ("2616(a)(5)", "2617(b)(6)(D)")
"""A reduction, and shares that are back from a route."""


def is_execution(event: News, before: int) -> bool:
    return isinstance(event, Fill) and event.resting and before >= event.qty


def publish(channel: Channel, order: Order, before: int, event: News) -> None:
    """`before` is how much of the order was displayed until this event."""
    is_booked = isinstance(event, Booked)
    if order.shown == before and not (is_booked and before):
        return
    book = channel.stream.book
    ids = {"product_id": order.product, "order_id": order.number}
    terms = ids | {"price": order.price, "size": order.shown}
    lost_place = isinstance(event, Booked) and event.rule not in KEEPS_PLACE
    if lost_place or not order.shown:
        book.pop(order.number, None)  # So a refresh lists orders as the feed last queued them.
    if order.shown:
        side = "BS"[order.side]
        book[order.number] = channel.pack(
            "add_order", side=side, attributable_id=order.firm, **terms
        )
    if isinstance(event, Fill) and is_execution(event, before):
        trade = {"trade_id": event.number, "price": event.price, "size": event.qty}
        channel.send("order_execution", flags=REPORTED, **ids, **trade)
    elif not order.shown:
        channel.send("delete_order", **ids)
    elif before:
        channel.send("modify_order", flags=LOST_PLACE * lost_place, **terms)
    else:
        channel.waiting.append(book[order.number])
