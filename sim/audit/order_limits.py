"""Redoes the order monitor's counts: Rules 502, 507, 519A and 519C(b)(1)."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from strikebook.actors.messages import AddMember, Counted, RateExceeded, RateWarning, RestrictGiveUp
from strikebook.engine.prices import SECOND
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.recent import Recent

DAY = 24 * 3600 * SECOND
LONGEST_DELAYS = {False: 90 * DAY, True: 5 * DAY}
"""Of a new restriction; and of a change, by the next business day after a long weekend."""


@dataclass
class Member:
    terms: AddMember
    messages: Recent = field(default_factory=Recent)
    rates: defaultdict[int, Recent] = field(default_factory=lambda: defaultdict(Recent))
    is_engaged: bool = False
    is_blocked: bool = False
    paused_at: int = 0
    paused_for: int = 0


class OrderLimitChecks:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.members: dict[str, Member] = {}
        self.lists: dict[str, list[tuple[int, int, list[str] | None]]] = {}
        """By clearing number: when each list was asked for, by when it must hold, and its names."""
        self.due: Counter[tuple[str, str, str, int]] = Counter()
        """Notices that the counts call for: member, counting, action and limit."""

    def restrict(self, now: int, request: RestrictGiveUp) -> None:
        lists = self.lists.setdefault(request.number, [(0, 0, None)])
        is_change = lists[-1][2] is not None and lists[-1][1] <= now
        delay = 0 if request.at_once else LONGEST_DELAYS[is_change]
        lists.append((now, now + delay, request.authorized))

    def count(self, line: Counted) -> None:
        member = self.members[line.member]
        limit = member.terms.limits.max_orders
        if line.what == "orders" and (member.is_blocked or self._is_engaged(member)):
            self.findings.add("rate monitor", f"an order of {line.member} passed its block")
        if line.what in ("orders", "contracts"):
            self._count_rates(member, line)
        elif line.what == "messages":
            if member.messages.add(line.at, SECOND, line.amount) > limit:
                self.findings.add("message rate", f"{line.member} got past {limit} a second")
        elif line.what == "give-ups":
            if True not in self._may_give_up(member, line):
                self.findings.add("give-up", f"{line.member} gave up {line.about} without leave")
        elif line.what == "refused give-ups":
            if False not in self._may_give_up(member, line):
                self.findings.add("give-up", f"{line.member} was refused {line.about} wrongly")
        elif line.what == "refusals":
            self._check_refusal(member, line)
        else:
            self._control(member, line)

    def notice(self, news: RateWarning) -> None:
        action = news.action if isinstance(news, RateExceeded) else "warn"
        key = (news.member, news.counting, action, news.limit)
        if isinstance(news, RateExceeded):
            # One order can take a count past both marks, and then there is no warning.
            self.due.pop((news.member, news.counting, "warn", news.limit), None)
        if self.due[key] < 1:
            self.findings.add("rate monitor", f"{news.member}'s {news.counting} called for none")
        self.due -= Counter([key])
        self.members[news.member].is_engaged |= action.startswith("block")

    def settle(self) -> None:
        for member, counting, action, limit in self.due:
            self.findings.add("rate monitor", f"{member}'s {counting} missed {action} at {limit}")
        self.due.clear()

    def _is_engaged(self, member: Member) -> bool:
        return member.is_engaged or self.members.get(member.terms.group, member).is_engaged

    def _count_rates(self, member: Member, line: Counted) -> None:
        terms = member.terms
        for name in {terms.member, terms.group, terms.watcher} - {""}:
            owner = self.members[name]
            limits = owner.terms.limits
            for at, extra in enumerate(("", "extra_")):
                rate = getattr(limits, f"rpm_{extra}{line.what}")
                action = getattr(limits, f"rpm_{extra}action")
                applies = name in (terms.member, terms.group) or action == "notify"
                if rate.count and applies and not owner.paused_at:
                    recent = owner.rates[2 * at + (line.what == "orders")]
                    total = recent.add(line.at - owner.paused_for, rate.period, line.amount)
                    before = total - line.amount
                    if before <= rate.count < total:
                        self.due[name, line.what, action, rate.count] += 1
                    if 100 * before < limits.rpm_warning * rate.count <= 100 * total:
                        self.due[name, line.what, "warn", rate.count] += 1

    def _may_give_up(self, member: Member, line: Counted) -> set[bool]:
        """By each list that may be the one in effect."""
        lists = self.lists.get(line.about, [(0, 0, None)])
        settled = max(at for at, (_, holds, _) in enumerate(lists) if holds <= line.at)
        return {
            line.about == member.terms.clearing or names is None or line.member in names
            for _, _, names in lists[settled:]
        }

    def _check_refusal(self, member: Member, line: Counted) -> None:
        limit = member.terms.limits.max_orders
        is_right = {
            "502": 0 < limit <= member.messages.add(line.at, SECOND, 0),
            "519A(a)": self._is_engaged(member),
            "519C(b)": member.is_blocked,
        }
        if not is_right.get(line.about, True):
            self.findings.add("refusal", f"nothing called for {line.member}'s by {line.about}")

    def _control(self, member: Member, line: Counted) -> None:
        if line.what == "reset":
            member.is_engaged = member.is_blocked = False
        if line.what in ("reset", "clear"):
            member.rates.clear()
        elif line.what == "block":
            member.is_blocked = True
        elif line.what == "pause":
            member.paused_at = member.paused_at or line.at
        elif member.paused_at:
            member.paused_for += line.at - member.paused_at
            member.paused_at = 0
