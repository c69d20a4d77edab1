"""Prices, durations and settings as users write them. Each error is a `ValueError` to show."""

import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, TypeVar

from msgspec import inspect
from msgspec.structs import asdict

from strikebook.engine.prices import DOLLAR, MILLISECOND, SECOND, format_price
from strikebook.engine.settings import Rate, Settings

S = TypeVar("S", bound=Settings)

UNITS = {"h": 3600 * SECOND, "m": 60 * SECOND, "s": SECOND, "ms": MILLISECOND, "us": 1000, "ns": 1}
SWITCHES = {"on": True, "true": True, "off": False, "false": False}
LONGEST_WAIT = 366 * 24 * UNITS["h"]


def quoted(value: object) -> str:
    """A user's text made safe to print: short, in quotes, with control characters escaped."""
    text = str(value)
    return json.dumps(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    """Members choose their IDs, so one may hold what a terminal would obey."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def unknown(what: str, name: str, known: Iterable[str], cutoff: float = 0.6) -> ValueError:
    names = list(known)
    by_case = {other.lower(): other for other in names}
    close = get_close_matches(name.lower()[:100], by_case, 1, cutoff)
    if close:
        return ValueError(f'unknown {what} {quoted(name)}; did you mean "{by_case[close[0]]}"?')
    hint = f"; use one of: {', '.join(names)}" if 0 < len(names) <= 25 else ""
    return ValueError(f"unknown {what} {quoted(name)}{hint}")


def choice(what: str, word: str, known: Iterable[str]) -> Any:
    names = list(known)
    if word.lower() not in names:
        raise unknown(what, word, names)
    return word.lower()


def whole_number(what: str, text: str) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,15}", text):
        raise ValueError(f"{what} {quoted(text)} is not a whole number of at most 15 digits")
    return int(text)


def price(what: str, text: str) -> int:
    if not re.fullmatch(r"[-+]?([0-9]{1,9}(\.[0-9]{0,6}0{0,20})?|\.[0-9]{1,6})", text):
        raise ValueError(f"{what} {quoted(text)} is not a price such as 1.05 (6 decimals at most)")
    return int(Decimal(text) * DOLLAR)


def duration(what: str, text: str) -> int:
    found = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?)([a-z]+)", text.lower())
    if found is None or found[2] not in UNITS:
        raise ValueError(f"{what} {quoted(text)} is not a duration such as 100ms, 2s or 30m")
    length = int(Decimal(found[1]) * UNITS[found[2]])
    if length > LONGEST_WAIT:
        raise ValueError(f"{what} {quoted(text)} is longer than a year")
    return length


def format_duration(length: int) -> str:
    unit = next(unit for unit, size in UNITS.items() if length % size == 0)
    return f"{length // UNITS[unit]}{unit}" if length else "0s"


def override(base: S, values: Mapping[str, object], prefix: str = "") -> S:
    """`base` with these values, each read and checked as its field's type says."""
    return _record(type(base), asdict(base), values, prefix)


def _record(kind: type[S], base: dict[str, Any], values: Mapping[str, object], prefix: str) -> S:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    fields = {field.encode_name: field for field in info.fields}
    for key, value in values.items():
        if key not in fields:
            raise _unknown_setting(info, key, prefix)
        field = fields[key]
        base[field.name] = _read(field.type, prefix + key, value, base.get(field.name))
    for field in info.fields:
        if field.required and field.name not in base:
            raise ValueError(f"{prefix}{field.encode_name} is missing")
    return kind(**base)


def _unknown_setting(record: inspect.StructType, key: str, prefix: str) -> ValueError:
    for table in record.fields:
        if isinstance(table.type, inspect.StructType) and key in table.type.cls.__struct_fields__:
            return unknown("setting", key, [f"{table.name}.{key}"], cutoff=0)
    return unknown("setting", prefix + key, (prefix + field.name for field in record.fields))


def unit_of(kind: inspect.Type) -> tuple[str, inspect.Type]:
    """`price`, `duration` or nothing, and the type under it."""
    if isinstance(kind, inspect.Metadata):
        return (kind.extra_json_schema or {}).get("title", ""), kind.type
    return "", kind


def _read(kind: inspect.Type, name: str, value: object, base: object) -> object:
    unit, kind = unit_of(kind)
    if isinstance(kind, inspect.StructType) and kind.cls is Rate:
        return _rate(name, str(value))
    if isinstance(kind, inspect.StructType):
        if not isinstance(value, dict):
            raise ValueError(f"{name} must be a table, such as [{name}]")
        record: Any = kind.cls
        return _record(
            record, asdict(base) if isinstance(base, Settings) else {}, value, f"{name}."
        )
    if isinstance(kind, inspect.VarTupleType):
        if isinstance(value, str):
            value = [] if value.lower() == "none" else value.split(",")
        if not isinstance(value, list):
            raise ValueError(f"{name} must be a list")
        return tuple(_read(kind.item_type, name, item, None) for item in value)
    if isinstance(value, dict | list):
        raise ValueError(f"{name} must be a single value")
    text = str(value).strip()
    if isinstance(kind, inspect.LiteralType):
        return choice(name, text, map(str, kind.values))
    if isinstance(kind, inspect.BoolType):
        return SWITCHES[choice(f"value of {name}", text, SWITCHES)]
    if isinstance(kind, inspect.IntType | inspect.FloatType):
        return _number(kind, unit, name, text)
    return text


def _rate(name: str, text: str) -> Rate:
    count, slash, period = text.partition("/")
    if not slash and text.lower() != "off":
        raise ValueError(f"{name} {quoted(text)} is not a rate such as 3/10s, or off")
    return override(Rate(), {"count": count, "period": period} if slash else {}, f"{name}'s ")


def _number(kind: inspect.IntType | inspect.FloatType, unit: str, name: str, text: str) -> float:
    number: float
    show: Any = {"price": format_price, "duration": format_duration}.get(unit, str)
    if isinstance(kind, inspect.IntType):
        number = {"price": price, "duration": duration}.get(unit, whole_number)(name, text)
    else:
        try:
            number = float(text)
        except ValueError:
            raise ValueError(f"{name} {quoted(text)} is not a number") from None
    assert kind.ge is not None and kind.le is not None
    if not kind.ge <= number <= kind.le:
        raise ValueError(f"{name} must be {show(kind.ge)} to {show(kind.le)}, not {text}")
    return number
