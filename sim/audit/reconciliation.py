"""The auditor's check of a class's statement against its members' own records."""

from strikebook.engine.events import Statement
from strikebook.sim.audit.ledger import Findings, OrderRecord, QuoteRecords


def reconcile(
    statement: Statement,
    orders: dict[str, OrderRecord],
    quotes: dict[str, QuoteRecords],
    findings: Findings,
) -> None:
    """What the members believe to be open must be just what the class holds."""
    believed = {key: order.here + order.routed for key, order in orders.items()}
    stated = {f"{member} {id}": leaves for member, id, leaves in statement.orders}
    for member, own in quotes.items():
        for slot, size in enumerate(own.sizes):
            if size > 0:
                believed[f"{member} quote {slot}"] = size
    for member, sides in statement.quotes.items():
        for at in range(0, len(sides), 2):
            stated[f"{member} quote {sides[at]}"] = sides[at + 1]
    for key in sorted(believed.keys() | stated.keys()):
        ours, theirs = believed.get(key, 0), stated.get(key, 0)
        text = f"{key} has {ours} open by its own record, and {theirs} at the exchange"
        if ours > theirs:
            findings.add_lost("statement", text)
        elif ours < theirs:
            findings.add_duplicated("statement", text)
