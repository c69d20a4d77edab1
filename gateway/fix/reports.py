"""The bodies of the reports that a member gets."""

from functools import lru_cache

from strikebook.actors.messages import RateExceeded, RateWarning
from strikebook.engine import prices
from strikebook.engine.inputs import STOCK
from strikebook.engine.prices import MILLISECOND
from strikebook.engine.settings import OrderLimits
from strikebook.gateway.catalogue import Catalogue
from strikebook.gateway.fix import codec
from strikebook.gateway.fix.blotter import Order, Report
from strikebook.gateway.fix.dictionary import Fields

REPEATED = ("1", "18", "40", "59", "77", "204", "548")
PROTECTIONS = {"block": "B", "block-cancel": "M", "notify": "W"}

format_price = lru_cache(maxsize=4_096)(prices.format_price)


def instrument(catalogue: Catalogue, symbol: str, series: int) -> str:
    listed = catalogue.classes[symbol]
    listing = None if series == STOCK else catalogue.products[listed.series[series] - 1].listing
    if listing is None:
        return f"55={symbol}\x01167=CS\x01"
    return _option(symbol, listing.expiry, listing.is_call, listing.strike)


@lru_cache(maxsize=16_384)
def _option(symbol: str, day: str, is_call: bool, strike: int) -> str:
    return (
        f"55={symbol}\x01167=OPT\x01200={day[:4]}{day[5:7]}\x01205={day[8:]}\x01"
        f"201={int(is_call)}\x01202={format_price(strike)}\x01"
    )


def repeated(fields: Fields) -> str:
    return "".join([f"{tag}={fields[tag]}\x01" for tag in REPEATED if tag in fields])


def execution(
    order: Order, id: str, kind: str, now: int, more: str = "", action: int = 0
) -> Report:
    price = "" if order.price is None else f"44={format_price(order.price)}\x01"
    return "8", (
        f"37={order.id}\x0111={order.name}\x0117={id}\x0120={action}\x01150={kind}\x01"
        f"39={order.shown_status()}\x01{order.instrument}54={order.side}\x0138={order.qty}\x01"
        f"{price}{order.terms}151={order.leaves}\x0114={order.filled}\x01"
        f"6={format_price(order.cost // order.filled) if order.filled else 0}\x01"
        f"60={codec.format_time(now)}\x01{more}"
    )


def status(order: Order, now: int, more: str = "") -> Report:
    return execution(order, "0", order.shown_status(), now, more, action=3)


def last_fill(qty: int, price: int) -> str:
    return f"32={qty}\x0131={format_price(price)}\x01"


def stand_in(fields: Fields, status: str) -> Order:
    """For a report about a request that is no order of the exchange's."""
    symbol, side = fields.get("55", "NONE"), fields.get("54", "1")
    qty = codec.read_number(fields.get("38", "")) or 0
    named = codec.join({55: symbol})
    return Order("NONE", [], fields["11"], symbol, side, qty, None, "", named, "", status=status)


def cancel_reject(
    order: Order | None, name: str, original: str, is_replace: bool, reason: int, text: str
) -> Report:
    id, status = ("NONE", "8") if order is None else (order.id, order.shown_status())
    fields = {
        37: id,
        11: name,
        41: original,
        39: status,
        434: 1 + is_replace,
        102: reason,
        58: text,
    }
    return "9", codec.join(fields)


def business_reject(fields: Fields, text: str) -> Report:
    about = {45: fields["34"], 372: fields["35"], 379: fields.get("11") or fields["34"]}
    return "j", codec.join({**about, 380: 3, 58: text})


def risk_notice(news: RateWarning, limits: OrderLimits, id: str, now: int) -> Report:
    is_orders = news.counting == "orders"
    main = limits.rpm_orders if is_orders else limits.rpm_contracts
    extra = limits.rpm_extra_orders if is_orders else limits.rpm_extra_contracts
    is_main = main.count == news.limit
    action = news.action if isinstance(news, RateExceeded) else "notify"
    fields: dict[int, object] = {
        926: 100,
        60: codec.format_time(now),
        9000: news.member,
        9001: 1 if is_main else 2,
        9002: "O" if is_orders else "C",
        9003: "T" if isinstance(news, RateExceeded) else "W",
        9004: id,
        9005: (main if is_main else extra).period // MILLISECOND,
        9006: news.limit,
        9007: news.count,
        9008: news.count,
        9009: 100 * news.count // news.limit,
        9010: PROTECTIONS[action],
        9011: news.member,
    }
    return "CB", codec.join(fields)
