"""A market maker's standing in one class: its appointment, its quotes and its risk count."""

from strikebook.engine.arm import ArmCount
from strikebook.engine.book import BookSide, Quote
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import ArmSettings


class MarketMaker:
    def __init__(self, name: str, role: str, arm: ArmSettings, offsets: bool) -> None:
        self.name = name
        self.role = role
        self.settings = arm
        self.arm = ArmCount(arm, offsets)
        self.throttled_until = 0
        self.blocks_equotes = False
        self.quotes: list[Quote | None] = []
        """By slot."""
        self.blocked: Reason | None = None
        """Why it may not quote until it re-enters."""

    def configure(self, settings: ArmSettings) -> None:
        self.settings = settings
        self.arm.configure(settings)

    def quote_on(self, home: BookSide) -> Quote:
        """Its quote on this side. A side that it does not quote has size 0."""
        quotes = self.quotes
        slot = home.slot
        if slot < len(quotes):
            found = quotes[slot]
            if found is not None:
                return found
        while len(quotes) <= slot | 1:
            quotes.append(None)
        quote = Quote(home, self.name)
        twin = Quote(home.opposite, self.name)
        home.quotes.append(quote)
        home.opposite.quotes.append(twin)
        quote.twin = twin
        twin.twin = quote
        quotes[slot] = quote
        quotes[slot ^ 1] = twin
        return quote

    def live_quotes(self) -> list[Quote]:
        return [quote for quote in self.quotes if quote is not None and quote.qty > 0]
