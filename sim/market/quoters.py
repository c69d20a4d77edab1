"""Everyone who quotes a class: its competing market makers, and the away markets."""

from typing import Final

from strikebook.engine.events import Fill
from strikebook.engine.inputs import BulkQuote, Equote, Reenter, ResetSides
from strikebook.engine.prices import BUY, CENT, SELL
from strikebook.engine.quotes import MAX_BULK, STRIDE
from strikebook.routing.away_market import AwayMarket
from strikebook.sim.market.floor import Floor
from strikebook.sim.market.messages import AWAY_MARKETS, MAKERS

QUOTING: Final = -1
REENTERING: Final = -2
MOST_POSITION: Final = 200
HEDGE_CHANCE: Final = 0.05
RESPONSE_CHANCE: Final = 0.4
AWAY_REQUOTE_CHANCE: Final = 0.4


class Maker:
    def __init__(self, name: str, place: int, series: int, min_size: int) -> None:
        self.name = name
        self.role = "plmm" if place == 0 else "lmm" if place == 1 else "rmm"
        self.post_only = place == 3
        self.width = 8 + place % 4
        """Its spread, in eighths of the chain's."""
        self.min_size = min_size
        self.positions: list[int] = [0] * series
        self.sides: list[int] = []
        self.back_at = QUOTING
        """When it will re-enter, after a purge."""
        self.reentry_ref = 0
        self.equotes = 0


