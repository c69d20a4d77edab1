"""What a member asks for over FIX."""

from msgspec import Struct

from strikebook.engine.equities.messages import ReplaceStockOrder
from strikebook.engine.inputs import CancelOrder, NewOrder, PairedOrder, ReplaceOrder
from strikebook.engine.settings import OrderLimits
from strikebook.gateway.fix import codec, reports, terms
from strikebook.gateway.fix.blotter import Blotter, Order, Report
from strikebook.gateway.fix.dictionary import Fields, Request, require
from strikebook.gateway.fix.terms import Refusal
from strikebook.gateway.service import Desk

LONGEST_NAME = 64
MOST_AMENDMENTS = 1_000
"""An order remembers the ClOrdIDs of its latest so many."""
TOO_LATE, UNKNOWN, SEE_TEXT, ALREADY_PENDING = 0, 1, 2, 3
MASS_TIMES = {"32": "gtc", "33": "day", "35": "gtc", "36": "day"}
IN_ONE_CLASS = ("34", "35", "36")


class Asked(Struct, array_like=True, gc=False):
    """A request that the exchange has yet to answer. One of the gateway's own has no turn."""

    turn: int
    ids: list[str]
    name: str = ""
    original: str = ""
    replace: ReplaceOrder | None = None
    side: str = ""
    is_pending: bool = False


class Account(Struct):
    venue: str
    member: str
    blotter: Blotter
    limits: OrderLimits = OrderLimits()
    asked: dict[int, Asked] = {}
    reports: int = 0

    def next_id(self) -> str:
        self.reports += 1
        return str(self.reports)

    def tell_statuses(self, order: Order, now: int) -> None:
        """A status request waits for the answers to earlier requests about its order."""
        blotter = self.blotter
        while order.unanswered and blotter.turns[turn := order.unanswered[0]].wants_status:
            blotter.answer(turn, order)
            blotter.tell(turn, reports.status(order, now))


