"""Rule 521(b): the NBBO just before some interest trades, at one price or more."""


class Noted:
    """Each side lists prices, best first, with whose they are."""

    def __init__(self, bids: list[tuple[int, str]], asks: list[tuple[int, str]]) -> None:
        self.bids = bids
        self.asks = asks
        self.is_wide = False
        self.is_valid = False
