"""The best bids and offers of series and of strategies, one message for each side."""

from strikebook.engine.prices import CENT, SECOND
from strikebook.engine.strategies.messages import StrategyPublished
from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.wire.codec import LAYOUTS

SIDES = ("bid", "offer")
MOST_COMPACT = 2**16 - 1
MOST_WIDE = 2**32 - 1

_TOM = LAYOUTS["emerald-tom"]
_BY_TYPE = {layout.type: layout for layout in _TOM.values()}
_COMPACT, _WIDE = _TOM["bid"].head.struct, _TOM["wide_bid"].head.struct
_WIDE_UNIT = CENT // 100
_PLAIN = [_TOM[form + side].type for form in ("", "wide_") for side in SIDES]
_CUSTOMER = [_TOM[f"{form}customer_{side}"].type for form in ("", "wide_") for side in SIDES]


def publish_series(channel: Channel, products: list[int], sides: list[int], halted: bool) -> None:
    """The hot path. `sides` is that of `Tops`."""
    book, send = channel.stream.book, channel.waiting.append
    stamp, compact = channel.desk.out.now % SECOND, _COMPACT.pack
    conditions = (b"T", b"T") if halted else (b"A", b"B")
    values = iter(sides)
    for slot, price, qty, customer, public in zip(*[values] * 5, strict=True):
        product, side = products[slot >> 1], slot & 1
        key, condition = 2 * product + side, conditions[public]
        types = _CUSTOMER if customer and _improves(book.get(key), side, price) else _PLAIN
        cents = price // CENT
        if cents <= MOST_COMPACT and qty <= MOST_COMPACT and cents * CENT == price:
            message = types[side] + compact(stamp, product, cents, qty, customer, condition)
        else:
            numbers = [min(n, MOST_WIDE) for n in (price // _WIDE_UNIT, qty, customer)]
            message = types[2 + side] + _WIDE.pack(stamp, product, *numbers, condition)
        book[key] = message
        send(message)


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
