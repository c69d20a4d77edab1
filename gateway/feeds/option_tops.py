"""The best bids and offers of series and of strategies, one message for each side."""

from struct import Struct
from typing import Final

from strikebook.engine.prices import CENT, SECOND
from strikebook.engine.strategies.messages import StrategyPublished
from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.wire.codec import LAYOUTS

SIDES: Final = ("bid", "offer")
MOST_COMPACT: Final = 2**16 - 1
MOST_WIDE: Final = 2**32 - 1

_TOM: Final = LAYOUTS["emerald-tom"]
_BY_TYPE: Final = {layout.type: layout for layout in _TOM.values()}
_COMPACT: Final = Struct("<c" + _TOM["bid"].head.struct.format[1:]).pack
_WIDE: Final = Struct("<c" + _TOM["wide_bid"].head.struct.format[1:]).pack
_WIDE_UNIT: Final = CENT // 100
_PLAIN: Final = [_TOM[form + side].type for form in ("", "wide_") for side in SIDES]
_CUSTOMER: Final = [_TOM[f"{form}customer_{side}"].type for form in ("", "wide_") for side in SIDES]


def publish_series(channel: Channel, products: list[int], sides: list[int], halted: bool) -> None:
    """The hot path. `sides` is that of `Tops`."""
    book, waiting = channel.stream.book, channel.waiting
    stamp: object = channel.desk.out.now % SECOND
    for at in range(0, len(sides), 5):
        slot, price, qty, customer = sides[at], sides[at + 1], sides[at + 2], sides[at + 3]
        product, side = products[slot >> 1], slot & 1
        key, condition = 2 * product + side, b"T" if halted else b"B" if sides[at + 4] else b"A"
        types = _CUSTOMER if customer and _improves(book.get(key), side, price) else _PLAIN
        cents = price // CENT
        if cents <= MOST_COMPACT and qty <= MOST_COMPACT and cents * CENT == price:
            message = _COMPACT(types[side], stamp, product, cents, qty, customer, condition)
        else:
            price = min(price // _WIDE_UNIT, MOST_WIDE)
            qty, customer = min(qty, MOST_WIDE), min(customer, MOST_WIDE)
            message = _WIDE(types[2 + side], stamp, product, price, qty, customer, condition)
        book[key] = message
        waiting.append(message)


def lift_halt(channel: Channel, products: list[int], series: int) -> None:
    """A side that reopens empty has no update of its own to end its halt condition."""
    for side in range(2):
        if channel.stream.book.get(2 * products[series] + side, b"").endswith(b"T"):
            publish_series(channel, products, [2 * series + side, 0, 0, 0, 0], False)


def publish_strategy(channel: Channel, product: int, top: StrategyPublished) -> None:
    price = top.price or 0
    is_compact = price % CENT == 0 and abs(price) < 2**15 * CENT and top.qty <= MOST_COMPACT
    channel.stream.book[2 * product + top.side] = channel.send(
        SIDES[top.side] if is_compact else f"wide_{SIDES[top.side]}",
        product_id=product,
        price=price,
        size=top.qty,
        customer_size=top.customer_qty,
        condition="A",
    )


def _improves(last: bytes | None, side: int, price: int) -> bool:
    if last is None:
        return True
    before = _BY_TYPE[last[:1]].unpack(last)
    return not before["size"] or bool(price < before["price"] if side else price > before["price"])
