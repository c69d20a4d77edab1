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

NOT_OFFERED: Final = Reason("516", "this venue has no such type of order")
NO_AUCTION: Final = Reason("516(b)(2)", "AOC needs an auction or an opening timer")
IOC_WHILE_CLOSED: Final = Reason("516(c)", "an IOC is not valid while the class is not trading")
ISO_WHILE_CLOSED: Final = Reason("516(f)", "an ISO is not valid while the class is not trading")
ISO_WITHOUT_LIMIT: Final = Reason("516(f)", "an ISO needs a limit price")
OPG_WHILE_OPEN: Final = Reason("516(h)", "an OPG order is valid only for an opening")
POST_ONLY_TYPE: Final = Reason("516(m)", "post-only needs a day limit order that is no ISO")
OUTCRY_WITHOUT_PRICE: Final = Reason("2040.08", "a bid or offer in the crowd needs a price")
MAKER_ORDER_TYPE: Final = Reason("605", "a market maker may send no market or GTC order")

ZERO_BID: Final = Reason("519(a)(1)(v)", "no bid, and no offer within the sell threshold")
ZERO_BID_REMAINDER: Final = Reason("519(a)(1)(vi)", "no bid is left, above the sell threshold")
WIDE_MARKET: Final = Reason("519(a)(2)", "the NBBO is $5.00 wide or more")
BUY_THROUGH_NBBO: Final = Reason("519(a)(3)", "priced too far above the national best offer")
SELL_THROUGH_NBBO: Final = Reason("519(a)(4)", "priced too far below the national best bid")
ORDER_SIZE: Final = Reason("519(b)", "larger than the member's maximum order size")
OPEN_ORDERS: Final = Reason("519(c)", "the member has its maximum of open orders")
OPEN_CONTRACTS: Final = Reason("519(d)", "would pass the member's maximum of open contracts")

MARKET_CLOSED: Final = Reason("501", "the market is closed")
DAY_ENDED: Final = Reason("501", "the trading day has ended")
SERIES_EXPIRED: Final = Reason("516(l)", "the series has expired")
AOC_REMAINDER: Final = Reason("516(b)(2)", "the process that it answered has ended")
CLASS_WAITING: Final = Reason("503", "the class is halted, or waits for its stock to open")
OPENING_IN_LIMIT_STATE: Final = Reason("530", "no series opens in a limit or straddle state")
CROSSED_ABBO: Final = Reason("503", "the away markets are crossed")
CROSSES_AT_OPENING: Final = Reason("503(f)(1)", "not routable, and crosses an away market")
IMBALANCE_REMAINDER: Final = Reason("503(f)(2)(vii)(B)5", "unfilled, and through the opening price")
LIMIT_STATE: Final = Reason("530(d)(2)", "no market orders in a limit or straddle state")
ABOVE_PUT_VALUE: Final = Reason("532(a)(1)", "priced above the put's strike and variance")
MESSAGE_RATE: Final = Reason("502", "more messages in a second than the member's permit allows")
RATE_MONITOR: Final = Reason("519A(a)", "a rate monitor is engaged until it is reset")
MASS_CANCEL: Final = Reason("519C(a)", "mass cancel")
MEMBER_BLOCKED: Final = Reason("519C(b)", "blocked at the member's request until it is reset")
GIVE_UP: Final = Reason("507(c)", "not authorized to give up this clearing number")

PAIRED_WHILE_CLOSED: Final = Reason("516", "a paired order needs a series that is trading")
PAIRED_IS_FIRM: Final = Reason("515A(a)(2)(i)(A)", "an auction's own orders cannot be changed")
AUCTION_RUNNING: Final = Reason("515A(a)(2)", "an auction is in progress in this series")
AUCTION_REMAINDER: Final = Reason("515A", "not executed in the auction")
SMALL_QCC: Final = Reason("516(j)", "a QCC needs 1,000 contracts")
CROSS_AND_MANAGED: Final = Reason("515(h)", "a managed order is on the book")
CROSS_OUTSIDE_NBBO: Final = Reason("515(h)", "priced outside the NBBO")
CROSS_AT_CUSTOMER: Final = Reason("515(h)", "a Priority Customer order rests at this price")
LOCKED_MARKET: Final = Reason("515A.09", "the market is locked or crossed")
MANAGED_ON_SAME_SIDE: Final = Reason("515A.08", "managed interest is on the agency order's side")
SMALL_SOLICITATION: Final = Reason("515A(b)(1)(i)", "below the class's least solicitation size")
NOT_FOR_PRIME: Final = Reason("515A(a)(1)(i)", "this class, or this size, is not eligible")
MAKER_AS_CONTRA: Final = Reason("515A.04", "the contra is for a market maker in this class")
PENNY_WIDE: Final = Reason("515A(a)(1)(iii)", "under 50 contracts, with the NBBO a cent wide")
STOP_OUTSIDE_NBBO: Final = Reason("515A(a)(1)(ii)", "the stop price is outside the NBBO")
STOP_AT_AN_ORDER: Final = Reason(
    "515A(a)(2)(i)(A)", "the stop price must improve on a resting order"
)
BAD_MATCH_LIMIT: Final = Reason("515A(a)(2)(i)(A)", "the auto-match limit is worse than the stop")
RESPONSE_SIDE: Final = Reason("515A(a)(2)(i)(D)", "a response must oppose the agency order")
RESPONSE_PRICE: Final = Reason("515A(a)(2)(i)(D)", "worse than the initiating price")
POST_ONLY_IN_SOLICITATION: Final = Reason("515A(b)(1)(iv)", "post-only during a solicitation")

