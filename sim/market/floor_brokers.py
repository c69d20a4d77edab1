"""Brokers who take large orders to Sapphire's trading floor."""

from collections.abc import Callable

from msgspec.structs import replace

from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.inputs import NewOrder, PairedOrder
from strikebook.engine.prices import CENT, rank_of
from strikebook.sim.market.floor import Floor
from strikebook.sim.market.messages import FIRMS

CROWD_CHANCE = 0.5


def present(
    floor: Floor, pair: PairedOrder, new_id: Callable[[str], str], send: Callable[[NewOrder], None]
) -> None:
    """As a QFO, with the pair's ref and its place in the run. The firms stand in for the crowd."""
    broker = pair.member
    terms = (pair.symbol, pair.series, pair.side, pair.qty, pair.price)
    agency = NewOrder(pair.ref, broker, pair.id, *terms, "customer", "floor", directed=broker)
    agency.complex = pair.complex
    send(agency)
    if not floor.spend(2):
        return
    contra = replace(agency, ref=floor.next_ref(1), id=pair.contra, side=1 - pair.side)
    contra.origin = "firm"
    send(contra)
    for firm in FIRMS:
        if floor.chance(CROWD_CHANCE) and floor.spend(1):
            answer = replace(contra, ref=floor.next_ref(1), member=firm, id=new_id(firm))
            answer.tif, answer.directed, answer.qty = "outcry", "", 1 + floor.below(pair.qty)
            send(answer)
    price = pair.price - rank_of(pair.side, CENT // 2) * floor.chance(0.1)
    trade = FloorTrade(floor.next_ref(1), broker, pair.symbol, broker, pair.id, price)
    trade.contra_owner, trade.contra = broker, contra.id
    trade.surrender = pair.qty * floor.below(2)
    floor.send(floor.directory.monitor(broker), trade)
