"""Four order books, each driven by the same steps. Each builds its own orders as it goes.

A driver counts the shares traded only when asked, so that counting is not timed. The Python peers
have no IOC, so they cancel what is left; and they are not asked to cancel an order that has gone.
"""

from collections.abc import Callable

from strikebook.engine.equities.messages import ListStock, NewStockOrder
from strikebook.engine.equities.settings import StockSettings
from strikebook.engine.equities.stock import Stock
from strikebook.engine.events import Trade
from strikebook.engine.inputs import CancelOrder, StartTrading
from strikebook.engine.message import Message
from strikebook.engine.prices import BUY
from strikebook.sim.clock import OPENING
from strikebook.sim.lobster.reader import ADD, DELETE

Step = tuple[int, str, int, int, int]
"""Kind, ID, side, size and price. An execution is an IOC, with the side that takes."""
Driver = Callable[[list[Step], bool], int]
BATCH = 100


def strikebook(steps: list[Step], counts: bool) -> int:
    """Pearl Equities with every rule on. Inputs and events go in batches, as in its actor."""
    stock, traded = Stock("X"), 0
    stock.handle_all(OPENING, [ListStock(StockSettings()), StartTrading()])
    tape = stock.tape
    for start in range(0, len(steps), BATCH):
        batch: list[Message] = [
            NewStockOrder(0, "A", id, "X", 0, side, qty, price)
            if kind == ADD
            else CancelOrder(0, "A", id)
            if kind == DELETE
            else NewStockOrder(0, "B", id, "X", 0, side, qty, price, "firm", "ioc")
            for kind, id, side, qty, price in steps[start : start + BATCH]
        ]
        stock.handle_all(OPENING, batch)
        if counts:
            traded += sum(event.qty for event in tape.events if type(event) is Trade)
        tape.events, tape.notices = [], []
    return traded


def lightmatchingengine(steps: list[Step], counts: bool) -> int:
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine

    engine, orders = LightMatchingEngine(), {}
    add, cancel = engine.add_order, engine.cancel_order
    for kind, id, side, qty, price in steps:
        if kind != DELETE:
            orders[id] = add("X", price, qty, side + 1)[0]
        if kind != ADD and (order := orders[id]).leaves_qty:
            cancel(order.order_id, "X")
    return sum(order.cum_qty for order in orders.values()) // 2 if counts else 0


def pyorderbook(steps: list[Step], counts: bool) -> int:
    from pyorderbook import Book, Order, Side

    book, orders, sides = Book(), {}, (Side.BID, Side.ASK)
    for kind, id, side, qty, price in steps:
        if kind != DELETE:
            orders[id] = Order(sides[side], "X", price, qty)
            book.match(orders[id])
        if kind != ADD and (order := orders[id]).quantity:
            book.cancel(order)
    return sum(o.original_quantity - o.quantity for o in orders.values()) // 2 if counts else 0


def liquibook(steps: list[Step], counts: bool) -> int:
    """C++, timed with no listener attached, so it makes no events for Python."""
    from liquibook import DepthOrderBook, OrderListener, SimpleOrder, oc_immediate_or_cancel

    class Listener(OrderListener):
        traded = 0

        def on_fill(self, order: object, other: object, qty: int, price: int) -> None:
            self.traded += qty

        def on_accept(self, *news: object) -> None:
            pass

        on_cancel = on_cancel_reject = on_reject = on_accept

    book, orders, listener = DepthOrderBook(), {}, Listener()
    if counts:
        book.set_order_listener(listener)
    add, cancel = book.add, book.cancel
    for kind, id, side, qty, price in steps:
        if kind == ADD:
            orders[id] = order = SimpleOrder(side == BUY, price, qty)
            add(order)
        elif kind == DELETE:
            cancel(orders[id])
        else:
            orders[id] = order = SimpleOrder(side == BUY, price, qty, 0, oc_immediate_or_cancel)
            add(order, oc_immediate_or_cancel)
    return listener.traded


DRIVERS: list[Driver] = [strikebook, lightmatchingengine, pyorderbook, liquibook]
