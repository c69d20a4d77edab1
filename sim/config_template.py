"""A commented configuration, as `strikebook init` writes it.

Names, defaults and ranges come from the settings' definitions, and meanings from the manual's page,
which is shipped beside the ready-made configurations.
"""

import json
import re
import textwrap
from collections.abc import Iterator
from importlib.resources import files
from typing import Any, NamedTuple

from msgspec import inspect

from strikebook.engine.prices import format_price
from strikebook.engine.settings import Rate, Settings
from strikebook.sim.config import VERSION, Config
from strikebook.sim.values import format_duration, unit_of

WIDTH = 100
PREFACE = f"""\
# A Strikebook configuration, for `stress`, `chaos` and `serve`.
#
# A setting that is commented out shows its default; delete the first # to change it.
# Prices are dollars. Durations are like "250ms", "2s" or "30m". A rate is like "3/10s", or "off".
version = {VERSION}"""


class Row(NamedTuple):
    keys: str
    meaning: str


def render(config: Config) -> str:
    """TOML that loads as `config`, with every other setting commented out."""
    manual = files("strikebook.configs").joinpath("configuration.md").read_text("utf-8")
    rows = _read_rows(manual)
    lines = [PREFACE]
    for name in _fields(Config):
        value = getattr(config, name)
        if isinstance(value, Settings):
            lines += _table(name, value, getattr(Config(), name), rows)
        elif isinstance(value, tuple):
            lines += _list_of_tables(name, value, manual)
    return "\n".join(lines) + "\n"


def spell(table: Settings) -> dict[str, str]:
    """Each of a table's values, as a configuration has it."""
    return {key: _value(kind, getattr(table, key)) for key, kind in _fields(type(table)).items()}


def _read_rows(manual: str) -> dict[str, Row]:
    """Each setting's row in the tables of keys, defaults and meanings."""
    rows: dict[str, Row] = {}
    for keys, meaning in re.findall(r"^\| (`.+?`) \|.+?\|(.*)\|$", manual, re.MULTILINE):
        plain = re.sub(r"\[(.+?)\]\(.+?\)", r"\1", meaning).strip()
        rows |= dict.fromkeys(re.findall(r"`(.+?)`", keys), Row(keys, plain))
    return rows


def _table(name: str, table: Settings, default: Settings, rows: dict[str, Row]) -> Iterator[str]:
    yield from ("", "", f"[{name}]")
    kinds = _fields(type(table))
    groups: dict[Row, list[str]] = {}
    for key in kinds:
        groups.setdefault(rows.get(f"{name}.{key}", Row(key, "")), []).append(key)
    for row, keys in groups.items():
        yield ""
        yield from textwrap.wrap(row.meaning, WIDTH, initial_indent="# ", subsequent_indent="# ")
        for key in keys:
            mark = "#" if getattr(table, key) == getattr(default, key) else ""
            line = f"{mark}{key} = {_value(kinds[key], getattr(table, key))}"
            allowed = _allowed(kinds[key])
            yield f"{line:<38}  # {allowed}" if allowed else line


def _list_of_tables(name: str, tables: tuple[Settings, ...], manual: str) -> Iterator[str]:
    for example in re.findall(rf"^\[\[{name}]]\n[^`]+", manual, re.MULTILINE):
        yield from ("", "", f"# Any number of {name}, each like this:")
        yield from (f"#{line}" for line in example.splitlines())
    for table in tables:
        yield from ("", f"[[{name}]]")
        for key, kind in _fields(type(table)).items():
            yield f"{key} = {_value(kind, getattr(table, key))}"


def _fields(record: type[Settings]) -> dict[str, inspect.Type]:
    info = inspect.type_info(record)
    assert isinstance(info, inspect.StructType)
    return {field.name: field.type for field in info.fields}


def _value(kind: inspect.Type, value: Any) -> str:
    unit, kind = unit_of(kind)
    if isinstance(value, Rate):
        value = f"{value.count}/{format_duration(value.period)}" if value.count else "off"
    elif unit == "duration":
        value = format_duration(value)
    elif unit == "price":
        return format_price(value)
    elif type(value) is int and value >= 10_000:
        return f"{value:_}"
    return json.dumps(value, ensure_ascii=False)


def _allowed(declared: inspect.Type) -> str:
    _, kind = unit_of(declared)
    if isinstance(kind, inspect.IntType | inspect.FloatType):
        return f"{_value(declared, kind.ge)} to {_value(declared, kind.le)}".replace('"', "")
    if isinstance(kind, inspect.LiteralType):
        return f"one of {', '.join(map(str, kind.values))}"
    if isinstance(kind, inspect.VarTupleType):
        return _allowed(kind.item_type).replace("one of", "any of")
    return ""
