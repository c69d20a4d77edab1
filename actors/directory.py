"""Who is where: the address of each role of a venue."""

from zlib import crc32

from msgspec import Struct
from msgspec.structs import force_setattr, replace

STOCK_VENUE = "pearl"


class Directory(Struct, frozen=True):
    venue: str
    outside: str
    """Where a class's members and away markets are. `{symbol}` and `{venue}` stand for its own."""
    control: str
    """Who owns the clock, and hears of venue-wide events."""
    nbbo_shards: int = 1
    router_shards: int = 1
    monitor_shards: int = 1
    arm_shards: int = 1
    shared_ids: bool = False
    """Whether an order ID is unique across members, as in a scenario, and not only within one."""
    keeps_v1_rules: bool = True
    """Only dates a plan that names no edition: format 1 lacks it, and format 2 has it false."""
    venues: tuple[str, ...] = ()
    """All of the cluster's venues, where they speak to each other directly. They list the same
    classes and series, and have the same shards."""
    edition: int = 0
    """Of the rules. Every new plan gives `EDITION`."""

    def __post_init__(self) -> None:
        if not self.edition:
            force_setattr(self, "edition", 1 if self.keeps_v1_rules else 2)

    def at(self, venue: str) -> "Directory":
        return replace(self, venue=venue)

    def everywhere(self) -> list["Directory"]:
        return [self.at(venue) for venue in self.venues or (self.venue,)]

    def primary_markets(self) -> list["Directory"]:
        """Who hears the news of a stock. Options venues hear it from a stock venue, if any."""
        return [self.at(STOCK_VENUE)] if STOCK_VENUE in self.venues else self.everywhere()

    def lists_stocks(self) -> bool:
        return self.venue == STOCK_VENUE

    def option_venues(self) -> list["Directory"]:
        """Apart from this one."""
        return [self.at(venue) for venue in self.venues if venue not in (self.venue, STOCK_VENUE)]

    def address(self, role: str, name: str | int) -> str:
        return f"{self.venue}.{role}.{name}"

    def option_class(self, symbol: str) -> str:
        return self.address("class", symbol)

    def symbol_of(self, address: str) -> str:
        return address.split(".", 2)[2]

    def outside_of(self, symbol: str) -> str:
        return self.outside.format(symbol=symbol, venue=self.venue)

    def nbbo(self, symbol: str) -> str:
        return self._shard("nbbo", symbol)

    def router(self, symbol: str) -> str:
        return self._shard("router", symbol)

    def monitor(self, member: str) -> str:
        return self._shard("order-monitor", member)

    def arm(self, member: str) -> str:
        return self._shard("arm", member)

    def halts(self) -> str:
        return self.address("halts", 0)

    def shard_counts(self) -> dict[str, int]:
        return {
            "nbbo": self.nbbo_shards,
            "router": self.router_shards,
            "order-monitor": self.monitor_shards,
            "arm": self.arm_shards,
            "halts": 1,
        }

    def shards(self, role: str) -> list[str]:
        return [self.address(role, shard) for shard in range(self.shard_counts()[role])]

    def _shard(self, role: str, key: str) -> str:
        return self.address(role, crc32(key.encode()) % self.shard_counts()[role])


def venue_of(address: str) -> str:
    return address.partition(".")[0]


def class_at(address: str) -> str:
    """Empty for any other role."""
    return address.split(".", 2)[2] if ".class." in address else ""
