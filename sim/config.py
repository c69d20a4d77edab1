"""The configuration of a stress or chaos run, from TOML."""

import re
import tomllib
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta

from strikebook.cluster.errors import BadInput
from strikebook.cluster.plan import Channel, Failover
from strikebook.engine.prices import MILLISECOND, SECOND
from strikebook.engine.settings import (
    ArmSettings,
    ClassSettings,
    Duration,
    OrderLimits,
    Settings,
    VenueSettings,
)
from strikebook.sim import values
from strikebook.sim.market.messages import CLEARING_NUMBERS, Happening, MarketSettings
from strikebook.sim.text_file import read_text

VERSION = 1
MOST_BYTES = 2**20
SLIPS = {
    "[\u2018\u2019\u201c\u201d]": "curly quotation marks must be straight",
    "[\u00a0\u2000-\u200b\u202f\u3000]": "a special space must be a plain one",
    r"= *[0-9]+,[0-9]": "a number takes a decimal point, and _ between thousands",
    r"= *(True|False|TRUE|FALSE)\b": "true and false are in lower case",
    r"= *(?!true|false)([A-Za-z]|[0-9.]+[a-z/])": "text and durations need quotation marks",
    r"^[\w.]+ *:": "a key and its value are joined by =",
}
"""What a line that is not TOML may match, and the likely cause."""

Shards = Annotated[int, Meta(ge=1, le=64)]
Moment = Annotated[Duration, Meta(ge=0, le=24 * 3600 * SECOND)]
Venue = Literal["emerald", "sapphire", "pearl"]
FaultKind = Literal["kill", "freeze", "node", "partition", "disk", "supervisor", "move", "drain"]


class Run(Settings, frozen=True):
    classes: Annotated[int, Meta(ge=0, le=10_000)] = 0
    """0 for the classes of the chain files, or eight without any."""
    messages: Annotated[int, Meta(ge=1, le=10**12)] = 2_000_000
    seed: Annotated[int, Meta(ge=0, le=10**15 - 1)] = 1
    venues: tuple[Venue, ...] = ("emerald",)

    def __post_init__(self) -> None:
        if not self.venues or len(set(self.venues)) < len(self.venues):
            raise ValueError("run.venues must name at least one venue, and none twice")


class Cluster(Settings, frozen=True):
    nodes: Annotated[int, Meta(ge=0, le=1_000)] = 0
    """0 for one embedded node, or all the nodes of the user's cluster."""
    classes_per_actor: Annotated[int, Meta(ge=0, le=10_000)] = 0
    """0 for one each, up to 32 actors a node."""
    participant_actors: Annotated[int, Meta(ge=0, le=1_000)] = 0
    """0 for one to every eight class actors."""
    nbbo_shards: Annotated[int, Meta(ge=0, le=64)] = 0
    """0 for as many as keep each one's snapshot short."""
    router_shards: Shards = 1
    monitor_shards: Shards = 1
    arm_shards: Shards = 1
    channel: Channel = "direct"
    rebalance_every: Moment = 5 * SECOND


class Fault(Settings, frozen=True):
    kind: FaultKind
    at: Moment
    lasts: Moment = 1500 * MILLISECOND
    target: str = ""
    """A class, role or actor; for `node` and `drain`, a node's number. Empty is left to chance."""
    direction: Literal["both", "in", "out"] = "both"
    peer: str = ""
    """The other end of a partition; empty for every other actor."""


class Chaos(Settings, frozen=True):
    count: Annotated[int, Meta(ge=0, le=10_000)] = 0
    """0 for one of each kind."""
    spacing: Annotated[Duration, Meta(ge=MILLISECOND, le=3600 * SECOND)] = 3 * SECOND
    rounds_a_second: Annotated[int, Meta(ge=1, le=10_000)] = 2
    """The least pace of trading while the faults last."""
    overlap: Annotated[float, Meta(ge=0, le=1)] = 0.0
    """The chance that a fault comes while the one before it still lasts."""


class Serve(Settings, frozen=True):
    """Who may connect to a live exchange."""

    members: tuple[str, ...] = ("CLIENT",)
    makers: tuple[str, ...] = ()
    """Each is a registered maker in every class."""

    def __post_init__(self) -> None:
        for name in (*self.members, *self.makers):
            if name in CLEARING_NUMBERS or not re.fullmatch(r"[!-~]{1,64}", name):
                raise ValueError(f"{name!r} is a simulated member, or is not 1 to 64 ASCII signs")


class Config(Settings, frozen=True):
    version: Annotated[int, Meta(ge=1, le=10**6)] = VERSION
    run: Run = Run()
    cluster: Cluster = Cluster()
    failover: Failover = Failover(fsync=False)
    venue: VenueSettings = VenueSettings()
    rules: ClassSettings = ClassSettings(reviewable_trades=1_000)
    limits: OrderLimits = OrderLimits()
    arm: ArmSettings = ArmSettings()
    market: MarketSettings = MarketSettings()
    chaos: Chaos = Chaos()
    serve: Serve = Serve()
    faults: tuple[Fault, ...] = ()
    events: tuple[Happening, ...] = ()


def shipped() -> dict[str, str]:
    """The ready-made configurations: each name, with its path."""
    folder = files("strikebook.configs")
    paths = sorted(str(path) for path in folder.iterdir() if path.name.endswith(".toml"))
    return {Path(path).stem: path for path in paths}


def load(name: str) -> Config:
    """From a file, or else the ready-made configuration of that name."""
    path = name
    if not Path(name).is_file() and Path(name).name == name:
        ready = shipped()
        path = ready.get(name.removesuffix(".toml"), name)
        if path == name and not Path(name).exists():
            raise BadInput(f"{name}: no such file; ready-made configurations: {', '.join(ready)}")
    text = read_text(path, MOST_BYTES)
    try:
        document = tomllib.loads(text, parse_float=Decimal)
        version = document.get("version", VERSION)
        if isinstance(version, int) and version > VERSION:
            raise ValueError(
                f"version {version} needs a newer Strikebook; this one reads {VERSION}"
            )
        return values.override(Config(), document)
    except RecursionError:
        raise BadInput(f"{path}: nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{path}: {error}{_diagnose(text, str(error))}") from None
    except ValueError as error:
        raise BadInput(f"{path}: {error}") from None


def with_options(config: Config, nodes: int | None, **run: int | None) -> Config:
    """A job's options override its configuration. None leaves a setting as it is."""
    tables = {
        "run": {key: value for key, value in run.items() if value is not None},
        "cluster": {} if nodes is None else {"nodes": nodes},
    }
    return values.override(config, tables)


def _diagnose(text: str, complaint: str) -> str:
    """The parser names only a place, and some causes cannot be seen there."""
    place = re.search(r"at line ([0-9]+)", complaint)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].partition("#")[0][:200].strip(" ")
    cause = next((cause for pattern, cause in SLIPS.items() if re.search(pattern, line)), None)
    return f": {cause}, in {values.quoted(line)}" if cause else ""
