"""Redoes the ARM actor's counts: Rules 502, 519C(b)(2) and 612.02(a)-(b)."""

from collections import defaultdict
from dataclasses import dataclass, field

from strikebook.actors.messages import ArmLocked, Counted
from strikebook.engine.prices import SECOND
from strikebook.engine.settings import ArmSettings
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.recent import Recent


@dataclass
class Maker:
    settings: dict[str, ArmSettings] = field(default_factory=dict)
    """By class, as are the next two."""
    triggers: defaultdict[str, Recent] = field(default_factory=lambda: defaultdict(Recent))
    triggered_at: dict[str, int] = field(default_factory=dict)
    locked: set[str] = field(default_factory=set)
    quotes: Recent = field(default_factory=Recent)
    throttled_until: int = 0


class MakerLimitChecks:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.makers: defaultdict[str, Maker] = defaultdict(Maker)
        self.locks_due: dict[str, tuple[str, set[str]]] = {}
        self.throttles_due: set[str] = set()

    def count(self, line: Counted) -> None:
        maker = self.makers[line.member]
        if line.what == "triggers":
            self._trigger(maker, line)
        elif line.what == "reentries":
            if line.about in maker.locked:
                self.findings.add("lock", f"{line.member} re-entered {line.about} while locked")
        elif line.what == "quotes":
            total = maker.quotes.add(line.at, SECOND, line.amount)
            limit = maker.settings[line.about].max_quotes
            if 0 < limit <= total and maker.throttled_until <= line.at:
                self.throttles_due.add(line.member)
        elif line.what == "throttle":
            if line.member not in self.throttles_due:
                self.findings.add("message rate", f"{line.member} was throttled under its limit")
            self.throttles_due.discard(line.member)
            maker.throttled_until = int(line.about)
        else:
            maker.locked.clear()
            maker.triggers.clear()
            maker.triggered_at.clear()

    def notice(self, news: ArmLocked) -> None:
        is_requested = news.rule == "519C(b)"
        if not is_requested and self.locks_due.pop(news.member, 0) != (news.rule, {*news.classes}):
            self.findings.add("lock", f"{news.member}'s triggers did not call for {news.rule}")
        self.makers[news.member].locked.update(news.classes)

    def settle(self) -> None:
        for member, (rule, _) in self.locks_due.items():
            self.findings.add("lock", f"{member}'s triggers called for {rule}, which did not come")
        for member in sorted(self.throttles_due):
            self.findings.add("message rate", f"{member} quoted past its limit unthrottled")
        self.locks_due.clear()
        self.throttles_due.clear()

    def _trigger(self, maker: Maker, line: Counted) -> None:
        symbol = line.about
        settings = maker.settings[symbol]
        in_class, in_firm = settings.arm2_triggers, settings.arm2_classes
        maker.triggered_at[symbol] = line.at
        classes = sum(line.at - at < in_firm.period for at in maker.triggered_at.values())
        if 0 < in_firm.count <= classes:
            rule, symbols = "612.02(b)", {*maker.settings}
        elif 0 < in_class.count <= maker.triggers[symbol].add(line.at, in_class.period, 1):
            rule, symbols = "612.02(a)", {symbol}
        else:
            return
        if symbols - maker.locked:
            self.locks_due[line.member] = (rule, symbols - maker.locked)
