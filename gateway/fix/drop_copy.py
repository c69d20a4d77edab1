"""The drop copy's own reports: fills of what did not come by FIX, and corrections."""

from msgspec.structs import replace

from strikebook.engine.events import Adjusted, Correction, Fill
from strikebook.gateway.catalogue import Catalogue
from strikebook.gateway.fix import codec, reports
from strikebook.gateway.fix.blotter import Order, Report
from strikebook.gateway.fix.order_news import fill_id


def of_fill(catalogue: Catalogue, symbol: str, fill: Fill, now: int) -> Report:
    order = _as_order(catalogue, symbol, fill.id, fill.series, fill.side, fill.qty, fill.price)
    more = reports.last_fill(fill.qty, fill.price) + f"1003={fill.number}\x01"
    return reports.execution(order, fill_id(symbol, fill.number, fill.side), "2", now, more)


def of_correction(
    catalogue: Catalogue,
    symbol: str,
    trade: Adjusted,
    side: int,
    correction: Correction,
    known: Order | None,
    id: str,
    now: int,
) -> Report:
    """Its sizes are those of the trade alone."""
    order = _as_order(catalogue, symbol, correction.id, trade.series, side, trade.qty, trade.price)
    if known is not None:
        order = replace(order, name=known.name)
    more = reports.last_fill(trade.qty, trade.price) + codec.join(
        {19: fill_id(symbol, trade.number, side), 1003: trade.number, 58: trade.rule}
    )
    return reports.execution(order, id, "2", now, more, action=2 if correction.price else 1)


def _as_order(
    catalogue: Catalogue, symbol: str, id: str, series: int, side: int, qty: int, price: int
) -> Order:
    name = id.replace("\x01", " ") or "QUOTE"
    instrument = reports.instrument(catalogue, symbol, series)
    order = Order(name, [], name, symbol, str(1 + side), qty, None, "", instrument, "", status="2")
    order.filled, order.cost = qty, qty * price
    return order
