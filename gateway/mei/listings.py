"""What a maker is told of its classes: their series and their trading status."""

from msgspec import Struct

from strikebook.engine.events import Closed, Halted, Opened, OpeningStarted, PreOpening, Resuming
from strikebook.engine.message import Message
from strikebook.engine.prices import DOLLAR
from strikebook.gateway.catalogue import Catalogue
from strikebook.gateway.mei.port import DAY, MEI
from strikebook.gateway.mei.session import SESSION_ID
from strikebook.gateway.wire.series_terms import series_terms

HIGHEST_STRIKE = 429_496 * DOLLAR
"""That the field can hold."""
TRADING: dict[type[Message], str] = {
    Halted: "H",
    Resuming: "R",
    PreOpening: "O",
    OpeningStarted: "O",
    Opened: "O",
    Closed: "C",
}


class Status(Struct, array_like=True, frozen=True):
    letter: str
    expected: int


def status_after(news: Message) -> Status:
    return Status(TRADING[type(news)], news.at if isinstance(news, Resuming) else 0)


def system_state(now: int) -> bytes:
    return MEI["system_state"].pack(
        notification_time=now % DAY,
        protocol_version="MEI2.3",
        session_id=SESSION_ID,
        system_status="P",
    )


def series_update(catalogue: Catalogue, id: int, now: int) -> bytes:
    product = catalogue.products[id - 1]
    listing, rules = product.listing, catalogue.classes[product.symbol].rules
    assert listing is not None
    return MEI["series_update"].pack(
        update_time=now % DAY,
        product_id=id,
        expiration_yyyymmdd=listing.expiry.replace("-", ""),
        strike_price=min(listing.strike, HIGHEST_STRIKE),
        active="A",
        priority_quote_width=rules.quote_width,
        **series_terms(product.symbol, listing, rules),
    )


def trading_status(symbol: str, status: Status, now: int) -> bytes:
    return MEI["underlying_trading_status"].pack(
        notification_time=now % DAY,
        underlying_symbol=symbol,
        trading_status=status.letter,
        event_reason="A",
        expected_event_time=status.expected % DAY,
    )
