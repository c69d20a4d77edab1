"""The orders behind a FIX client's own name for one. Only the gateway knows a ClOrdID."""

from strikebook.cluster.disk import Disk
from strikebook.cluster.history import History
from strikebook.cluster.plan import Plan
from strikebook.cluster.replica import Replica
from strikebook.gateway.fix.service import FixService
from strikebook.gateway.machine import Gateway
from strikebook.gateway.messages import GATEWAY
from strikebook.sim import catalog


def orders_named(disk: Disk, plan: Plan, name: str, tail: bytes) -> list[tuple[str, str, str]]:
    """The venue, member and ID of each. `name` is ClOrdID or MEMBER:ClOrdID, ending in `tail`."""
    history = History(disk, plan, GATEWAY)
    mentions = {e.position for e in history if any(tail + b"\x01" in p for _, p in e.inputs)}
    last = max(mentions, default=0)
    replica = Replica(plan.machines[GATEWAY], catalog.build)
    assert isinstance(replica.machine, Gateway)
    fix = replica.machine.services["fix"]
    assert isinstance(fix, FixService)
    found: dict[tuple[str, str, str], None] = {}
    for entry in history:
        if entry.position > last:
            break
        replica.follow(entry)
        # It forgets the names of old orders, so it is asked just after each mention.
        for venue, accounts in fix.state.accounts.items() if entry.position in mentions else ():
            for member, account in accounts.items():
                if id := account.blotter.ids.get(name.removeprefix(f"{member}:")):
                    found[venue, member, id] = None
    return list(found)
