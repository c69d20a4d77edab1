"""The messages that say what an options product is."""

from strikebook.engine.inputs import STOCK, Legs, ListSeries
from strikebook.gateway.catalogue import Listed
from strikebook.gateway.feeds.channel import Channel
from strikebook.gateway.wire.series_terms import series_terms


def series(
    channel: Channel, id: int, symbol: str, listed: Listed, terms: ListSeries, is_active: bool
) -> bytes:
    rules = listed.rules
    width = {"priority_quote_width": rules.quote_width} if channel.feed.venue == "emerald" else {}
    return channel.pack(
        "series",
        product_id=id,
        expiration_date=terms.expiry.replace("-", ""),
        strike_price=terms.strike,
        active="A" if is_active else "I",
        **width,
        **series_terms(symbol, terms, rules),
    )


def strategy(channel: Channel, id: int, symbol: str, listed: Listed, legs: Legs) -> bytes:
    repeats = [
        {
            "product_id": 0 if leg == STOCK else listed.series[leg],
            "ratio": abs(ratio),
            "side": "B" if ratio > 0 else "A",
        }
        for leg, ratio in legs
    ]
    return channel.pack(
        "strategy",
        *repeats,
        product_id=id,
        underlying_symbol=symbol,
        active="A",
        update_reason="N",
        leg_count=len(legs),
    )