class Quoters:
    def __init__(self, floor: Floor, rank: int, min_size: int) -> None:
        settings = floor.settings
        self.floor = floor
        self.address: str = floor.directory.option_class(floor.symbol)
        series = len(floor.models)
        self.makers = [
            Maker(MAKERS[(rank + place) % len(MAKERS)], place, series, min_size)
            for place in range(settings.makers)
        ]
        for maker in self.makers:
            maker.post_only = maker.post_only and floor.rulebook.has_post_only
        self.by_name = {maker.name: maker for maker in self.makers}
        self.away = [
            AwayMarket(name, floor.symbol) for name in AWAY_MARKETS[: settings.away_markets]
        ]
        for at, market in enumerate(self.away):
            market.latency = settings.away_latency * (at + 1)
        self.lead: float = settings.away_lead
        self.fade: float = settings.away_fade
        self.partial: float = settings.away_partial
        self.hit: list[int] = []
        """Series whose quotes traded, and so come first in the next round."""
        self.cursor = 0

    def requote_until(self, sent: int) -> None:
        """Half of the effort goes to the popular series, and half goes round the whole chain."""
        floor = self.floor
        idle = 0
        while floor.sent < sent and idle < 20:
            if self.hit:
                series = self.hit.pop()
            elif floor.chance(0.5):
                series = floor.popular_series()
            else:
                self.cursor = (self.cursor + 1) % len(floor.live)
                series = floor.live[self.cursor]
            before = floor.sent
            self._requote(series)
            idle = idle + 1 if floor.sent == before else 0
        for maker in self.makers:
            self._send_bulk(maker)

    def filled(self, fill: Fill) -> None:
        """A maker leans its next quote against its position, and sometimes gets out at once."""
        floor = self.floor
        maker = self.by_name[fill.member]
        series: int = fill.series
        position = maker.positions[series] + (fill.qty if fill.side == BUY else -fill.qty)
        maker.positions[series] = max(-MOST_POSITION, min(MOST_POSITION, position))
        if len(self.hit) < 64 and series not in self.hit:
            self.hit.append(series)
        price = floor.nbbo[2 * series + fill.side]
        if not fill.id and price and floor.chance(HEDGE_CHANCE) and floor.spend(1):
            floor.send(self.address, self._equote(maker, series, 1 - fill.side, fill.qty, price))

    def respond(self, series: int, side: int, qty: int, price: int, in_pennies: bool) -> None:
        """To an auction or an imbalance on this side: some makers match or improve the price."""
        floor = self.floor
        for maker in self.makers:
            if floor.chance(RESPONSE_CHANCE) and floor.spend(1):
                step = floor.below(3) * CENT * (1 if side == SELL else -1) if in_pennies else 0
                size = max(1, qty // (1 + floor.below(3)))
                equote = self._equote(maker, series, 1 - side, size, max(CENT, price + step))
                equote.tif = "aoc" if in_pennies or floor.chance(0.7) else "opg"
                floor.send(self.address, equote)

    def blocked(self, member: str) -> None:
        floor = self.floor
        if floor.spend(1):
            floor.send(
                floor.directory.arm(member), ResetSides(floor.next_ref(1), member, floor.symbol)
            )

    def refused(self, member: str, ref: int) -> None:
        """A maker that is locked out tries again later."""
        maker = self.by_name.get(member)
        if maker is not None and maker.reentry_ref == ref:
            self.purged(member)

    def purged(self, member: str) -> None:
        self.by_name[member].back_at = self.floor.now + self.floor.settings.reentry_delay

    def accepted(self, member: str, ref: int) -> None:
        maker = self.by_name.get(member)
        if maker is not None and maker.reentry_ref == ref and maker.back_at == REENTERING:
            maker.back_at = QUOTING

    def reenter(self) -> None:
        floor = self.floor
        for maker in self.makers:
            if 0 <= maker.back_at <= floor.now and not floor.is_halted and floor.spend(1):
                maker.back_at = REENTERING
                maker.reentry_ref = floor.next_ref(1)
                notice = Reenter(maker.reentry_ref, maker.name, floor.symbol)
                floor.send(floor.directory.arm(maker.name), notice)

    def _equote(self, maker: Maker, series: int, side: int, qty: int, price: int) -> Equote:
        maker.equotes += 1
        id = f"E{maker.equotes}"
        return Equote(self.floor.next_ref(1), maker.name, id, series, side, qty, price)

    def _requote(self, series: int) -> None:
        floor = self.floor
        value = floor.value(series)
        half = floor.models[series].half_spread
        is_led = len(self.away) > 0 and floor.chance(self.lead)
        for market in self.away:
            if (is_led or self._is_due(market, series, value)) and floor.spend(2):
                self._quote_away(market, series, value, half * 3 // 4 if is_led else half * 9 // 8)
        if is_led:
            return
        for maker in self.makers:
            if maker.back_at == QUOTING and not floor.is_closed and floor.spend(2):
                self._quote(maker, series, value, half)

    def _is_due(self, market: AwayMarket, series: int, value: int) -> bool:
        slot = 2 * series
        if slot + 1 >= len(market.prices):
            return True
        is_stale = not market.prices[slot] <= value < market.prices[slot + 1]
        return is_stale or self.floor.chance(AWAY_REQUOTE_CHANCE)

    def _quote_away(self, market: AwayMarket, series: int, value: int, half: int) -> None:
        floor = self.floor
        size = 5 + floor.below(60)
        luck: float = floor.random.random()
        firm = 0 if luck < self.fade else size // 3 if luck < self.fade + self.partial else size
        bid = floor.ticks.floor(max(0, value - half))
        market.quote(2 * series, bid, size if bid else 0, firm)
        market.quote(2 * series + 1, floor.ticks.above(value + half - 1), size, firm)

    def _quote(self, maker: Maker, series: int, value: int, half: int) -> None:
        floor = self.floor
        luck: int = floor.random.getrandbits(14)
        centre = max(0, value - half * maker.positions[series] // (2 * MOST_POSITION))
        half = half * (maker.width + (luck & 3)) // 9
        bid = floor.ticks.floor(max(0, centre - half))
        sides = maker.sides
        sides.append(2 * series)
        sides.append(bid)
        sides.append(maker.min_size + 20 + (luck >> 2 & 63))
        sides.append(2 * series + 1)
        sides.append(floor.ticks.above(centre + half - 1))
        sides.append(maker.min_size + 20 + (luck >> 8))
        if len(sides) == MAX_BULK * STRIDE:
            self._send_bulk(maker)

    def _send_bulk(self, maker: Maker) -> None:
        if maker.sides:
            ref = self.floor.next_ref(len(maker.sides) // STRIDE)
            self.floor.send(self.address, BulkQuote(ref, maker.name, maker.sides, maker.post_only))
            maker.sides = []
