"""Rules 517(a)(2) and 518.02(c): simple and complex eQuotes, their cancels and replaces."""

from typing import Any, Literal

from strikebook.engine.events import Accepted, Rejected
from strikebook.engine.inputs import CancelOrder, ComplexTerms, Equote, Mark, ReplaceOrder
from strikebook.engine.prices import MAX_PRICE, MAX_QTY
from strikebook.gateway.catalogue import Product
from strikebook.gateway.mei import statuses
from strikebook.gateway.mei.port import MEI, EquotePart, OpenEquote, Port
from strikebook.gateway.service import Desk

MOST_OPEN = 10_000
SIMPLE, COMPLEX = "E", "C"
TYPES: dict[str, Literal["ioc", "aoc", "opg"]] = {"O": "opg", "A": "aoc", "I": "ioc", "S": "ioc"}
MARKS: dict[str, Mark] = {"": "", "N": "long", "Y": "short", "E": "exempt"}
SIDES = {"B": 0, "A": 1}
RESPONSES = {SIMPLE: MEI["simple_equote_response"], COMPLEX: MEI["complex_equote_response"]}
ID_FIELD = slice(10, 18)

Fields = dict[str, Any]


def enter_simple(desk: Desk, port: Port, fields: Fields) -> None:
    _enter(desk, port, fields | {"short_indicator": ""}, SIMPLE)


def enter_complex(desk: Desk, port: Port, fields: Fields) -> None:
    alike = {"product_id": fields["strategy_id"], "price": fields["net_price"]}
    _enter(desk, port, fields | alike, COMPLEX)


def adopt(desk: Desk, port: Port, symbol: str, equote: Equote) -> None:
    """A simple eQuote of the set-up's. It has client message ID 0, and cannot be a target."""
    series = desk.shared.catalogues[port.venue].classes[symbol].series
    if (
        equote.complex is None
        and 0 <= equote.series < len(series)
        and equote.id not in port.equotes
    ):
        terms = (series[equote.series], SIMPLE, equote.side, equote.qty, equote.qty)
        port.equotes[equote.id] = OpenEquote(equote.ref, 0, *terms)
        port.equote_parts[equote.ref] = EquotePart(0, 0, "N", equote.qty)


def answered(port: Port, symbol: str, answer: Accepted | Rejected) -> None:
    part, equote = port.equote_parts.pop(answer.ref), port.equotes.get(answer.id)
    if isinstance(answer, Rejected):
        port.finish_part(part.turn, symbol, statuses.EQUOTE.of(answer))
        if part.action != "C":
            _forget_name(port, part.message_id, answer.id)
        if part.action == "N":
            port.equotes.pop(answer.id, None)
            if part.turn:
                port.turns[part.turn].answer[ID_FIELD] = bytes(8)
        return
    port.finish_part(part.turn, symbol)
    if part.action == "R" and equote is not None:
        _forget_name(port, equote.message_id, answer.id)
        equote.leaves += part.size - equote.size
        equote.message_id, equote.size = part.message_id, part.size


def close(port: Port, id: str) -> None:
    _forget_name(port, port.equotes.pop(id).message_id, id)


def _forget_name(port: Port, message_id: int, id: str) -> None:
    if port.equote_ids.get(message_id) == id:
        del port.equote_ids[message_id]


def _enter(desk: Desk, port: Port, fields: Fields, liquidity: str) -> None:
    message_id, action = fields["client_message_id"], fields["equote_action"]
    echo = {"client_message_id": message_id, "mpid": fields["mpid"]}
    product = desk.shared.catalogues[port.venue].product(fields["product_id"])
    if product is not None and (product.legs is None) != (liquidity == SIMPLE):
        product = None
    if refusal := _check(port, fields, product):
        port.take_turn(RESPONSES[liquidity].pack(**echo, equote_status=refusal))
        return
    assert product is not None
    ref, member, size, price = desk.next_ref(), port.member, fields["size"], fields["price"]
    request: Equote | CancelOrder | ReplaceOrder
    if action == "N":
        side, kind, short = SIDES[fields["side"]], fields["equote_type"], fields["short_indicator"]
        request = Equote(ref, member, f"E{ref}", product.number, side, size, price)
        request.iso, request.tif = kind == "S", TYPES[kind]
        if product.legs is not None:
            request.series, request.complex = 0, ComplexTerms(product.legs, mark=MARKS[short])
        terms = (fields["product_id"], liquidity, side, size, size, short)
        port.equotes[request.id] = OpenEquote(ref, message_id, *terms)
    else:
        id = port.equote_ids[fields["target_message_id"]]
        is_cancel = action == "C"
        request = (
            CancelOrder(ref, member, id)
            if is_cancel
            else ReplaceOrder(ref, member, id, size, price)
        )
    if action != "C":
        port.equote_ids[message_id] = request.id
    answer = RESPONSES[liquidity].pack(**echo, equote_id=port.equotes[request.id].number)
    port.equote_parts[ref] = EquotePart(port.take_turn(answer, 1), message_id, action, size)
    desk.send(desk.directories[port.venue].option_class(product.symbol), request)


def _check(port: Port, fields: Fields, product: Product | None) -> str:
    action = fields["equote_action"]
    if fields["mpid"] != port.mpid:
        return "U"
    if action not in ("N", "C", "R"):
        return "B"
    if product is None:
        return "I"
    if action != "N":
        target = port.equotes.get(port.equote_ids.get(fields["target_message_id"], ""))
        if target is None or target.product_id != fields["product_id"]:
            return "3"
        if action == "C":
            return ""
        if SIDES.get(fields["side"]) != target.side:
            return "2"
    elif len(port.equotes) >= MOST_OPEN:
        return "Z"
    return "4" if fields["client_message_id"] in port.equote_ids else _check_terms(fields)


def _check_terms(fields: Fields) -> str:
    if fields["equote_type"] not in TYPES:
        return "T"
    if fields["side"] not in SIDES:
        return "S"
    if not 0 < fields["size"] <= MAX_QTY:
        return "V"
    if abs(fields["price"]) > MAX_PRICE:
        return "P"
    return "" if fields["short_indicator"] in MARKS else "8"
