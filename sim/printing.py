"""Events as users read them. Every form follows from the event's own definition."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from msgspec.structs import asdict

from strikebook.engine.events import Tops
from strikebook.engine.message import Event, descendants, name_of
from strikebook.engine.prices import SECOND, format_price
from strikebook.engine.trading_calendar import EASTERN
from strikebook.routing.messages import Nbbos

Record = dict[str, Any]

IMPLIED = ("icebb", "icebo", "dcebb", "dcebo", "cnbb", "cnbo", "ixabb", "ixabo")
PRICE_FIELDS = ("price", "shown", "bid", "ask", "penalty", "notional", *IMPLIED)
PRINTED_AS = {"complex-trade": "trade", "strategy-top": "top"}
SIDES = ("buy", "sell")


def format_time(time: int) -> str:
    moment = datetime.fromtimestamp(time // SECOND, UTC)
    return f"{moment:%Y-%m-%dT%H:%M:%S}.{time % SECOND:09}Z"


def in_eastern_time(time: int) -> datetime:
    """On the exchange's own clock, to the microsecond."""
    moment = datetime.fromtimestamp(time // SECOND, EASTERN)
    return moment.replace(microsecond=time % SECOND // 1000)


def plural(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def record_of(event: Event, symbol: str, series: Sequence[str]) -> Record:
    """An event from class `symbol`, whose series have these names, as JSON."""
    name = PRINTED_AS.get(name_of(event), name_of(event))
    record: Record = {"event": name, **({"class": symbol} if symbol else {})}
    for field, value in asdict(event).items():
        if field == "series":
            record["symbol"] = series[value]
        elif field == "side":
            record[field] = SIDES[value]
        elif field == "at":
            record[field] = format_time(value)
        elif field in PRICE_FIELDS and value is not None:
            record[field] = format_price(value)
        else:
            record[field] = value
    return record


def sides_of(event: Tops | Nbbos, series: Sequence[str]) -> Iterator[Record]:
    """A bulk of market data as one record a side."""
    is_top = isinstance(event, Tops)
    stride = 5 if is_top else 3
    for at in range(0, len(event.sides), stride):
        slot, price, qty, *customers = event.sides[at : at + stride]
        record: Record = {
            "event": "published" if is_top else "nbbo",
            "symbol": series[slot >> 1],
            "side": SIDES[slot & 1],
            "price": format_price(price),
            "qty": qty,
        }
        if is_top:
            record.update(customer_qty=customers[0], public_customer=bool(customers[1]))
        yield record


def event_names() -> dict[str, tuple[str, ...]]:
    """Each event's printed name, with its printed fields."""
    side = ("symbol", "side", "price", "qty")
    names = {"published": (*side, "customer_qty", "public_customer"), "nbbo": side}
    for kind in descendants(Event):
        fields = ["symbol" if name == "series" else name for name in kind.__struct_fields__]
        fields += ["symbol"] * ("strategy" in fields)
        tag = str(kind.__struct_config__.tag)
        name = PRINTED_AS.get(tag, tag)
        names[name] = tuple(
            dict.fromkeys(("class", "time", "venue", *names.get(name, ()), *fields))
        )
    return names
