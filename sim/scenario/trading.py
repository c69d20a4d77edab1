"""The scenario commands by which members and away markets act."""

from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple, get_args

from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.inputs import (
    BulkQuote,
    CancelOrder,
    ComplexTerms,
    Equote,
    NewOrder,
    Origin,
    PairedOrder,
    Reenter,
    ReplaceOrder,
    ResetSides,
    Review,
    SetArm,
    Show,
    TimeInForce,
)
from strikebook.engine.prices import BUY, MAX_PRICE, MAX_QTY, SELL, slot_of
from strikebook.engine.settings import ArmSettings
from strikebook.engine.strategies.messages import ComplexQuote, ShowStrategy
from strikebook.sim import values
from strikebook.sim.printing import SIDES
from strikebook.sim.scenario.expectations import read_sized
from strikebook.sim.scenario.listings import ARM_FIELDS, Action, Listings, Series, sending
from strikebook.sim.scenario.stage import Stage
from strikebook.sim.scenario.words import Words

QUOTE_SIDES = {"bid": BUY, "ask": SELL}
TIFS = [tif for tif in get_args(TimeInForce) if tif != "floor"]
COMPLEX_OPTIONS = (("mark",), ("auction", "auction-only", "dnl", "away-protection", "no-retry"))


class Owner(NamedTuple):
    member: str
    symbol: str
    is_equote: bool = False


