"""`expect` lines, and events in the same written form, so that the two compare as text."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from strikebook.engine.prices import format_price
from strikebook.sim import values
from strikebook.sim.printing import Record

FORMS = {
    "trade": "{symbol} {qty}@{price} {buy} {sell}",
    "adjusted": "{symbol} {qty}@{price} {buy} {sell}",
    "nullified": "{symbol} {qty}@{price} {buy} {sell}",
    "routed": "{id} {market} {qty}@{price}",
    "away-fill": "{id} {market} {qty}@{price}",
    "cancelled": "{id} {qty}",
    "rejected": "{id}",
}
"""The events that `expect` lines list in full."""

Key = tuple[tuple[str, str], ...]


@dataclass
class Expected:
    """What one command should cause."""

    events: Counter[Key] = field(default_factory=Counter)
    details: list[tuple[bool, dict[str, str]]] = field(default_factory=list)
    """Whether some event, or none, should have these fields."""
    tops: list[tuple[int, str, str]] = field(default_factory=list)
    """Line, series and written form."""


def read_event(kind: str, words: list[str]) -> tuple[Key, int]:
    form = FORMS[kind].split()
    if len(words) != len(form):
        usage = FORMS[kind].upper().replace("{", "").replace("}", "")
        raise ValueError(f"expected: expect {kind} {usage}")
    record: Record = {"event": kind}
    for part, word in zip(form, words, strict=True):
        if "@" in part:
            record["qty"], at = read_sized(word)
            record["price"] = format_price(at)
        else:
            name = part.strip("{}")
            record[name] = values.whole_number("size", word) if name == "qty" else word
    return key_of(record)


def read_sized(text: str) -> tuple[int, int]:
    qty, at, price = text.partition("@")
    if not at:
        raise ValueError(f"{values.quoted(text)} is not QTY@PRICE, such as 10@1.05")
    return values.whole_number("size", qty), values.price("price", price)


def key_of(record: Record) -> tuple[Key, int]:
    """All that must be equal, and the quantity that is summed."""
    form = FORMS[record["event"]]
    names = [name for name in sorted(record) if f"{{{name}}}" in form and name != "qty"]
    return tuple((name, record[name]) for name in ["event", *names]), record.get("qty", 1)


def written(record: Record) -> str:
    kind = record["event"]
    if kind == "top":
        bid, ask = (written_side(record[f"{side}_qty"], record[side]) for side in ("bid", "ask"))
        return f"top {record['symbol']} bid={bid} ask={ask}"
    return f"{kind} {FORMS[kind].format(**record)}"


def written_side(qty: int, price: str | None) -> str:
    return "none" if price is None else f"{qty}@{price}"


def differences(expected: Expected, records: list[Record]) -> tuple[list[str], list[str]] | None:
    """Expected beside actual, if they differ."""
    actual: Counter[Key] = Counter()
    for key, qty in (key_of(record) for record in records if record["event"] in FORMS):
        actual[key] += qty
    if actual != expected.events:
        return _lines(expected.events), _lines(actual)
    for is_wanted, fields in expected.details:
        named = [record for record in records if record["event"] == fields["event"]]
        if is_wanted != any(_has(record, fields) for record in named):
            wanted = f"{'' if is_wanted else 'no '}{pairs(fields, fields)}"
            return [wanted], [pairs(record, fields) for record in named]
    return None


def _has(record: Record, fields: dict[str, str]) -> bool:
    return all(_text(record.get(name)) == value for name, value in fields.items())


def _text(value: object) -> str:
    if isinstance(value, list):
        return ",".join(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def pairs(record: Record, fields: Iterable[str]) -> str:
    words = [f"{name}={_text(record.get(name))}" for name in fields if name != "event"]
    return " ".join([record["event"], *words])


def _lines(events: Counter[Key]) -> list[str]:
    lines = []
    for key, qty in events.items():
        record: Record = {**dict(key), "qty": qty}
        lines += [written(record)] * (qty if record["event"] == "rejected" else 1)
    return sorted(lines)