REQUESTED: Final = Reason("516", "cancelled by the member")
CANCEL_PENDING: Final = Reason("529(b)", "a cancel is already waiting for a route to finish")
REPLACE_PENDING: Final = Reason("529(b)", "a replace is already waiting for a route to finish")
ALREADY_FILLED: Final = Reason("516", "the new size would leave nothing open")
IOC_REMAINDER: Final = Reason("515(e)", "not executable on receipt")
ISO_REMAINDER: Final = Reason("515(g)", "not executable on receipt")
OPG_REMAINDER: Final = Reason("516(h)", "not executed in the opening")
NO_MARKET: Final = Reason("516(a)", "nothing is left for a market order to trade with")
PRICE_PROTECTION: Final = Reason("515(c)(1)", "reached its price protection limit")
PROTECTED_AT_HALT: Final = Reason("515.04", "held back by price protection as trading stops")
SELF_TRADE: Final = Reason("514(f)(2)", "locked or crossed by the same market maker")
LOCKS_MANAGED_ORDER: Final = Reason("515(c)(1)(ii)(C)2", "post-only would lock a managed order")
LOCKS_MANAGED_MAKER: Final = Reason("515(d)(3)(ii)", "post-only would lock managed maker interest")

NOT_APPOINTED: Final = Reason("604(a)", "not a market maker appointed to this class")
QUOTE_SIZE: Final = Reason("604(b)(2)", "size is below the class's minimum or above 999,999")
BAD_BULK: Final = Reason("517(a)(1)", "a bulk quote holds 1 to 50 whole sides")
REPLACEMENT_REJECTED: Final = Reason("517.02", "its replacement was rejected")
ARM_ENGAGED: Final = Reason("612(b)(1)", "ARM is engaged; re-enter to quote again")
PURGED_BY_HALT: Final = Reason("504(a)", "a halt purged the quotes; re-enter to quote again")
CLASS_LOCKED: Final = Reason("612.02(a)", "ARM engaged too often in this class; it needs a reset")
FIRM_LOCKED: Final = Reason("612.02(b)", "ARM engaged in too many classes; it needs a reset")
SIDE_BLOCKED: Final = Reason("612.02(c)", "single side protection is engaged until it is reset")

LEG_COUNT: Final = Reason(
    "518(a)(5)", "a strategy has 2 different legs or more, to the class's limit"
)
FOREIGN_LEG: Final = Reason("518(a)(5)", "each leg must be a series of one class, or its stock")
LEG_SIZE: Final = Reason(
    "518(a)(5)", "a ratio is 1 to 100, or to 10,000 shares, times a common factor of up to 10,000"
)
LEG_RATIO: Final = Reason("518(a)(5)", "options must be within 3:1 of each other, and 8:1 of stock")
STOCK_UNHEDGED: Final = Reason("518(a)(5)", "no option leg is on the other side from the stock")
TOO_MANY_STRATEGIES: Final = Reason("518(a)(6)", "the class has its maximum of strategies")
COMPLEX_TYPE: Final = Reason("518(b)", "this type or instruction is not available for a strategy")
COMPLEX_IOC_REMAINDER: Final = Reason("518(b)(4)", "not executable on receipt")
NOT_FOR_AUCTION: Final = Reason("518(b)(9)", "not eligible for an auction on arrival")
COMPLEX_INCREMENT: Final = Reason(
    "518(c)(1)", "in lowest terms, a net price is in cents ($0.0001 with stock) and under $100,000"
)
NO_LEG_PRICES: Final = Reason("518(c)(1)", "no permitted leg prices add up to the net price")
COMPLEX_AUCTION_REMAINDER: Final = Reason("518(d)", "not executed in the auction")
UNMARKED_STOCK: Final = Reason("518.01(b)", "a sale of stock must be marked long, short or exempt")
BELOW_PARITY: Final = Reason("518.01(g)", "priced below the parity protected price")
QUOTE_REPLACED: Final = Reason("518.02(a)(1)", "replaced or withdrawn")
NO_COMPLEX_QUOTES: Final = Reason("518.02(b)", "this class takes no complex standard quotes")
QUOTE_AT_ICEBBO: Final = Reason("518.02(d)", "a standard quote is not managed to the icEBBO")
THROUGH_CNBBO: Final = Reason("518.06(a)", "priced too far through the cNBBO")
COMPLEX_SIZE: Final = Reason("518.06(b)", "larger than the member's maximum complex order size")
COMPLEX_ORDERS: Final = Reason("518.06(c)", "the member has its maximum of open complex orders")
COMPLEX_CONTRACTS: Final = Reason("518.06(d)", "would pass the member's open complex contracts")
OUTSIDE_SPREAD_VALUE: Final = Reason("532(b)(2)-(4)", "priced outside what the spread can be worth")
STRATEGY_PROTECTION: Final = Reason("532(b)(5)", "reached its protected price")
PAST_COLLAR: Final = Reason("532(b)(6)", "priced past the collar around the cNBBO")
STRATEGY_SIDE_BLOCKED: Final = Reason("532(b)(8)", "single side protection is engaged until reset")
STRATEGY_IN_AUCTION: Final = Reason(
    "515A.12(b)", "the strategy or one of its legs is in an auction"
)
LEG_IN_AUCTION: Final = Reason("515A(a)(2)", "the series is a leg of a strategy in an auction")
STOP_NOT_INSIDE: Final = Reason("515A.12(a)(i)", "not inside the icEBBO and the Strategy Book")
MANAGED_IN_LEG: Final = Reason("515A.12(b)(iii)", "managed or repriced interest rests in a leg")
CROSS_NOT_INSIDE: Final = Reason("515(h)(3)", "not a cent inside the icEBBO and the Strategy Book")
SMALL_COMPLEX_QCC: Final = Reason("518(b)(6)", "a cQCC needs 1,000 contracts in each leg")
