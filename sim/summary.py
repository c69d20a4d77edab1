"""The result of a run, as `--json` prints it and summary.json stores it."""

from msgspec import UNSET, Struct, UnsetType

from strikebook.cluster.runtime import ActorInfo
from strikebook.sim.audit.auditor import Audit
from strikebook.sim.lobster.messages import Replayed

VERSION = 1


class Verdict(Struct):
    passed: bool
    violations: list[str]
    """The first hundred."""


class Outage(Struct):
    kind: str
    target: str
    outage_ms: float
    detail: str = ""


class Summary(Struct, kw_only=True):
    version: int = VERSION
    classes: int = 0
    series: int = 0
    messages: int = 0
    trades: int = 0
    routed: int = 0
    seconds: float = 0
    compiled: bool = False
    digest: str = ""
    audit: Verdict
    runtime: str = ""
    seed: int = 0
    nodes: int = 0
    standby: str = ""
    """Where standbys run, in words."""
    failovers: int = 0
    """How often a machine lost its primary or standby."""
    actors: list[ActorInfo] = []
    faults: list[Outage] | UnsetType = UNSET
    moves: list[Outage] | UnsetType = UNSET
    rebalanced: list[str] | UnsetType = UNSET
    lobster: Replayed | UnsetType = UNSET
    lost: int = 0
    duplicated: int = 0
    seeds: int | UnsetType = UNSET
    repeat: str | UnsetType = UNSET
    """The command that repeats a failed seed."""

    def take(self, audit: Audit) -> None:
        findings = audit.findings
        self.audit = Verdict(findings.count == 0, findings.violations)
        self.lost = findings.lost
        self.duplicated = findings.duplicated
        self.digest = audit.digest.hex()
        for name, total in audit.totals.items():
            setattr(self, name, total)