class OrderEntry:
    def __init__(self, desk: Desk, account: Account) -> None:
        self.desk = desk
        self.account = account
        self.blotter = account.blotter
        self.catalogue = desk.shared.catalogues[account.venue]
        self.monitor = desk.directories[account.venue].monitor(account.member)

    def take(self, request: Request) -> None:
        """It raises `Malformed` before it has done anything."""
        fields = request.fields
        kind = fields["35"]
        if kind == "D" or (kind in ("AB", "s", "As") and not self.catalogue.lists_stocks):
            sides = [fields]
            if request.groups:
                sides = [fields | side for side in terms.sides_of(request)] or sides
            try:
                self._open(kind, request, sides)
            except Refusal as refusal:
                for side in sides:
                    self._refuse({"11": fields.get("548", "NONE")} | side, refusal)
        elif kind == "F" and fields.get("9100", "0") != "0":
            self._cancel_many(fields)
        elif kind in ("F", "G", "AC"):
            require(frozenset(["41"]), fields)
            self._amend(kind, request)
        elif kind == "H":
            self._tell_status(fields)
        else:
            text = f"message type {kind} is not taken here"
            self.blotter.answer_at_once(reports.business_reject(fields, text))

    def cancel_on_loss(self) -> None:
        """Rule 519C(c)(2)."""
        for order in self.blotter.open.values():
            if order.tif != "cross" and (order.cancels_on_loss or self.blotter.cancels_on_loss):
                self._cancel_quietly(order, "519C(c)(2): the session was lost")

    def adopt(self, order: NewOrder) -> None:
        """An order of the set-up's becomes its member's, under its own ID."""
        if order.id in self.blotter.ids or order.symbol not in self.catalogue.classes:
            return
        if order.complex is None and order.series < len(
            self.catalogue.classes[order.symbol].series
        ):
            fields = {"11": order.id.replace("\x01", " "), "54": str(1 + order.side)}
            self._record(order.id, order, fields, None)
            self.account.asked[order.ref] = Asked(self.blotter.take_turn(), [order.id])

    def _open(self, kind: str, request: Request, sides: list[Fields]) -> None:
        catalogue, member, fields = self.catalogue, self.account.member, request.fields
        if fields.get("97") == "Y" and sides[0].get("11") in self.blotter.ids:
            self._tell_status(sides[0])
            return
        order: NewOrder | PairedOrder
        if kind == "D":
            read = terms.stock_order if catalogue.lists_stocks else terms.option_order
            order = read(catalogue, member, fields)
        else:
            order = (terms.complex_order if kind == "AB" else terms.paired_order)(
                catalogue, member, request
            )
        for at, side in enumerate(sides):
            if problem := self._check_name(side["11"], at > 0 and side["11"] == sides[0]["11"]):
                raise Refusal(terms.DUPLICATE, problem)
        order.ref = self.desk.next_ref()
        ids = [order_id(order.ref)]
        order.id = ids[0]
        if isinstance(order, PairedOrder):
            order.contra = order_id(self.desk.next_ref())
            ids.append(order.contra)
            sides[0]["54"], sides[1]["54"] = str(1 + order.side), str(2 - order.side)
        legs = request.groups.get("555")
        orders = [self._record(order.id, order, sides[0], legs)]
        if len(ids) > 1:
            orders.append(self._record(ids[1], order, sides[1], legs))
        turn = self.blotter.take_turn(*orders)
        self.account.asked[order.ref] = Asked(turn, ids)
        self.desk.send(self.monitor, order)

    def _record(
        self, id: str, sent: NewOrder | PairedOrder, fields: Fields, legs: list[Fields] | None
    ) -> Order:
        name, symbol, repeated = fields["11"], sent.symbol, reports.repeated(fields)
        if legs is None:
            instrument = reports.instrument(self.catalogue, symbol, sent.series)
        else:
            instrument, repeated = f"55={symbol}\x01167=MLEG\x01", repeated + "442=3\x01"
        tif = sent.tif if isinstance(sent, NewOrder) else "cross"
        side, size = fields.get("54", "1"), sent.qty
        order = Order(id, [name], name, symbol, side, size, sent.price, tif, instrument, repeated)
        order.leaves, order.cancels_on_loss = size, "o" in fields.get("18", "")
        if legs is not None and sent.complex is not None:
            pairs = zip(sent.complex.legs, legs, strict=True)
            order.legs = {series: leg.get("654", "") for (series, _), leg in pairs}
        self.blotter.add(order)
        return order

    def _amend(self, kind: str, message: Request) -> None:
        fields = message.fields
        name, original, member = fields["11"], fields["41"], self.account.member
        order = self.blotter.named(original)
        try:
            if order is None:
                raise Refusal(UNKNOWN, "no order has this ClOrdID")
            if problem := self._check_name(name, False):
                raise Refusal(SEE_TEXT, problem)
            if order.id not in self.blotter.open:
                raise Refusal(TOO_LATE, "the order is no longer open")
            if order.cancel_name:
                raise Refusal(ALREADY_PENDING, "the order is being cancelled")
            replace = None if kind == "F" else self._replacement(order, message)
        except Refusal as refusal:
            why = (refusal.reason, str(refusal))
            reject = reports.cancel_reject(order, name, original, kind != "F", *why)
            self.blotter.answer_at_once(reject, *([order] if order else []))
            return
        order.names.append(name)
        self.blotter.ids[name] = order.id
        if len(order.names) > MOST_AMENDMENTS:
            self.blotter.ids.pop(order.names.pop(2 if order.names[1] == order.name else 1))
        request = replace or CancelOrder(0, member, order.id)
        request.ref = self.desk.next_ref()
        kept = replace and ReplaceOrder(request.ref, member, order.id, replace.qty, replace.price)
        asked = Asked(
            self.blotter.take_turn(order), [order.id], name, original, kept, fields.get("54", "")
        )
        self.account.asked[request.ref] = asked
        self.desk.send(self.monitor, request)

    def _replacement(self, order: Order, request: Request) -> ReplaceOrder:
        fields = request.fields
        side = fields.get("54", order.side)
        is_marked = self.catalogue.lists_stocks and "1" not in (side, order.side)
        times = terms.STOCK_TIMES if self.catalogue.lists_stocks else terms.OPTION_TIMES
        tif = times.get(fields["59"]) if "59" in fields else order.tif
        legs = request.groups.get("555")
        symbol = legs[0]["600"] if legs else fields.get("55", order.symbol)
        try:
            qty, price = terms.quantity(fields), terms.limit(fields)
            named = terms.series_named(self.catalogue, request)
        except Refusal as refusal:
            raise Refusal(SEE_TEXT, str(refusal)) from None
        is_alike = (symbol, tif, price is None) == (order.symbol, order.tif, order.price is None)
        is_alike = is_alike and (not named or self._is_in(order, named))
        if not is_alike or (side != order.side and not is_marked):
            raise Refusal(SEE_TEXT, "only the size, the limit and a sale's mark can be replaced")
        if is_marked:
            mark = terms.MARKS[side]
            return ReplaceStockOrder(0, self.account.member, order.id, qty, price, mark)  # type: ignore[arg-type]
        return ReplaceOrder(0, self.account.member, order.id, qty, price)

    def _is_in(self, order: Order, series: set[int]) -> bool:
        if order.legs is not None:
            return series == set(order.legs)
        instruments = {reports.instrument(self.catalogue, order.symbol, one) for one in series}
        return instruments == {order.instrument}

    def _cancel_many(self, fields: Fields) -> None:
        scope = fields["9100"]
        if scope in IN_ONE_CLASS:
            require(frozenset(["55"]), fields)
        orders = [
            order
            for order in self.blotter.open.values()
            if order.tif == MASS_TIMES.get(scope, order.tif) != "cross"
            and (scope not in IN_ONE_CLASS or order.symbol == fields["55"])
        ]
        text = codec.join({58: f"mass cancel of {len(orders)} orders"})
        self.blotter.answer_at_once(self._report(reports.stand_in(fields, "6"), "6", text), *orders)
        for order in orders:
            self._cancel_quietly(order, "519C(a): mass cancel")

    def _cancel_quietly(self, order: Order, cause: str) -> None:
        ref = self.desk.next_ref()
        self.account.asked[ref] = Asked(0, [order.id], original=cause)
        self.desk.send(self.monitor, CancelOrder(ref, self.account.member, order.id))

    def _tell_status(self, fields: Fields) -> None:
        order = self.blotter.named(fields["11"])
        now = self.desk.out.now
        if order is None:
            more = codec.join({103: terms.UNKNOWN_ORDER, 58: "no order has this ClOrdID"})
            self.blotter.answer_at_once(reports.status(reports.stand_in(fields, "8"), now, more))
        else:
            self.blotter.take_turn(order, wants_status=True)
            self.account.tell_statuses(order, now)

    def _refuse(self, fields: Fields, refusal: Refusal) -> None:
        more = codec.join({103: refusal.reason, 58: refusal})
        self.blotter.answer_at_once(self._report(reports.stand_in(fields, "8"), "8", more))

    def _report(self, order: Order, kind: str, more: str) -> Report:
        return reports.execution(order, self.account.next_id(), kind, self.desk.out.now, more)

    def _check_name(self, name: str, is_repeated: bool) -> str:
        if is_repeated or name in self.blotter.ids:
            return "this ClOrdID has been used"
        return f"a ClOrdID has at most {LONGEST_NAME} characters" * (len(name) > LONGEST_NAME)


def order_id(ref: int) -> str:
    return f"G{ref}"
