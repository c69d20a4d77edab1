"""The machine behind each of a venue's roles, and the messages that set a venue up."""

from collections.abc import Callable

from strikebook.actors.arm_actor import ArmActor
from strikebook.actors.class_actor import ClassActor
from strikebook.actors.directory import Directory
from strikebook.actors.halts import Halts
from strikebook.actors.machine import Machine, Outbox
from strikebook.actors.messages import AddClass, Configure
from strikebook.actors.nbbo import NbboActor
from strikebook.actors.order_monitor import OrderMonitor
from strikebook.actors.router import Router
from strikebook.actors.stock_actor import StockActor
from strikebook.actors.stock_halts import StockHalts
from strikebook.actors.stock_monitor import StockMonitor
from strikebook.engine.inputs import ListClass
from strikebook.engine.settings import ClassSettings, VenueSettings

SHARED_ROLES: dict[str, Callable[[Directory], Machine]] = {
    "nbbo": NbboActor,
    "router": Router,
    "order-monitor": OrderMonitor,
    "arm": ArmActor,
    "halts": Halts,
}
STOCK_ROLES: dict[str, Callable[[Directory], Machine]] = {
    "nbbo": NbboActor,
    "router": Router,
    "order-monitor": StockMonitor,
    "halts": StockHalts,
}

DEPTHS = {"order-monitor": 1, "nbbo": 1, "arm": 1, "halts": 1, "class": 2, "router": 3}
"""How far downstream of members each role lies. Push-back only ever goes upstream."""


def shared_roles(directory: Directory) -> dict[str, Callable[[Directory], Machine]]:
    return STOCK_ROLES if directory.lists_stocks() else SHARED_ROLES


def build(role: str, address: str, directory: Directory) -> Machine:
    if role == "class":
        kind = StockActor if directory.lists_stocks() else ClassActor
        return kind(directory, directory.symbol_of(address))
    return shared_roles(directory)[role](directory)


def configure(directory: Directory, settings: VenueSettings, out: Outbox) -> None:
    for address in (directory.halts(), *directory.shards("router")):
        out.send(address, Configure(settings))


def list_class(directory: Directory, symbol: str, settings: ClassSettings, out: Outbox) -> None:
    out.send(directory.option_class(symbol), ListClass(settings))
    closes_late = settings.late_close and not directory.lists_stocks()
    for address in (directory.halts(), *directory.shards("order-monitor")):
        out.send(address, AddClass(symbol, closes_late))
