"""What differs between the options venues. Matching code asks this, and never a venue's name."""

from typing import Final

from msgspec.structs import replace

from strikebook.engine import order_checks, reasons
from strikebook.engine.allocation import Allocation, PriceTime, ProRata
from strikebook.engine.book import MARKET_MAKER, PUBLIC_CUSTOMER, Order
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import ClassSettings


class Rulebook:
    def __init__(self) -> None:
        self.times_in_force = ["day", "ioc"]
        self.has_post_only = False
        self.has_attribution = False
        self.has_auctions = False
        """PRIME and its kin, and complex auctions. Without them, cLEP is only a timer."""
        self.has_legging = False
        self.has_complex_quotes = False
        self.has_complex_tiers = False
        self.has_any_ratio = False
        self.rests_above_zero_legs = False
        """Whether a complex order's book price leaves a cent for each leg that has no bid."""
        self.reviews_net_price = False
        """Whether a net price near the strategy's market keeps its legs from review."""
        self.opens_at_midpoint = False
        self.treats_quotes_as_orders = False
        """They then meet the price checks and price protection, bar a cross while they are
        managed, and outlast a halt."""
        self.keeps_time_when_managed = False
        self.meets_self_at_execution = False
        """Whether a maker's own interest is cancelled only once a trade with it is next."""
        self.uncrosses_at_one_price = False
        self.offsets_risk = False
        """Whether ARM nets purchases against sales, and may reset on a quote."""
        self.judges_legs_nationally = False
        """Whether the NBBO, and not the venue's own market, says that a leg is wide, and sets the
        MSPP when it is crossed."""

    def adapt(self, settings: ClassSettings) -> ClassSettings:
        """Emerald's settings, with this venue's own where its rules give others."""
        return settings

    def defaults(self) -> ClassSettings:
        return self.adapt(ClassSettings())

    def allocation(self, settings: ClassSettings, makers: dict[str, MarketMaker]) -> Allocation:
        if settings.allocation == "pro-rata":
            return ProRata(settings, makers)
        return PriceTime(settings)

    def check_offered(self, order: Order) -> Reason | None:
        """Rule 516: whether the venue has this type of order at all."""
        is_offered = (
            order.tif in self.times_in_force
            and (self.has_post_only or not order.post_only)
            and (self.has_attribution or not order.is_attributable)
        )
        return None if is_offered else reasons.NOT_OFFERED

    def check_price(self, order: Order, settings: ClassSettings) -> Reason | None:
        if order.is_iso or (order.is_equote and not self.treats_quotes_as_orders):
            return None
        if order.is_market:
            return order_checks.check_market_order(order, settings.extended_width)
        return order_checks.check_limit_price(order.home, order.limit)

    def is_protected(self, order: Order) -> bool:
        """Whether price protection applies."""
        return not order.is_iso and (order.origin != MARKET_MAKER or self.treats_quotes_as_orders)

    def may_route(self, order: Order) -> bool:
        """Rule 529(b)(1)."""
        if order.is_iso or order.post_only or order.tif in ("ioc", "aoc"):
            return False
        return order.origin <= PUBLIC_CUSTOMER


class Emerald(Rulebook):
    def __init__(self) -> None:
        super().__init__()
        self.times_in_force += ["gtc", "aoc", "opg"]
        self.has_post_only = True
        self.has_attribution = True
        self.has_auctions = True
        self.has_legging = True
        self.has_complex_quotes = True
        self.has_complex_tiers = True
        self.reviews_net_price = True
        self.offsets_risk = True


class Sapphire(Rulebook):
    def __init__(self) -> None:
        super().__init__()
        self.times_in_force += ["floor", "outcry"]  # Rules 516(k) and 2040
        self.has_any_ratio = True  # Rule 518(a)
        self.rests_above_zero_legs = True  # Rule 518(c)(4)
        self.opens_at_midpoint = True  # Rule 503(b)
        self.treats_quotes_as_orders = True  # Rules 100, 515(c) and 519(a)
        self.keeps_time_when_managed = True  # Rule 515(d)(2)(iv)
        self.meets_self_at_execution = True  # Rule 514(c)
        self.uncrosses_at_one_price = True  # Rule 515.01
        self.judges_legs_nationally = True  # Rule 518.02(a)(1)

    def adapt(self, settings: ClassSettings) -> ClassSettings:
        return replace(settings, allocation="price-time", min_quote_size=1)


RULEBOOKS: Final[dict[str, Rulebook]] = {"emerald": Emerald(), "sapphire": Sapphire()}


def rules_at(venue: str, settings: ClassSettings) -> ClassSettings:
    return RULEBOOKS[venue].adapt(settings) if venue in RULEBOOKS else settings
