"""The complex flow on Sapphire, with ratios that do not conform and orders on the trading floor."""

from msgspec.structs import replace

from strikebook.engine import inputs
from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.prices import CENT
from tests.engine.complex_flow import ComplexFlow


class SapphireFlow(ComplexFlow):
    venue = "sapphire"

    def __init__(self, seed):
        super().__init__(seed)
        self.rules = replace(self.rules, allocation="price-time", opening_away_markets=seed % 2)
        self.strategies += [[(0, 1), (1, -4)], [(inputs.STOCK, 10), (1, -1)]]

    def next(self):
        luck = self.random.random()
        if luck < 0.08:
            return self.floor()
        messages = self.order() if luck < 0.25 else super().next()
        for order in messages:
            if isinstance(order, inputs.NewOrder) and luck < 0.9:
                order.post_only, order.tif = False, "ioc" if order.tif == "ioc" else "day"
        return messages

    def floor(self):
        random = self.random
        (first,) = self.complex_order() if random.random() < 0.4 else self.order()
        price = first.price or 100 * CENT
        size = random.choice((5, 60, 120))
        orders = [replace(first, tif="floor", directed="FB", qty=size, price=None, origin="firm")]
        for tif in ("floor", "outcry", "outcry"):
            (other,) = self.order()
            terms = {"ref": other.ref, "id": other.id, "member": other.member}
            limit = price + random.choice((0, -CENT, CENT)) * (1 if first.side else -1)
            orders.append(replace(orders[0], **terms, side=1 - first.side, tif=tif, price=limit))
        for order in orders:
            order.post_only = order.iso = False
            if order.complex:
                order.complex.auction = ""
        trade = FloorTrade(next(self.refs), "FB", "X", first.member, first.id, price)
        if random.random() < 0.8:
            trade.contra_owner, trade.contra = orders[1].member, orders[1].id
        trade.price += random.choice((0, 0, CENT // 2, -CENT // 4))
        trade.surrender = random.choice((0, 1000))
        trade.crowd = random.choice(("sequence", "parity", "collective"))
        cancels = [inputs.CancelOrder(next(self.refs), o.member, o.id) for o in orders[:3]]
        return [*orders, trade, *cancels]
