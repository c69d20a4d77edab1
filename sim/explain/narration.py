"""Puts an order's terms, each input that moved it, and each event of its life into words."""

from strikebook.engine import events, inputs
from strikebook.engine.citations import cite
from strikebook.engine.floor.messages import FloorTrade
from strikebook.engine.inputs import STOCK, Equote, PairedOrder
from strikebook.engine.message import Event, Message, name_of
from strikebook.engine.prices import BUY, format_price, rank_of
from strikebook.engine.strategies.messages import (
    ComplexQuote,
    ComplexTrade,
    Leg,
    StockQuote,
    StockReport,
)
from strikebook.sim.explain.allocation import allocation_of
from strikebook.sim.explain.executions import Execution
from strikebook.sim.explain.finding import Entering, Subject
from strikebook.sim.explain.scene import Key, Scene, dollars
from strikebook.sim.explain.story import Happening
from strikebook.sim.printing import SIDES, Record

ORIGINS = {
    "customer": "Priority Customer",
    "professional": "Public Customer",
    "firm": "firm",
    "mm": "market maker",
}
PAIRS = {"prime": "PRIME", "solicitation": "solicitation", "customer": "cross", "qcc": "QCC"}
FLAGS = {
    "dnr": "do not route",
    "iso": "ISO",
    "post_only": "post-only",
    "hidden": "non-displayed",
    "midpoint": "midpoint peg",
    "auto_match": "auto-match",
    "last_priority": "last priority",
}
CAUSES: dict[type[Message], str] = {
    inputs.AwayBooks: "The away markets moved.",
    inputs.RouteFill: "An away market answered.",
    inputs.RouteReturn: "The sweep came back.",
    inputs.Halt: "Trading halted.",
    inputs.StartOpening: "The opening began.",
    inputs.StartTrading: "Trading began.",
    inputs.CloseDay: "The day closed.",
    inputs.LimitState: "The stock's limit state changed.",
    inputs.CancelAll: "The member's orders were cancelled together.",
    inputs.Survey: "Recent trades were tested for a market event.",
    inputs.Tick: "Time passed.",
    StockQuote: "The stock's quote moved.",
    StockReport: "The broker answered for the stock leg.",
}
SENTENCES = {
    "accepted": "Accepted.",
    "pending": "The replace waits until a route has finished.",
    "rejected": "Rejected: {reason}.",
    "cancelled": "{qty} cancelled: {reason}.",
    "routed": "{qty} routed to {market} at {price}.",
    "away-fill": "{market} filled {qty} at {price}.",
    "returned": "{qty} came back unfilled.",
    "strategy-booked": "{qty} rest on the Strategy Book at {price}.",
    "peg-suspended": "The peg is suspended until it can be priced.",
    "sent-to-floor": "Sent to the floor broker {broker}.",
    "stock-pending": "{qty} wait for the broker to fill the stock leg.",
    "stock-fill": "The stock leg: {side} {shares} shares at {price}.",
    "ruling": "Trade {number} was reviewed, and stands: {reason}.",
    "auction-started": "An auction began, to {side} {qty} at {price}.",
    "auction-ended": "The auction ended.",
    "strategy-auction-started": "An auction ({kind}) began, to {side} at {price}.",
    "strategy-auction-ended": "The auction ({kind}) ended.",
    "strategy-exposed": "{imbalance} to {side} are exposed at {price}.",
    "opened": "{symbol} opened.",
    "imbalance": "The opening waits ({timer} timer): {imbalance} more to {side} at {price}.",
    "halted": "The class is halted: {reason}.",
}


def terms_of(order: Entering, subject: Subject, series: list[str]) -> str:
    is_contra = isinstance(order, PairedOrder) and order.id != subject.id
    side = "sell" if (order.side == BUY) == is_contra else "buy"
    price = "the market" if order.price is None else format_price(order.price)
    if isinstance(order, PairedOrder):
        other = f"against {order.id}" if is_contra else f"against the contra {order.contra}"
        origin = order.contra_origin if is_contra else order.origin
        notes = [ORIGINS["customer" if order.kind == "customer" else origin]]
        notes += [f"{PAIRS[order.kind]} {other}"]
    elif isinstance(order, Equote):
        notes = ["eQuote", order.tif]
    else:
        notes = [*([] if hasattr(order, "mark") else [ORIGINS[order.origin]]), order.tif]
        notes += [f"directed to {order.directed}"] * bool(order.directed)
        notes += [mark] if (mark := getattr(order, "mark", "")) in ("short", "exempt") else []
    notes += [text for flag, text in FLAGS.items() if getattr(order, flag, False)]
    instrument = instrument_of(order, subject, series)
    return f"{side} {order.qty} {instrument} at {price} ({', '.join(notes)})"


def instrument_of(order: Entering, subject: Subject, series: list[str]) -> str:
    names = {STOCK: subject.symbol, **dict(enumerate(series))}
    if order.complex is None:
        return names.get(order.series, "an unlisted series")
    legs = (f"{ratio:+} {names.get(leg, 'unlisted')}" for leg, ratio in order.complex.legs)
    return f"[{' '.join(legs)}]"


def request_of(request: Message) -> str:
    if isinstance(request, inputs.ReplaceOrder):
        changes = [f"size {request.qty}"] * (request.qty is not None)
        changes += [] if request.price is None else [f"price {format_price(request.price)}"]
        changes += [f"mark {mark}"] if (mark := getattr(request, "mark", "")) else []
        return f"a replace ({', '.join(changes) or 'no change'})"
    if isinstance(request, inputs.CancelOrder):
        return "a cancel"
    return "a request for a review" if isinstance(request, inputs.Review) else "the order"


