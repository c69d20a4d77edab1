"""What a user's participants in one class share: the time, the NBBO and the outbox."""

from strikebook.cluster.errors import BadInput
from strikebook.engine.inputs import BulkQuote, CancelOrder, NewOrder, Reenter, ReplaceOrder
from strikebook.sim.market.messages import CrowdConfig

FIRST_REF = 2**40
"""Far above those of the simulated members, with whom the audit sees them."""
MOST_A_ROUND = 200_000

Request = NewOrder | BulkQuote | CancelOrder | ReplaceOrder | Reenter


class Seat:
    def __init__(self, config: CrowdConfig) -> None:
        self.directory = config.directory
        self.symbol = config.symbol
        self.seed = config.seed
        self.now = 0
        self.nbbo: dict[int, tuple[int, int]] = {}
        """Price and size, by slot."""
        self.letters: list[tuple[str, Request]] = []
        self.ref = self.ref_at_round = FIRST_REF

    def send(self, address: str, request: Request) -> None:
        if self.ref - self.ref_at_round >= MOST_A_ROUND:
            raise BadInput(f"more than {MOST_A_ROUND:,} requests in one round of one class")
        self.ref += 1
        request.ref = self.ref
        self.letters.append((address, request))
