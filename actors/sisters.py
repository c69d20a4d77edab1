"""What one venue's events mean to the others in its cluster."""

from strikebook.actors.messages import StockNews, Underlying
from strikebook.engine.events import Halted, LimitStateChanged, Opened, Tops
from strikebook.engine.message import Message
from strikebook.engine.strategies.messages import StockTerms
from strikebook.routing.messages import AwayOrder, AwayQuotes, RoutedIn


def quotes_of(venue: str, symbol: str, tops: Tops) -> AwayQuotes:
    """An options venue's best prices, as its sister's away market."""
    sides = tops.sides
    return AwayQuotes(
        venue, symbol, [n for at in range(0, len(sides), 5) for n in sides[at : at + 3]]
    )


def routed_in(order: AwayOrder, sender: str, slot: int) -> RoutedIn:
    return RoutedIn(order.number, order.market, order.symbol, slot, order.price, order.qty, sender)


def news_of(symbol: str, event: Message) -> Underlying | None:
    """A stock's event, as news for the venues that list its options."""
    news: StockNews
    if isinstance(event, StockTerms):
        return Underlying(symbol, "quote", 0, (event.bid, event.ask), event.limits)
    if isinstance(event, Halted):
        news = "halt"
    elif isinstance(event, Opened):
        news = "open"
    elif isinstance(event, LimitStateChanged):
        news = "limit-state" if event.is_on else "normal"
    else:
        return None
    return Underlying(symbol, news)