def cause_of(scene: Scene) -> str:
    message = scene.turn.message
    if message is None:
        return "A timer ran out."
    if type(message) in CAUSES:
        return CAUSES[type(message)]
    if isinstance(message, FloorTrade):
        return f"The floor broker {message.member} brought a trade."
    if scene.subject.is_named_in(message):
        return f"The class received {request_of(message)}."
    if isinstance(message, inputs.BulkQuote | ComplexQuote):
        return f"{message.member} sent quotes."
    if isinstance(message, Entering):
        other = scene.subject._replace(member=message.member, id=message.id)
        return f"{other.name} arrived: {terms_of(message, other, list(scene.names.series))}."
    if isinstance(message, inputs.CancelOrder | inputs.ReplaceOrder | inputs.Review):
        return f"The class received {request_of(message)} for {message.member}:{message.id}."
    if sender := getattr(message, "sender", ""):
        return f"{sender.capitalize()} routed an ISO here."
    return f"The class was told: {name_of(message).replace('-', ' ')}."


def tell_event(scene: Scene, at: int, record: Record, was_resting: bool) -> Happening | None:
    """None for what an execution tells."""
    event, kind = scene.events[at], record["event"]
    text = SENTENCES.get(kind, "").format_map(record)
    if isinstance(event, events.Booked):
        text = _resting(scene, event, was_resting)
    elif isinstance(event, events.Correction):
        outcome = "nullified" if event.price is None else f"adjusted to {record['price']}"
        text = f"Trade {event.number} was {outcome}."
        record["rule"] = _rule_before(scene, at, events.Adjusted)
    elif kind == "fill" and _follows(scene, at, Leg):
        text = "The leg: {side} {qty} {symbol} at {price}.".format_map(record)
    elif kind == "strategy-fill" and not _follows(scene, at, ComplexTrade):
        text = "{qty} traded at {price} net, against the books of its legs.".format_map(record)
    elif isinstance(event, events.Accepted) and event.request == "replace":
        text = "Accepted." + _priority_after_replace(scene)
    return Happening(kind, text, record.get("rule", "")) if text else None


def tell_execution(scene: Scene, execution: Execution, scale: int) -> Happening | None:
    """None if the order neither traded nor stood there. `scale` is its legs' over the class's."""
    tiers = allocation_of(scene, execution)
    own = [c for tier in tiers for c in tier.claims if (c.member, c.id) == scene.key]
    got = sum(part.qty for part in execution.parts if part.key == scene.key)
    is_taker = execution.taker == scene.key
    if not (own or got or is_taker):
        return None
    scale = scale if execution.book < 0 else 1
    price = format_price(execution.price * scale)
    what = f"{scene.names.series[execution.book]} at" if execution.book >= 0 else "at a net"
    is_buyer = ((execution.side == BUY) != is_taker) == (scale > 0)
    did, they_did = ("bought", "sold") if is_buyer else ("sold", "bought")
    if execution.is_pending:
        did = they_did = "matched"
    if is_taker or execution.manner == "agreed":
        text = f"It {did} {got or execution.qty} {what} {price}."
    else:
        whole = f"{execution.qty} {what} {price}"
        text = f"{name_for(execution.taker)} {they_did} {whole}." if execution.taker else ""
        text = text or f"{whole} traded in all."
        size = f" of its {own[0].size}" if own and own[0].size else ""
        text += f" This order {did} {got or 'none'}{size}."
    if abs(scale) > 1:
        text += f" Sizes are in the strategy's lowest terms, {abs(scale)} to each of this order's."
    rules = dict.fromkeys(p.rule for p in execution.parts if is_taker or p.key == scene.key)
    rule = ", ".join(cite(scene.subject.venue, rule) for rule in rules)
    kind = "match" if execution.is_pending else "trade"
    return Happening(kind if is_taker or got else "passed-over", text, rule, tiers)


def name_for(key: Key) -> str:
    member, id = key
    return f"{member}:{id}" if id and not id.startswith("quote ") else f"{member}'s quote"


def _resting(scene: Scene, booked: events.Booked, was_resting: bool) -> str:
    price = format_price(booked.price)
    text = f"{booked.qty} {'now ' if was_resting else ''}rest at {price}"
    if booked.rule == "503(a)":
        return f"{booked.qty} wait for the opening."
    if booked.shown != booked.price:
        text += f", displayed at {format_price(booked.shown)}" if booked.shown else ", undisplayed"
    order = scene.after.order(scene.key)
    ranks = {rank_of(booked.side, booked.price), rank_of(booked.side, booked.shown)}
    if order is None or order.is_market or ranks == {order.limit}:
        return f"{text}."
    against = order.home.opposite
    away = against.away.best
    if order.limit + away >= 0:
        met = f"{'offer' if booked.side == BUY else 'bid'} of {dollars(away)}"
        met += "" if order.is_routable else ", and it may not be routed"
        return f"{text}: its limit of {dollars(order.limit)} reaches an away {met}."
    if order.post_only and order.limit + against.best >= 0:
        return f"{text}: post-only, it may not {SIDES[booked.side]} at {dollars(against.best)}."
    return f"{text}."


def _priority_after_replace(scene: Scene) -> str:
    before, after = scene.before.order(scene.key), scene.after.order(scene.key)
    if before is None or after is None:
        return ""
    return f" It {'keeps' if before.received == after.received else 'loses'} its place in time."


def _rule_before(scene: Scene, at: int, kind: type[events.Adjusted]) -> str:
    rules = [event.rule for event in scene.events[:at] if isinstance(event, kind)]
    return cite(scene.subject.venue, rules[-1]) if rules else ""


def _follows(scene: Scene, at: int, kind: type[Event]) -> bool:
    """Whether a fill is one of the two of such a trade."""
    return any(isinstance(event, kind) for event in scene.events[max(0, at - 2) : at])
