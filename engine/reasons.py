"""Why something is rejected, cancelled or removed, with the rule that decides it."""

from typing import Final


class Reason:
    def __init__(self, rule: str, text: str) -> None:
        self.rule = rule
        self.text = text


UNKNOWN_MEMBER: Final = Reason("500", "not a member")
UNKNOWN_SERIES: Final = Reason("513(a)", "no such series, or no such side")
BAD_ID: Final = Reason("513(a)", "an ID has 1 to 64 characters")
REUSED_ID: Final = Reason("513(a)", "this ID was used before")
UNKNOWN_ORDER: Final = Reason("513(a)", "no open order has this ID")
BAD_SIZE: Final = Reason("516", "size must be 1 to 999,999 contracts")
BAD_PRICE: Final = Reason("510(a)", "price is not a valid increment between 0 and $100,000")
BAD_PROTECTION: Final = Reason("515(c)(1)", "price protection is outside the allowed range")

NO_AUCTION: Final = Reason("516(b)(2)", "an AOC order needs an auction in progress")
IOC_WHILE_CLOSED: Final = Reason("516(c)", "an IOC is not valid while the class is not trading")
ISO_WHILE_CLOSED: Final = Reason("516(f)", "an ISO is not valid while the class is not trading")
ISO_WITHOUT_LIMIT: Final = Reason("516(f)", "an ISO needs a limit price")
OPG_WHILE_OPEN: Final = Reason("516(h)", "an OPG order is valid only for an opening")
POST_ONLY_TYPE: Final = Reason("516(m)", "post-only needs a day limit order that is no ISO")
MAKER_ORDER_TYPE: Final = Reason("605", "a market maker may send no market or GTC order")

ZERO_BID: Final = Reason("519(a)(1)(v)", "no bid, and no offer within the sell threshold")
ZERO_BID_REMAINDER: Final = Reason("519(a)(1)(vi)", "no bid is left, above the sell threshold")
WIDE_MARKET: Final = Reason("519(a)(2)", "the NBBO is $5.00 wide or more")
BUY_THROUGH_NBBO: Final = Reason("519(a)(3)", "priced too far above the national best offer")
SELL_THROUGH_NBBO: Final = Reason("519(a)(4)", "priced too far below the national best bid")
ORDER_SIZE: Final = Reason("519(b)", "larger than the member's maximum order size")
OPEN_ORDERS: Final = Reason("519(c)", "the member has its maximum of open orders")
OPEN_CONTRACTS: Final = Reason("519(d)", "would pass the member's maximum of open contracts")

REQUESTED: Final = Reason("516", "cancelled by the member")
CANCEL_PENDING: Final = Reason("529(b)", "a cancel is already waiting for a route to finish")
REPLACE_PENDING: Final = Reason("529(b)", "a replace is already waiting for a route to finish")
ALREADY_FILLED: Final = Reason("516", "the new size would leave nothing open")
IOC_REMAINDER: Final = Reason("515(e)", "not executable on receipt")
ISO_REMAINDER: Final = Reason("515(g)", "not executable on receipt")
OPG_REMAINDER: Final = Reason("516(h)", "not executed in the opening")
NO_MARKET: Final = Reason("516(a)", "nothing is left for a market order to trade with")
PRICE_PROTECTION: Final = Reason("515(c)(1)", "reached its price protection limit")
PROTECTED_AT_HALT: Final = Reason("515.04", "managed inside its price protection limit at a halt")
SELF_TRADE: Final = Reason("514(f)(2)", "locked or crossed by the same market maker")
LOCKS_MANAGED_ORDER: Final = Reason("515(c)(1)(ii)(C)2", "post-only would lock a managed order")
LOCKS_MANAGED_MAKER: Final = Reason("515(d)(3)(ii)", "post-only would lock managed maker interest")

NOT_APPOINTED: Final = Reason("604(a)", "not a market maker appointed to this class")
QUOTE_SIZE: Final = Reason("604(b)(2)", "size is below the class's minimum or above 999,999")
BAD_BULK: Final = Reason("517(a)(1)", "a bulk quote holds 1 to 50 whole sides")
REPLACEMENT_REJECTED: Final = Reason("517.02", "its replacement was rejected")
ARM_ENGAGED: Final = Reason("612(b)(1)", "ARM is engaged; re-enter to quote again")
PURGED_BY_HALT: Final = Reason("504(a)", "a halt purged the quotes; re-enter to quote again")
