"""The members of a replay: one owns the file's orders, and another takes them."""

from strikebook.actors.machine import DRIVER, Outbox
from strikebook.engine.equities.messages import ListStock, ReplaceStockOrder, SetRisk
from strikebook.engine.equities.settings import RiskSettings, StockSettings
from strikebook.engine.events import Cancelled, Trade
from strikebook.engine.inputs import CancelOrder
from strikebook.engine.message import Message
from strikebook.sim.lobster.flow import unpack
from strikebook.sim.lobster.messages import Agreement, ReplayConfig
from strikebook.sim.lobster.reader import ADD, DELETE, REDUCE
from strikebook.sim.market.messages import FIRMS, Reconcile, Round
from strikebook.sim.market.stock_members import StockMembers

TAKER, OWNER = FIRMS


class Replayer(StockMembers):
    def __init__(self, config: ReplayConfig) -> None:
        super().__init__(config)
        self.steps = config.steps
        self.executions = 0
        self.named: dict[str, tuple[str, int]] = {}
        """For each IOC on its way, the order and the size that the file says it meets."""
        self.agreed = 0

    def prepare(self, out: Outbox) -> None:
        out.send(self.address, ListStock(StockSettings()))
        for member in FIRMS:
            out.send(self.directory.monitor(member), SetRisk(member, RiskSettings()))

    def play(self, round: Round, out: Outbox) -> None:
        for kind, number, qty, price, side in unpack(self.steps[round.number - 1]):
            id = str(number)
            if kind == ADD:
                self.send(self.order(OWNER, id, side, qty, price), out)
            elif kind == DELETE:
                self.send(CancelOrder(self.next_ref(), OWNER, id), out)
            elif kind == REDUCE:
                self.send(ReplaceStockOrder(self.next_ref(), OWNER, id, qty, None), out)
            else:
                self.executions += 1
                order = self.order(TAKER, f"e{self.executions}", 1 - side, qty, price)
                order.tif = "ioc"
                self.named[order.id] = (id, qty)
                self.send(order, out)

    def hear(self, source: str, news: Message, out: Outbox) -> None:
        if isinstance(news, Trade):
            for taker, resting in ((news.buy, news.sell), (news.sell, news.buy)):
                self.agreed += self.named.pop(taker, None) == (resting, news.qty)
        elif isinstance(news, Cancelled):
            self.named.pop(news.id, None)

    def handle(self, source: str, message: Message, out: Outbox) -> None:
        super().handle(source, message, out)
        if isinstance(message, Reconcile):
            out.send(DRIVER, Agreement(self.agreed))
