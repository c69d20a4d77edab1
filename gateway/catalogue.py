"""What each venue lists and who its members are, as learnt from the messages that set it up."""

from msgspec import Struct

from strikebook.actors.messages import AddMaker, AddMember
from strikebook.engine.equities.messages import SetRisk
from strikebook.engine.inputs import Legs, ListClass, ListSeries, SetArm
from strikebook.engine.message import Message
from strikebook.engine.settings import ArmSettings, ClassSettings
from strikebook.engine.strategies.messages import StrategyListed


class Product(Struct, array_like=True):
    """A series, a strategy or a stock. Its ID is its place in the venue's list, from 1."""

    symbol: str
    number: int
    """The class's own, for the series or the strategy."""
    listing: ListSeries | None = None
    legs: Legs | None = None


class Listed(Struct):
    """A class or a stock."""

    number: int
    rules: ClassSettings
    series: list[int] = []
    """Product IDs. A stock is its own only series."""
    strategies: dict[int, int] = {}
    by_terms: dict[str, int] = {}
    makers: dict[str, ArmSettings] = {}


class Catalogue(Struct):
    lists_stocks: bool
    classes: dict[str, Listed] = {}
    products: list[Product] = []
    members: dict[str, str] = {}
    """With their clearing numbers."""

    def product(self, id: int) -> Product | None:
        return self.products[id - 1] if 0 < id <= len(self.products) else None

    def learn(self, symbol: str, message: Message) -> None:
        """`symbol` is the class that the message goes to or comes from, if any."""
        if isinstance(message, ListClass):
            if symbol not in self.classes:
                listed = self.classes[symbol] = Listed(len(self.classes) + 1, message.settings)
                if self.lists_stocks:
                    listed.series.append(self._add(Product(symbol, 0)))
            self.classes[symbol].rules = message.settings
        elif isinstance(message, ListSeries):
            listed = self.classes[symbol]
            number = len(listed.series)
            listed.by_terms[terms_of(message.expiry, message.is_call, message.strike)] = number
            listed.series.append(self._add(Product(symbol, number, message)))
        elif isinstance(message, StrategyListed):
            strategy = Product(symbol, message.strategy, legs=message.legs)
            self.classes[symbol].strategies[message.strategy] = self._add(strategy)
        elif isinstance(message, AddMember):
            self.members[message.member] = message.clearing
        elif isinstance(message, SetRisk):
            self.members.setdefault(message.member, "")
        elif isinstance(message, AddMaker | SetArm) and message.symbol in self.classes:
            makers = self.classes[message.symbol].makers
            if isinstance(message, AddMaker) or message.member in makers:
                makers[message.member] = message.arm

    def _add(self, product: Product) -> int:
        self.products.append(product)
        return len(self.products)


def terms_of(expiry: str, is_call: bool, strike: int) -> str:
    """`expiry` is an ISO date, with or without its hyphens."""
    return f"{expiry.replace('-', '')} {int(is_call)} {strike}"
