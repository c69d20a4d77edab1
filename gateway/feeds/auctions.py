"""The Administrative Information Subscriber feed: events that seek liquidity."""

from strikebook.engine.events import AuctionStarted, Imbalance
from strikebook.engine.strategies.messages import StrategyAuctionStarted
from strikebook.gateway.catalogue import Listed
from strikebook.gateway.feeds.channel import Channel

Notice = Imbalance | AuctionStarted | StrategyAuctionStarted
COMPLEX_TYPES = {"complex": "C", "clep": "E", "cprime": "P"}


def publish(channel: Channel, listed: Listed, id: int, event: Notice) -> None:
    terms = {"event_id": id % 2**32, "price": event.price, "side": "BA"[event.side]}
    if isinstance(event, StrategyAuctionStarted):
        terms |= {"matched": event.matched, "imbalance": event.imbalance}
        product, kind = listed.strategies[event.strategy], COMPLEX_TYPES[event.kind]
        channel.send("complex_event", product_id=product, event_type=kind, **terms)
        return
    if isinstance(event, Imbalance):
        kind = "R" if event.timer == "route" else "O"
        sizes = [event.matched, event.imbalance, event.must_fill, event.routable]
    else:
        kind, sizes = "P", [0, event.qty]
    terms |= {f"quantity_{at}": size for at, size in enumerate(sizes, 1)}
    channel.send("simple_event", product_id=listed.series[event.series], event_type=kind, **terms)
