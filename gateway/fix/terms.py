"""From a FIX request's tags to the exchange's own order."""

from typing import Any

from strikebook.engine.equities.messages import NewStockOrder
from strikebook.engine.inputs import STOCK, ComplexTerms, NewOrder, PairedOrder
from strikebook.engine.prices import BUY, SELL
from strikebook.engine.strategies.legs import lowest_terms
from strikebook.gateway.catalogue import Catalogue, terms_of
from strikebook.gateway.fix import codec
from strikebook.gateway.fix.dictionary import NAMES, Fields, Request, require

SEE_TEXT, UNKNOWN_SYMBOL, UNKNOWN_ORDER, DUPLICATE, UNSUPPORTED = 0, 1, 5, 6, 11

OPTION_TAGS = frozenset(["200", "201", "202", "204", "205"])
OPTION_LEG_TAGS = frozenset(["611", "612"])
ORIGINS = {"0": "customer", "1": "firm", "2": "firm", "4": "mm", "5": "firm", "8": "professional"}
OPTION_TIMES = {"0": "day", "1": "gtc", "2": "opg", "3": "ioc", "9": "aoc"}
STOCK_TIMES = {"0": "day", "R": "day", "3": "ioc"}
SIDES = {"1": BUY, "2": SELL}
MARKS = {"1": "", "2": "long", "5": "short", "6": "exempt"}
CONTRA_MARKS = {"n": "long", "5": "short", "6": "exempt"}
CROSSES = {"2": "prime", "3": "solicitation", "4": "customer", "6": "qcc"}
SLIDES = {"D": "once", "C": "lock-only", "M": "multiple", "N": "cancel"}
SELF_TRADES = {"": "", "N": "newest", "O": "oldest", "D": "decrement", "B": "both"}


class Refusal(Exception):
    """A well-formed request that cannot go to the exchange."""

    def __init__(self, reason: int, text: str) -> None:
        super().__init__(text)
        self.reason = reason


def option_order(catalogue: Catalogue, member: str, fields: Fields) -> NewOrder:
    require(OPTION_TAGS, fields)
    series = _series(catalogue, fields)
    order = _order(member, fields, fields["55"], series, _choice(fields, "54", SIDES))
    order.is_closing = fields.get("77") == "C"
    if "76" in fields:
        order.dnr, order.post_only = _choice(
            fields, "76", {"DNR": (True, False), "PO": (False, True)}
        )
    if "1090" in fields:
        order.protect = int(fields["1090"])
    return order


def complex_order(catalogue: Catalogue, member: str, request: Request) -> NewOrder:
    fields, legs = request.fields, request.groups["555"]
    terms = _strategy(catalogue, legs)
    order = _order(member, fields, legs[0]["600"], 0, _choice(fields, "54", SIDES, "1"))
    wishes = fields.get("9018", "").split()
    terms.auction = "only" if "O" in wishes else "arrival" if "A" in wishes else ""
    terms.dnl, terms.away_protection = "C" in wishes, "P" in wishes
    order.is_closing = all(leg.get("564") == "C" for leg in legs if leg["608"] != "ES")
    order.complex = terms
    return order


def paired_order(catalogue: Catalogue, member: str, request: Request) -> PairedOrder:
    """The first of its two sides is the agency order. A multileg one buys its legs as written."""
    fields, sides = request.fields, sides_of(request)
    if len(sides) != 2 or sides[0].get("54", "1") == sides[1].get("54", "2"):
        raise Refusal(UNSUPPORTED, "a cross has one buying side and one selling side")
    legs = request.groups.get("555")
    terms = None if legs is None else _strategy(catalogue, legs)
    symbol, series = (legs[0]["600"], 0) if legs else (fields["55"], _series(catalogue, fields))
    side, qty, price = _choice(sides[0], "54", SIDES, "1"), quantity(fields), _price(fields, "44")
    order = PairedOrder(0, member, "", "", symbol, series, side, qty, price, CROSSES[fields["549"]])  # type: ignore[arg-type]
    order.origin, order.contra_origin = (_choice(s, "204", ORIGINS, "1") for s in sides)
    wishes = _instructions(fields, "fXo")
    order.iso, order.last_priority = "f" in wishes, "X" in wishes
    order.auto_match = "9040" in fields
    order.match_limit = _price(fields, "9044") if fields.get("9040") == "2" else None
    order.give_up, order.complex = sides[0].get("439", ""), terms
    return order


def series_named(catalogue: Catalogue, request: Request) -> set[int]:
    """By a replace, which need not name any."""
    fields = request.fields
    if catalogue.lists_stocks:
        return set()
    if legs := request.groups.get("555"):
        return {series for series, _ in _strategy(catalogue, legs).legs}
    is_named = fields.keys() >= {"55", "200", "201", "202", "205"}
    return {_series(catalogue, fields)} if is_named else set()


def sides_of(request: Request) -> list[Fields]:
    return request.groups.get("552") or request.groups.get("73") or []


