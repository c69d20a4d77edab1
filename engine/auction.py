"""A PRIME or solicitation auction in progress."""

from strikebook.engine.book import Order
from strikebook.engine.prices import NO_RANK


class Auction:
    """Its prices are ranks on the responders' side, so a higher one is better for the agency."""

    def __init__(self, agency: Order, contra: Order) -> None:
        self.agency = agency
        self.contra = contra
        self.size = agency.qty
        self.ends_at = 0
        self.is_solicitation = False
        self.has_last_priority = False
        self.match_up_to = NO_RANK
        """How far the contra auto-matches; NO_RANK for a single price."""
        self.sequence = 0
        """The class's last stamp when it began."""
        self.best_at_start = NO_RANK
        self.swept: list[str] = []
        """The market makers who traded with an ISO's sweep."""
        self.responses: list[Order] = []

    def live_responses(self) -> list[Order]:
        return sorted([r for r in self.responses if r.qty], key=lambda response: response.stamp)

    def best_response(self) -> int:
        return max([NO_RANK] + [response.limit for response in self.responses if response.qty])