class Trading:
    def __init__(self, venue: str) -> None:
        self.listings = Listings(venue)
        self.directory = self.listings.directory
        self.refs = count(1)
        self.owners: dict[str, Owner] = {}
        self.arm: dict[tuple[str, str], ArmSettings] = {}

    def command(self, verb: str, staff: object) -> Callable[[Words], Action] | None:
        """How this venue reads a line that starts with this word, if it has such a command."""
        listings = self.listings
        commands: dict[str, Callable[[Words], Action]] = {
            "set": listings.set,
            "class": listings.list_class,
            "series": listings.list_series,
            "strategy": listings.define_strategy,
            "member": listings.add_member,
            "arm": self.set_arm,
        }
        method = verb.replace("-", "_")
        return commands.get(verb) or getattr(self, method, None) or getattr(staff, method, None)

    def order(self, words: Words) -> Action:
        id, member, side, qty, series = self._terms(words)
        limit = words.take("price")
        valued, flags = COMPLEX_OPTIONS if series.legs else ((), ())
        given = words.options(
            ("origin", "tif", "protect", "directed", "give-up", "floor", *valued),
            ("dnr", "iso", "post-only", "attributable", "closing", *flags),
        )
        directed = given.get("floor") or given.get("directed", "")
        if directed and directed not in self.listings.members:
            raise values.unknown("member", directed, self.listings.members)
        order = NewOrder(
            next(self.refs),
            member,
            id,
            series.symbol,
            series.number,
            side,
            qty,
            None if limit.lower() == "market" else values.price("price", limit),
            origin=values.choice("origin", given.get("origin", "firm"), get_args(Origin)),
            tif="floor"
            if "floor" in given
            else values.choice("tif", given.get("tif", "day"), TIFS),
            dnr="dnr" in given,
            iso="iso" in given,
            post_only="post-only" in given,
            attributable="attributable" in given,
            protect=values.whole_number("protect", given["protect"])
            if "protect" in given
            else None,
            directed=directed,
            is_closing="closing" in given,
            give_up=given.get("give-up", ""),
            complex=_complex_terms(series, given),
        )
        self.owners.setdefault(id, Owner(member, series.symbol))
        return _naming(series, [id], sending((self.directory.monitor(member), order)))

    def equote(self, words: Words) -> Action:
        id, member, side, qty, series = self._terms(words)
        price = values.price("price", words.take("price"))
        given = words.options(("tif", *_mark(series)), ("iso",))
        equote = Equote(
            next(self.refs), member, id, series.number, side, qty, price, "iso" in given
        )
        equote.tif = values.choice("tif", given.get("tif", "ioc"), ("ioc", "aoc", "opg"))
        self.owners.setdefault(id, Owner(member, series.symbol, is_equote=True))
        equote.complex = _complex_terms(series, given)
        return _naming(series, [id], sending((self.directory.option_class(series.symbol), equote)))

    def prime(self, words: Words) -> Action:
        flags = ("last-priority", "iso", "solicitation")
        order, given, send = self._paired(words, (), flags, ("auto-match",))
        order.kind = "solicitation" if "solicitation" in given else "prime"
        order.auto_match = "auto-match" in given
        if given.get("auto-match"):
            order.match_limit = values.price("auto-match", given["auto-match"])
        order.last_priority = "last-priority" in given
        order.iso = "iso" in given
        return send

    def cross(self, words: Words) -> Action:
        order, given, send = self._paired(words, ("kind",), (), ())
        if "kind" not in given:
            raise ValueError(f"kind is missing; expected: {words.usage}")
        order.kind = values.choice("kind", given["kind"], ("customer", "qcc"))
        return send

    def qfo(self, words: Words) -> Action:
        broker = words.known("member", self.listings.members)
        id = words.known("order", self.owners)
        price = values.price("price", words.take("price"))
        given = words.options(("contra", "surrender", "crowd"))
        owner = self.owners[id]
        request = FloorTrade(next(self.refs), broker, owner.symbol, owner.member, id, price)
        if "contra" in given:
            request.contra = Words([given["contra"]], words.usage).known("order", self.owners)
            request.contra_owner = self.owners[request.contra].member
        request.surrender = values.whole_number("surrender", given.get("surrender", "0"))
        manners = ("sequence", "parity", "collective")
        request.crowd = values.choice("crowd", given.get("crowd", "sequence"), manners)
        return sending((self.directory.monitor(broker), request))

    def cancel(self, words: Words) -> Action:
        id = words.name("order ID")
        return self._amending(CancelOrder(next(self.refs), self._owner(id).member, id))

    def replace(self, words: Words) -> Action:
        id = words.name("order ID")
        given = words.options(("qty", "price"))
        qty = values.whole_number("qty", given["qty"]) if "qty" in given else None
        price = values.price("price", given["price"]) if "price" in given else None
        return self._amending(ReplaceOrder(next(self.refs), self._owner(id).member, id, qty, price))

    def review(self, words: Words) -> Action:
        """A member's name stands for its quotes, in every class."""
        id = words.known("order", [*self.owners, *self.listings.members])
        flags = ("catastrophic", "official", "malfunction", "bust")
        given = words.options(("tp", "agreed", "malfunction"), flags)
        kinds = [name for name in given if name != "tp"]
        if len(kinds) > 1 or ("tp" in given and kinds not in ([], ["catastrophic"], ["official"])):
            raise ValueError(f"expected: {words.usage}")
        text = next(filter(None, given.values()), "0")
        price = 0 if text.lower() == "nullify" else values.price("price", text)
        kind: Any = kinds[0] if kinds else "obvious"
        owner = self.owners.get(id)
        member, symbols = (owner.member, [owner.symbol]) if owner else (id, self.listings.classes)
        return sending(
            *(
                (
                    self.directory.option_class(symbol),
                    Review(next(self.refs), member, id, kind, price),
                )
                for symbol in symbols
            )
        )

    def quote(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        series = self._series(words)
        given = words.options((*QUOTE_SIDES, *_mark(series)), ("post-only",))
        sides = [
            (side, *read_side(given[name])) for name, side in QUOTE_SIDES.items() if name in given
        ]
        if not sides:
            raise ValueError(f"a quote needs a bid or an ask; expected: {words.usage}")
        address = self.directory.option_class(series.symbol)
        if terms := _complex_terms(series, given):
            priced = [(side, price, qty) for side, qty, price in sides]
            quote = ComplexQuote(next(self.refs), member, terms.legs, priced, terms.mark)
            quote.post_only = "post-only" in given
            return _naming(series, [member], sending((address, quote)))
        flat = [n for side, qty, price in sides for n in (slot_of(series.number, side), price, qty)]
        return sending((address, BulkQuote(next(self.refs), member, flat, "post-only" in given)))

    def reenter(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        symbol = words.known("class", self.listings.classes)
        kind = ResetSides if words.options((), ("ssp",)) else Reenter
        return sending((self.directory.arm(member), kind(next(self.refs), member, symbol)))

    def set_arm(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        symbol = words.known("class", self.listings.classes)
        before = self.arm.get((member, symbol), self.listings.members[member])
        arm = self.arm[member, symbol] = values.override(before, words.options(ARM_FIELDS))
        return sending((self.directory.arm(member), SetArm(next(self.refs), member, symbol, arm)))

    def away(self, words: Words) -> Action:
        name = words.name("market")
        series = self.listings.option(words)
        given = words.options((*QUOTE_SIDES, "firm"), ("fade",))
        firm = (
            0 if "fade" in given else values.whole_number("firm", given.get("firm", str(MAX_QTY)))
        )
        sides = {side: read_side(given.get(key, "none")) for key, side in QUOTE_SIDES.items()}
        if firm < 0 or not all(
            0 <= q <= MAX_QTY and 0 <= p <= MAX_PRICE for q, p in sides.values()
        ):
            raise ValueError("an away quote has sizes of 0 to 999999 and prices of 0 to 100000")

        def quote(stage: Stage) -> None:
            market = stage.away_market(name, series.symbol)
            for side, (qty, price) in sides.items():
                size = qty if price else 0
                market.quote(slot_of(series.number, side), price, size, min(size, firm))

        return quote

    def market(self, words: Words) -> Action:
        name = words.name("market")
        given = words.options(("latency",), ("down", "up"))
        latency = values.duration("latency", given["latency"]) if "latency" in given else None
        if not given or {"down", "up"} <= given.keys():
            raise ValueError(f"expected: {words.usage}")

        def change(stage: Stage) -> None:
            if latency is not None:
                stage.latencies[name] = latency
            if "down" in given or "up" in given:
                stage.outages[name] = "down" in given

        return change

    def show(self, words: Words) -> Action:
        return self.showing(self._series(words))

    def showing(self, series: Series) -> Action:
        request = ShowStrategy(series.name, series.legs) if series.legs else Show(series.number)
        return sending((self.directory.option_class(series.symbol), request))

    def _paired(
        self, words: Words, valued: tuple[str, ...], flags: tuple[str, ...], either: tuple[str, ...]
    ) -> tuple[PairedOrder, dict[str, str], Action]:
        id, member, side, qty, series = self._terms(words)
        price = values.price("price", words.take("price"))
        given = words.options(
            ("contra", "give-up", "origin", "contra-origin", *valued, *either, *_mark(series)),
            (*flags, *either),
        )
        if "contra" not in given:
            raise ValueError(f"contra is missing; expected: {words.usage}")
        contra = Words([given["contra"]], words.usage).name("contra ID")
        for name in (id, contra):
            self.owners.setdefault(name, Owner(member, series.symbol))
        terms = (member, id, contra, series.symbol, series.number, side, qty, price)
        order = PairedOrder(next(self.refs), *terms, "prime", give_up=given.get("give-up", ""))
        order.origin, order.contra_origin = (
            values.choice(name, given.get(name, "firm"), get_args(Origin))
            for name in ("origin", "contra-origin")
        )
        order.complex = _complex_terms(series, given)
        send = sending((self.directory.monitor(member), order))
        return order, given, _naming(series, [id, contra], send)

    def _amending(self, request: CancelOrder | ReplaceOrder) -> Action:
        owner = self._owner(request.id)
        address = self.directory.monitor(owner.member)
        send = sending(
            (self.directory.option_class(owner.symbol) if owner.is_equote else address, request)
        )

        def amend(stage: Stage) -> None:
            stage.classes_of[request.ref] = owner.symbol
            send(stage)

        return amend

    def _terms(self, words: Words) -> tuple[str, str, int, int, Series]:
        id = words.name("order ID")
        member = words.known("member", self.listings.members)
        side = SIDES.index(words.keyword("side of an option order", SIDES))
        return (
            id,
            member,
            side,
            values.whole_number("size", words.take("size")),
            self._series(words),
        )

    def _series(self, words: Words) -> Series:
        return self.listings.series[words.known("series", self.listings.series)]

    def _owner(self, id: str) -> Owner:
        """A request for an order that nobody sent comes from the first member, and is refused."""
        return self.owners.get(id, Owner(next(iter(self.listings.members), ""), ""))


def _mark(series: Series) -> tuple[str, ...]:
    return ("mark",) if series.legs else ()


def _complex_terms(series: Series, given: dict[str, str]) -> ComplexTerms | None:
    if series.legs is None:
        return None
    return ComplexTerms(
        series.legs,
        "only" if "auction-only" in given else "arrival" if "auction" in given else "",
        "dnl" in given,
        "away-protection" in given,
        values.choice("mark", given["mark"], ("long", "short", "exempt"))
        if "mark" in given
        else "",
        "no-retry" in given,
    )


def _naming(series: Series, labels: list[str], send: Action) -> Action:
    """Have the events of these orders, or of this maker's quotes, use the strategy's name."""

    def name_and_send(stage: Stage) -> None:
        for label in labels:
            stage.names_in(series.symbol).use(label, series.name)
        send(stage)

    return name_and_send if series.legs else send


def read_side(text: str) -> tuple[int, int]:
    return (0, 0) if text.lower() == "none" else read_sized(text)
