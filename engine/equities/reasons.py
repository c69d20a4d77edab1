"""Why a stock order is rejected or cancelled, with the rule that decides it."""

from typing import Final

from strikebook.engine.reasons import Reason

UNKNOWN_MEMBER: Final = Reason("2602", "not an equity member")
UNKNOWN_STOCK: Final = Reason("2601", "this stock is not traded here")
BAD_ID: Final = Reason("2603", "an ID has 1 to 64 characters")
REUSED_ID: Final = Reason("2603", "this ID was used before")
BAD_SIDE: Final = Reason("2603", "the side is neither buy nor sell")
BAD_SIZE: Final = Reason("2610", "size must be 1 to 999,999 shares, and more than has traded")
BAD_PRICE: Final = Reason("2612(a)", "price is not a valid increment between 0 and $100,000")
BAD_MARK: Final = Reason("2623", "only a sale is marked long, short or short exempt")

OUT_OF_HOURS: Final = Reason("2600(a)", "orders are taken from 07:30 until 16:00")
BEFORE_OPENING: Final = Reason("2600(a)", "no IOC, ISO or post-only order before the opening")
DURING_HALT: Final = Reason("2615(e)(1)(A)", "no IOC, ISO or post-only order in a re-opening")
DAY_ENDED: Final = Reason("2615(e)", "a level 3 decline has ended the trading day")
END_OF_DAY: Final = Reason("2614(b)(2)", "regular trading hours have ended")
HALTED: Final = Reason("2622(f)", "the order was to be cancelled in a halt")

OPTIONS_ONLY: Final = Reason("2614", "this instruction is for options")
BAD_TIF: Final = Reason("2614(b)", "the time in force is IOC or Regular Hours Only")
MARKET_NOT_IOC: Final = Reason("2614(a)(2)(B)", "a market order must be IOC")
MARKET_POST_ONLY: Final = Reason("2614(a)(2)(C)", "a market order cannot be post-only")
PEG_WITHOUT_LIMIT: Final = Reason("2614(a)(3)", "a midpoint peg needs a limit price")
ISO_TYPE: Final = Reason("2614(d)", "an ISO must be a limit order, and no peg")
COLLAR_TYPE: Final = Reason("2618(b)(1)(E)", "only a market order sets a collar, of 0 or more")
PRICED_THROUGH: Final = Reason("2614(a)(1)(I)", "the limit is too far through the market")

UNKNOWN_ORDER: Final = Reason("2614(e)(1)", "no open order has this ID")
IOC_IS_FINAL: Final = Reason("2614(e)(1)", "an IOC cannot be cancelled or replaced")
ALREADY_PENDING: Final = Reason("2614(e)(2)", "an earlier request waits for a route to finish")
NO_CHANGE: Final = Reason("2614(e)(3)", "a replace needs a price, a size or a mark")
BY_REQUEST: Final = Reason("2614(e)", "cancelled by the member")

IOC: Final = Reason("2614(b)(1)", "what an IOC cannot trade at once is cancelled")
MARKET_REMAINDER: Final = Reason("2614(a)(2)(D)", "nothing is left for this market order to take")
NO_AWAY_QUOTE: Final = Reason("2614(a)(2)(D)", "no away market quotes against this market order")
MARKET_SHORT: Final = Reason("2614(a)(2)(E)", "a short sale cannot trade at the permitted price")
MARKET_BAND: Final = Reason("2614(a)(2)(F)", "the best price is outside the price bands")
WOULD_LOCK_AWAY: Final = Reason("2614(g)(1)(A)", "the order would lock or cross an away market")
POST_ONLY: Final = Reason("2614(g)(1)(D)", "a post-only order would lock or cross this book")
WOULD_LOCK_BOOK: Final = Reason("2617(a)(4)(C)", "the order would display a locked market")
SHORT_SALE: Final = Reason("2614(a)(1)(F)", "a short sale must be priced above the best bid")
OUTSIDE_BANDS: Final = Reason("2622(e)(5)(B)", "the order is priced outside the price bands")
COLLAR: Final = Reason("2618(b)(1)", "the order would trade outside the trading collar")
MARKET_RETURNED: Final = Reason("2617(b)(4)(A)", "a routed market order came back unfilled")
RETURNED: Final = Reason("2617(b)(4)(B)(i)", "the order came back unfilled")

SELF_TRADE: Final = {
    "newest": Reason("2614(f)(1)", "self-trade protection: cancel newest"),
    "oldest": Reason("2614(f)(2)", "self-trade protection: cancel oldest"),
    "decrement": Reason("2614(f)(3)", "self-trade protection: decrement and cancel"),
    "both": Reason("2614(f)(4)", "self-trade protection: cancel both"),
}

ORDER_SIZE: Final = Reason("2618(a)(1)(A)", "more shares than the member allows in one order")
NOTIONAL: Final = Reason("2618(a)(1)(A)", "worth more than the member allows in one order")
BARRED_TYPE: Final = Reason("2618(a)(1)(C)", "the member has barred this kind of order")
DUPLICATE: Final = Reason("2618(a)(1)(D)", "too many orders in a row have these terms")
MEMBER_BLOCKED: Final = Reason("2618(a)(2)", "the member has blocked its new orders")
MASS_CANCEL: Final = Reason("2618(a)(2)", "the member cancelled all of its orders")

NO_TRADES: Final = Reason("2621(b)", "this order has no trade to review")
TOO_LATE: Final = Reason("2621(b)(1)", "the time for a review has passed")
WITHIN_GUIDELINES: Final = Reason("2621(c)(1)", "the price is within the numerical guidelines")
