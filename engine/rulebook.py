"""What differs between venues. The matching code asks the rulebook and never the venue's name."""

from typing import Final

from strikebook.engine import order_checks
from strikebook.engine.allocation import Allocation, PriceTime, ProRata
from strikebook.engine.book import MARKET_MAKER, PUBLIC_CUSTOMER, Order
from strikebook.engine.market_maker import MarketMaker
from strikebook.engine.reasons import Reason
from strikebook.engine.settings import ClassSettings


class Rulebook:
    def defaults(self) -> ClassSettings:
        raise NotImplementedError

    def allocation(self, settings: ClassSettings, makers: dict[str, MarketMaker]) -> Allocation:
        raise NotImplementedError

    def check_type(self, order: Order, takes_responses: bool) -> Reason | None:
        raise NotImplementedError

    def check_price(self, order: Order, settings: ClassSettings) -> Reason | None:
        raise NotImplementedError

    def is_protected(self, order: Order) -> bool:
        """Whether price protection applies."""
        raise NotImplementedError

    def may_route(self, order: Order) -> bool:
        raise NotImplementedError


class Emerald(Rulebook):
    def defaults(self) -> ClassSettings:
        return ClassSettings()

    def allocation(self, settings: ClassSettings, makers: dict[str, MarketMaker]) -> Allocation:
        return (
            ProRata(settings, makers) if settings.allocation == "pro-rata" else PriceTime(settings)
        )

    def check_type(self, order: Order, takes_responses: bool) -> Reason | None:
        return order_checks.check_type(order, takes_responses)

    def check_price(self, order: Order, settings: ClassSettings) -> Reason | None:
        if order.is_iso or order.is_equote:
            return None
        if order.is_market:
            return order_checks.check_market_order(order, settings.extended_width)
        return order_checks.check_limit_price(order)

    def is_protected(self, order: Order) -> bool:
        """Rule 515(c)(1)."""
        return order.origin != MARKET_MAKER and not order.is_iso

    def may_route(self, order: Order) -> bool:
        """Rule 529(b)(1)."""
        if order.is_iso or order.post_only or order.tif in ("ioc", "aoc"):
            return False
        return order.origin <= PUBLIC_CUSTOMER


RULEBOOKS: Final[dict[str, Rulebook]] = {"emerald": Emerald(), "sapphire": Emerald()}