def stock_order(catalogue: Catalogue, member: str, fields: Fields) -> NewStockOrder:
    symbol, mark = fields["55"], _choice(fields, "54", MARKS)
    if symbol not in catalogue.classes:
        raise Refusal(UNKNOWN_SYMBOL, f"no stock {symbol} is listed")
    for tag in ("110", "111", "211"):
        if tag in fields:
            raise Refusal(UNSUPPORTED, f"{NAMES[tag]} ({tag}) is not offered")
    if fields.get("114") == "Y":
        raise Refusal(UNSUPPORTED, "the exchange locates no shares")
    wishes = _instructions(fields, "foMm")
    is_peg = "M" in wishes or "m" in wishes
    if is_peg != (fields["40"] == "P"):
        raise Refusal(UNSUPPORTED, "a peg needs OrdType P, and ExecInst M or m")
    price = limit(fields)
    order = NewStockOrder(0, member, "", symbol, 0, SELL if mark else BUY, quantity(fields), price)
    order.mark, order.tif = mark, _choice(fields, "59", STOCK_TIMES)
    order.iso, order.midpoint, order.skips_locked = "f" in wishes, is_peg, "m" in wishes
    order.post_only = _choice(fields, "76", {"": False, "PO": True}, "")
    order.hidden = fields.get("9479") == "N" and not is_peg
    order.attributable = _choice(fields, "9482", {"N": False, "Y": True}, "N")
    order.dnr = fields.get("9303") == "N"
    order.on_return = "post" if fields.get("9303") == "O" else "reroute"
    order.slide = _choice(fields, "7947", SLIDES, "D")
    order.stp = _choice(fields, "7928", SELF_TRADES, "")
    return order


def quantity(fields: Fields, tag: str = "38") -> int:
    number = codec.read_number(fields[tag])
    if number is None:
        raise Refusal(SEE_TEXT, f"{NAMES[tag]} ({tag}) must be a whole number of up to 15 digits")
    return number


def limit(fields: Fields) -> int | None:
    is_market = fields["40"] == "1" or (fields["40"] == "P" and "44" not in fields)
    return None if is_market else _price(fields, "44")


def _order(member: str, fields: Fields, symbol: str, series: int, side: int) -> NewOrder:
    if fields["40"] == "P":
        raise Refusal(UNSUPPORTED, "options have no pegged orders")
    origin, tif = _choice(fields, "204", ORIGINS), _choice(fields, "59", OPTION_TIMES)
    qty, price = quantity(fields), limit(fields)
    order = NewOrder(0, member, "", symbol, series, side, qty, price, origin, tif)
    order.iso = "18" in fields and "f" in _instructions(fields, "fo")
    order.attributable = fields.get("9732") == "Y"
    order.give_up = fields.get("439", "")
    return order


def _series(catalogue: Catalogue, fields: Fields) -> int:
    expiry = fields["200"] + fields["205"].zfill(2)
    return _find(catalogue, fields["55"], expiry, fields["201"] == "1", _price(fields, "202"))


def _find(catalogue: Catalogue, symbol: str, expiry: str, is_call: bool, strike: int) -> int:
    listed = catalogue.classes.get(symbol)
    series = None if listed is None else listed.by_terms.get(terms_of(expiry, is_call, strike))
    if series is None:
        raise Refusal(UNKNOWN_SYMBOL, f"no such series of {symbol} is listed")
    return series


def _strategy(catalogue: Catalogue, legs: list[Fields]) -> ComplexTerms:
    terms = ComplexTerms([])
    if len({leg["600"] for leg in legs}) != 1 or legs[0]["600"] not in catalogue.classes:
        raise Refusal(UNKNOWN_SYMBOL, "all legs must be in one listed class")
    for leg in legs:
        if leg["608"] == "ES":
            series = STOCK
            terms.mark = _choice(leg, "624", MARKS) or _choice(leg, "9624", CONTRA_MARKS, "n")
        else:
            require(OPTION_LEG_TAGS, leg)
            _choice(leg, "624", SIDES)
            series = _find(
                catalogue, leg["600"], leg["611"], leg["608"] == "OC", _price(leg, "612")
            )
        terms.legs.append((series, quantity(leg, "623") * (1 if leg["624"] == "1" else -1)))
    if abs(lowest_terms(terms.legs)[1]) != 1:
        raise Refusal(UNSUPPORTED, "the legs' ratios must be in lowest terms")
    return terms


def _price(fields: Fields, tag: str) -> int:
    price = codec.read_price(fields.get(tag, ""))
    if price is None:
        raise Refusal(SEE_TEXT, f"{NAMES[tag]} ({tag}) is needed, with at most six decimals")
    return price


def _instructions(fields: Fields, offered: str) -> list[str]:
    wishes = fields.get("18", "").split()
    if any(wish not in offered for wish in wishes):
        raise Refusal(UNSUPPORTED, f"ExecInst (18) may hold only {', '.join(offered)} here")
    return wishes


def _choice(fields: Fields, tag: str, meanings: dict[str, Any], default: str = "") -> Any:
    try:
        return meanings[fields.get(tag, default)]
    except KeyError:
        offered = ", ".join(filter(None, meanings))
        raise Refusal(UNSUPPORTED, f"{NAMES[tag]} ({tag}) must be one of {offered} here") from None
