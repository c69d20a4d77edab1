"""The market as a subscriber rebuilds it from one feed."""

from collections import Counter
from typing import Any

from strikebook.engine.prices import BUY, SELL
from strikebook.gateway.feeds.decoding import Decoded

SIDES = {"bid": BUY, "offer": SELL}


class Picture:
    def __init__(self) -> None:
        self.products: dict[int, dict[str, Any]] = {}
        self.tops: dict[tuple[int, int], tuple[int, int]] = {}
        """Price and size, by product and side. An empty side is left out."""
        self.orders: dict[int, dict[str, Any]] = {}

    def apply(self, message: Decoded) -> None:
        name, fields = message
        ending, id = name.rpartition("_")[2], fields.get("order_id", 0)
        if ending in SIDES:
            self._set(fields["product_id"], SIDES[ending], fields["price"], fields["size"])
        elif ending == "top":
            for word, side in SIDES.items():
                price, size = fields[f"{word}_price"], fields[f"{word}_size"]
                self._set(fields["product_id"], side, price, size)
        elif name in ("series", "strategy", "symbol"):
            self.products[fields["product_id"]] = fields
        elif name in ("add_order", "simple_order", "complex_order"):
            self.orders[id] = dict(fields)
        elif name in ("delete_order", "order_close"):
            self.orders.pop(id, None)
        elif name == "modify_order" and id in self.orders:
            self.orders[id].update(price=fields["price"], size=fields["size"])
        elif name == "order_execution" and id in self.orders:
            self.orders[id]["size"] -= fields["size"]
            if self.orders[id]["size"] <= 0:
                del self.orders[id]
        elif name == "symbol_clear":
            product = fields["product_id"]
            self.orders = {n: o for n, o in self.orders.items() if o["product_id"] != product}

    def depth(self) -> Counter[tuple[int, int, int]]:
        """The orders' size, by product, side and price."""
        sizes: Counter[tuple[int, int, int]] = Counter()
        for order in self.orders.values():
            side = BUY if order["side"] == "B" else SELL
            sizes[order["product_id"], side, order["price"]] += order["size"]
        return sizes

    def _set(self, product: int, side: int, price: int, size: int) -> None:
        if size:
            self.tops[product, side] = (price, size)
        else:
            self.tops.pop((product, side), None)
