"""The audit that suits each venue's classes."""

from strikebook.sim.audit.class_audit import ClassAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.tally import Tally


def audit_for(venue: str, findings: Findings, tally: Tally, symbol: str) -> ClassAudit:
    return ClassAudit(findings, tally, symbol)
