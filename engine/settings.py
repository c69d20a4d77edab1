"""What the exchange and its members may configure, each within the range that its rule allows.

These records are stored in journals and snapshots by field name. Add fields with defaults; never
rename or remove one.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from strikebook.engine.prices import CENT, DOLLAR, MAX_PRICE, MAX_QTY, MILLISECOND, SECOND

Price = Annotated[int, Meta(title="price")]
Duration = Annotated[int, Meta(title="duration")]
Percent = Annotated[int, Meta(ge=0, le=100)]
Overlay = Literal["customer", "primary", "directed", "turner"]
Role = Literal["plmm", "lmm", "rmm"]


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    """A record that users write, in a scenario or a configuration."""


class Rate(Settings, frozen=True):
    """A count within a period, written `3/10s`. A count of 0 is `off`."""

    count: Annotated[int, Meta(ge=0, le=10**12)] = 0
    period: Annotated[Duration, Meta(ge=SECOND, le=24_300 * SECOND)] = SECOND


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
    late_close: bool = False
    put_variance: Annotated[Price, Meta(ge=0, le=MAX_PRICE)] = 10 * CENT
    route_timer: Annotated[Duration, Meta(ge=MILLISECOND, le=SECOND)] = 500 * MILLISECOND
    imbalance_timer: Annotated[Duration, Meta(ge=MILLISECOND, le=3 * SECOND)] = SECOND
    imbalance_repeats: Annotated[int, Meta(ge=0, le=3)] = 3
    quality_width: Annotated[Price, Meta(ge=0, le=MAX_PRICE)] = 5 * DOLLAR
    min_prime_size: Annotated[int, Meta(ge=0, le=MAX_QTY)] = 1
    """0 makes the class ineligible for PRIME and solicitation."""
    min_solicitation_size: Annotated[int, Meta(ge=500, le=MAX_QTY)] = 500
    auction_period: Annotated[Duration, Meta(ge=100 * MILLISECOND, le=SECOND)] = 100 * MILLISECOND
    reviewable_trades: Annotated[int, Meta(ge=0, le=10_000_000)] = 1_000_000
    max_legs: Annotated[int, Meta(ge=0, le=8)] = 8
    """Under 2, the class takes no complex orders."""
    max_strategies: Annotated[int, Meta(ge=1, le=1_000_000)] = 10_000
    legging_legs: Annotated[int, Meta(ge=2, le=3)] = 3
    derived_orders: bool = True
    complex_quotes: bool = True
    complex_auctions: bool = True
    complex_auction_period: Annotated[Duration, Meta(ge=MILLISECOND, le=500 * MILLISECOND)] = (
        200 * MILLISECOND
    )
    complex_auction_gap: Annotated[Duration, Meta(ge=0, le=3600 * SECOND)] = 0
    clep_period: Annotated[Duration, Meta(ge=100 * MILLISECOND, le=5 * SECOND)] = 100 * MILLISECOND
    cprime_period: Annotated[Duration, Meta(ge=100 * MILLISECOND, le=SECOND)] = 100 * MILLISECOND
    iip: Percent = 70
    urip: Percent = 70
    rip: Percent = 70
    mpc: Annotated[Price, Meta(ge=0, le=DOLLAR)] = 25 * CENT
    cmom: Annotated[Price, Meta(ge=0, le=250 * CENT)] = 250 * CENT
    mspp: Annotated[Price, Meta(ge=0, le=100 * DOLLAR)] = 250 * CENT
    spread_variance: Annotated[Price, Meta(ge=0, le=MAX_PRICE)] = 10 * CENT
    parity_variance: Annotated[Price, Meta(ge=0, le=50 * CENT)] = 10 * CENT
    opening_away_markets: Annotated[int, Meta(ge=0, le=100)] = 1
    opening_makers: Annotated[int, Meta(ge=0, le=100)] = 0
    opening_exchanges: Annotated[int, Meta(ge=1, le=100)] = 2
    floor_guarantee_size: Annotated[int, Meta(ge=50, le=MAX_QTY)] = 50

    def __post_init__(self) -> None:
        if any(p % CENT for p in (self.mpc, self.mspp, self.spread_variance, self.parity_variance)):
            raise ValueError("mpc, mspp, spread_variance and parity_variance are in whole cents")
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
    opening_pause: Annotated[Duration, Meta(ge=0, le=500 * MILLISECOND)] = 500 * MILLISECOND
    self_help_after: Annotated[Duration, Meta(ge=MILLISECOND, le=60 * SECOND)] = SECOND


class OrderLimits(Settings, frozen=True):
    """Rules 502, 519, 519A and 532: a member's firm-wide settings."""

    max_order_size: Annotated[int, Meta(ge=1, le=MAX_QTY)] = 10_000
    max_open_orders: Annotated[int, Meta(ge=1, le=10_000_000)] = 30_000
    max_open_contracts: Annotated[int, Meta(ge=1, le=10**12)] = 1_000_000
    sell_threshold: Annotated[Price, Meta(ge=0, le=MAX_PRICE)] = 10 * CENT
    protection_override: bool = False
    max_orders: Annotated[int, Meta(ge=0, le=10**9)] = 0
    """Rule 502: orders and replaces a second; 0 for no limit."""
    rpm_orders: Rate = Rate(100_000)
    rpm_contracts: Rate = Rate(10_000_000)
    rpm_action: Literal["block", "block-cancel"] = "block"
    rpm_extra_orders: Rate = Rate()
    rpm_extra_contracts: Rate = Rate()
    rpm_extra_action: Literal["block", "block-cancel", "notify"] = "notify"
    rpm_warning: Annotated[int, Meta(ge=0, le=100)] = 0
    """The percentage of a rate at which to warn; 0 for never."""
    max_complex_size: Annotated[int, Meta(ge=0, le=MAX_QTY)] = 0
    max_complex_orders: Annotated[int, Meta(ge=0, le=10_000_000)] = 0
    max_complex_contracts: Annotated[int, Meta(ge=0, le=10**12)] = 0
    """Rule 518.06(b)-(d). Each is counted apart from its simple limit, and 0 copies its value."""

    def __post_init__(self) -> None:
        for rate in (self.rpm_orders, self.rpm_contracts):
            if rate.count == 0 or rate.period > 10 * SECOND:
                raise ValueError(
                    "rpm_orders and rpm_contracts each need a rate over 1s to 10s (Rule 519A(b))"
                )


class ArmSettings(Settings, frozen=True):
    """Rule 612: a market maker's settings for a class."""

    arm_percent: Annotated[int, Meta(ge=1, le=65_535)] = 105
    arm_period: Annotated[Duration, Meta(ge=MILLISECOND, le=15 * SECOND)] = SECOND
    arm_reset_on_quote: bool = True
    arm2_triggers: Rate = Rate()
    arm2_classes: Rate = Rate()
    ssp: bool = False
    max_quotes: Annotated[int, Meta(ge=0, le=10**9)] = 0
    """Rule 502: quote sides a second, across classes; 0 for no limit."""

    def __post_init__(self) -> None:
        if self.arm2_triggers.count and not 3 <= self.arm2_triggers.count <= 99:
            raise ValueError("arm2_triggers must count 3 to 99 triggers (Rule 612.02(a))")
