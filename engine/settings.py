"""What the exchange and its members may configure, each within the range that its rule allows.

These records are stored in journals and snapshots by field name. Add fields with defaults; never
rename or remove one.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from strikebook.engine.prices import CENT, DOLLAR, MAX_PRICE, MAX_QTY, MILLISECOND, SECOND

Price = Annotated[int, Meta(title="price")]
Duration = Annotated[int, Meta(title="duration")]
Overlay = Literal["customer", "primary", "directed", "turner"]
Role = Literal["plmm", "lmm", "rmm"]


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    """A record that users write, in a scenario or a configuration."""


class ClassSettings(Settings, frozen=True):
    ticks: Literal["penny", "all-penny", "nickel"] = "penny"
    allocation: Literal["pro-rata", "price-time"] = "pro-rata"
    overlays: tuple[Overlay, ...] = ("customer", "primary", "directed")
    turner_percent: Annotated[int, Meta(ge=1, le=100)] = 100
    price_protection: Annotated[int, Meta(ge=1, le=5)] = 5
    min_price_protection: Annotated[int, Meta(ge=0, le=20)] = 0
    max_price_protection: Annotated[int, Meta(ge=0, le=20)] = 20
    quote_width: Annotated[Price, Meta(ge=CENT, le=MAX_PRICE)] = 5 * DOLLAR
    min_quote_size: Annotated[int, Meta(ge=1, le=MAX_QTY)] = 10
    min_equote_size: Annotated[int, Meta(ge=1, le=MAX_QTY)] = 1
    size_update_percent: Annotated[int, Meta(ge=10, le=20)] = 10
    extended_width: bool = False

    def __post_init__(self) -> None:
        overlays = set(self.overlays)
        if "turner" in overlays and len(overlays) > 1:
            raise ValueError("the turner overlay excludes every other overlay (Rule 514(d)(2))")
        if overlays & {"primary", "directed"} and "customer" not in overlays:
            raise ValueError("an entitlement needs the customer overlay too (Rule 514(i)(3))")
        if not self.min_price_protection <= self.price_protection <= self.max_price_protection:
            raise ValueError(
                "price_protection must lie between min_price_protection and max_price_protection"
            )


class VenueSettings(Settings, frozen=True):
    reopening_delay: Annotated[Duration, Meta(ge=5 * SECOND, le=20 * SECOND)] = 5 * SECOND
    self_help_after: Annotated[Duration, Meta(ge=MILLISECOND, le=60 * SECOND)] = SECOND


class OrderLimits(Settings, frozen=True):
    """Rule 519: a member's firm-wide settings."""

    max_order_size: Annotated[int, Meta(ge=1, le=MAX_QTY)] = 10_000
    max_open_orders: Annotated[int, Meta(ge=1, le=10_000_000)] = 30_000
    max_open_contracts: Annotated[int, Meta(ge=1, le=10**12)] = 1_000_000
    sell_threshold: Annotated[Price, Meta(ge=0, le=MAX_PRICE)] = 10 * CENT


class ArmSettings(Settings, frozen=True):
    """Rule 612: a market maker's settings for a class."""

    arm_percent: Annotated[int, Meta(ge=1, le=65_535)] = 105
    arm_period: Annotated[Duration, Meta(ge=MILLISECOND, le=15 * SECOND)] = SECOND
    arm_reset_on_quote: bool = True
