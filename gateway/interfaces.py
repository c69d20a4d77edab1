"""Every interface of the gateway. Its name is also that of its port."""

from collections.abc import Callable

from strikebook.gateway.access import Door
from strikebook.gateway.feeds.door import FEED_DOOR
from strikebook.gateway.feeds.service import FeedService
from strikebook.gateway.fix.door import FIX_DOOR
from strikebook.gateway.fix.service import FixService
from strikebook.gateway.mei.door import MEI_DOOR
from strikebook.gateway.mei.service import MeiService
from strikebook.gateway.service import Desk, Service

SERVICES: dict[str, Callable[[Desk], Service]] = {
    "fix": FixService,
    "mei": MeiService,
    "retransmission": FeedService,
}
DOORS: dict[str, Door] = {"fix": FIX_DOOR, "mei": MEI_DOOR, "retransmission": FEED_DOOR}
