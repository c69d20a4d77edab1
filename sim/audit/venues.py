"""The audit that suits each venue's classes."""

from strikebook.actors.directory import STOCK_VENUE
from strikebook.sim.audit.class_audit import ClassAudit
from strikebook.sim.audit.ledger import Findings
from strikebook.sim.audit.stock_audit import StockAudit
from strikebook.sim.audit.tally import Tally


def audit_for(venue: str, findings: Findings, tally: Tally, symbol: str) -> ClassAudit:
    if venue == STOCK_VENUE:
        return StockAudit(findings, symbol)
    return ClassAudit(findings, tally, symbol)
