"""The scenario commands by which members, away markets and the exchange's staff act."""

from itertools import count
from typing import get_args

from strikebook.actors.messages import ManualHalt, UnderlyingHalt
from strikebook.engine.inputs import (
    BulkQuote,
    CancelOrder,
    Equote,
    NewOrder,
    Origin,
    Reenter,
    ReplaceOrder,
    SetArm,
    Show,
    TimeInForce,
)
from strikebook.engine.prices import BUY, MAX_PRICE, MAX_QTY, SELL, slot_of
from strikebook.engine.settings import ArmSettings
from strikebook.sim import values
from strikebook.sim.printing import SIDES
from strikebook.sim.scenario.expectations import read_sized
from strikebook.sim.scenario.listings import ARM_FIELDS, Action, Listings, Series, sending
from strikebook.sim.scenario.stage import Stage
from strikebook.sim.scenario.words import Words

QUOTE_SIDES = {"bid": BUY, "ask": SELL}


class Trading:
    def __init__(self, listings: Listings) -> None:
        self.listings = listings
        self.directory = listings.directory
        self.refs = count(1)
        self.owners: dict[str, str] = {}
        self.arm: dict[tuple[str, str], ArmSettings] = {}

    def order(self, words: Words) -> Action:
        id, member, side, qty, series = self._terms(words)
        limit = words.take("price")
        given = words.options(
            ("origin", "tif", "protect", "directed"), ("dnr", "iso", "post-only", "attributable")
        )
        directed = given.get("directed", "")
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
            tif=values.choice("tif", given.get("tif", "day"), get_args(TimeInForce)),
            dnr="dnr" in given,
            iso="iso" in given,
            post_only="post-only" in given,
            attributable="attributable" in given,
            protect=values.whole_number("protect", given["protect"])
            if "protect" in given
            else None,
            directed=directed,
        )
        self.owners.setdefault(id, member)
        return sending((self.directory.monitor(member), order))

    def equote(self, words: Words) -> Action:
        id, member, side, qty, series = self._terms(words)
        price = values.price("price", words.take("price"))
        is_iso = "iso" in words.options((), ("iso",))
        equote = Equote(next(self.refs), member, id, series.number, side, qty, price, is_iso)
        return sending((self.directory.option_class(series.symbol), equote))

    def cancel(self, words: Words) -> Action:
        id = words.name("order ID")
        member = self._owner(id)
        return sending((self.directory.monitor(member), CancelOrder(next(self.refs), member, id)))

    def replace(self, words: Words) -> Action:
        id = words.name("order ID")
        member = self._owner(id)
        given = words.options(("qty", "price"))
        qty = values.whole_number("qty", given["qty"]) if "qty" in given else None
        price = values.price("price", given["price"]) if "price" in given else None
        request = ReplaceOrder(next(self.refs), member, id, qty, price)
        return sending((self.directory.monitor(member), request))

    def quote(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        series = self._series(words)
        given = words.options(QUOTE_SIDES, ("post-only",))
        sides = []
        for name, side in QUOTE_SIDES.items():
            if name in given:
                qty, price = read_side(given[name])
                sides += [slot_of(series.number, side), price, qty]
        if not sides:
            raise ValueError(f"a quote needs a bid or an ask; expected: {words.usage}")
        bulk = BulkQuote(next(self.refs), member, sides, "post-only" in given)
        return sending((self.directory.option_class(series.symbol), bulk))

    def reenter(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        symbol = words.known("class", self.listings.classes)
        return sending((self.directory.arm(member), Reenter(next(self.refs), member, symbol)))

    def set_arm(self, words: Words) -> Action:
        member = words.known("member", self.listings.members)
        symbol = words.known("class", self.listings.classes)
        before = self.arm.get((member, symbol), self.listings.members[member])
        arm = self.arm[member, symbol] = values.override(before, words.options(ARM_FIELDS))
        return sending((self.directory.arm(member), SetArm(next(self.refs), member, symbol, arm)))

    def away(self, words: Words) -> Action:
        name = words.name("market")
        series = self._series(words)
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

    def underlying(self, words: Words) -> Action:
        symbol = words.known("class", self.listings.classes)
        news = words.keyword("news", ("halt", "resume", "open", "limit-state", "normal", "ssr"))
        if news not in ("halt", "resume"):
            raise ValueError(f"this release does not have `underlying {news}`")
        for side, text in words.options(QUOTE_SIDES).items():
            values.price(side, text)
        return sending((self.directory.halts(), UnderlyingHalt(symbol, news == "halt")))

    def halt(self, words: Words) -> Action:
        return self._manual(words, halted=True)

    def resume(self, words: Words) -> Action:
        return self._manual(words, halted=False)

    def show(self, words: Words) -> Action:
        return self.showing(self._series(words))

    def showing(self, series: Series) -> Action:
        return sending((self.directory.option_class(series.symbol), Show(series.number)))

    def kill(self, words: Words) -> Action:
        roles = self.directory.shard_counts()
        name = words.known("class or role", [*self.listings.classes, *roles])
        is_class = name in self.listings.classes
        machine = self.directory.option_class(name) if is_class else self.directory.shards(name)[0]
        return lambda stage: stage.kill(machine)

    def _manual(self, words: Words, halted: bool) -> Action:
        symbol = words.known("class", self.listings.classes) if words.left else None
        return sending((self.directory.halts(), ManualHalt(symbol, halted)))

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

    def _owner(self, id: str) -> str:
        """A request for an order that nobody sent comes from the first member, and is refused."""
        return self.owners.get(id, next(iter(self.listings.members), ""))


def read_side(text: str) -> tuple[int, int]:
    return (0, 0) if text.lower() == "none" else read_sized(text)
