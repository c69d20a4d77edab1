"""The codec of each binary message, made from layouts.txt."""

import re
import struct
from collections.abc import Callable
from functools import cached_property
from importlib.resources import files
from typing import Any, NamedTuple

from strikebook.engine.prices import DOLLAR

CODES = {"u1": "B", "u2": "H", "u4": "I", "u8": "Q", "i1": "b", "i2": "h", "i4": "i", "i8": "q"}


class Field(NamedTuple):
    name: str
    kind: str
    size: int
    unit: int
    """For a price, the engine's units in one of its own; else 1."""

    def fit(self, value: Any) -> Any:
        """The nearest value that the field can hold."""
        if self.kind == "a":
            return value
        span = 256**self.size
        low = -span // 2 if self.kind == "i" else 0
        return max(low * self.unit, min(value, (low + span - 1) * self.unit))


class Run:
    """Fields that follow each other. `struct` is for hot paths: it neither pads nor scales."""

    def __init__(self, words: list[str]) -> None:
        self.fields: list[Field] = []
        self.prices: set[str] = set()
        codes = "<"
        for word in words:
            found = re.fullmatch(r"(?:(\w+):)?([auix])([0-9]+)(?:/([0-6]))?", word)
            assert found is not None, word
            name, kind, size, decimals = found.groups()
            codes += CODES[kind + size] if kind in "ui" else size + {"a": "s", "x": "x"}[kind]
            if name:
                unit = DOLLAR // 10 ** int(decimals) if decimals else 1
                self.fields.append(Field(name, kind, int(size), unit))
                self.prices |= {name} if decimals else set()
        self.struct = struct.Struct(codes)
        self.size = self.struct.size

    @cached_property
    def packer(self) -> Callable[..., bytes]:
        """Written out as `namedtuple` writes its methods, since a loop costs four times as much."""
        names = [f"{f.name}={'str()' if f.kind == 'a' else 0}" for f in self.fields]
        terms = [
            f"{name}.encode('latin-1', 'replace').ljust({size})"
            if kind == "a"
            else name + f" // {unit}" * (unit > 1)
            for name, kind, size, unit in self.fields
        ]
        source = f"lambda {', '.join(names)}: _pack({', '.join(terms)})"
        packer: Callable[..., bytes] = eval(source, {"_pack": self.struct.pack})
        return packer

    def pack(self, values: dict[str, Any]) -> bytes:
        """What is left out is zero or blank. Prices are in the engine's units."""
        return self.packer(**values)

    def fit(self, values: dict[str, Any]) -> dict[str, Any]:
        return {f.name: f.fit(values[f.name]) for f in self.fields if f.name in values}

    def unpack(self, data: bytes, offset: int) -> dict[str, Any]:
        values = zip(self.fields, self.struct.unpack_from(data, offset), strict=True)
        return {
            name: value.decode("latin-1").rstrip(" ") if kind == "a" else value * unit
            for (name, kind, _, unit), value in values
        }


class Layout:
    def __init__(self, line: str) -> None:
        kind, self.name, *words = line.split()
        self.words = words
        self.type = bytes([int(kind[1:])]) if kind.startswith("%") else kind.encode()
        star = words.index("*") if "*" in words else len(words)
        self.head, self.group = Run(words[:star]), Run(words[star + 1 :])
        self.size = len(self.type) + self.head.size

    def pack(self, *repeats: dict[str, Any], **values: Any) -> bytes:
        return b"".join([self.type, self.head.pack(values), *map(self.group.pack, repeats)])

    def unpack(self, data: bytes) -> dict[str, Any]:
        """With any group under `repeats`. It raises `struct.error` if the data is too short."""
        values = self.head.unpack(data, len(self.type))
        if step := self.group.size:
            offsets = range(self.size, len(data) - step + 1, step)
            values["repeats"] = [self.group.unpack(data, offset) for offset in offsets]
        return values


def _read_table() -> dict[str, dict[str, Layout]]:
    text = (files("strikebook.gateway.wire") / "layouts.txt").read_text()
    table: dict[str, dict[str, Layout]] = {}
    for line in text.replace("\n ", " ").splitlines():
        if line.startswith("["):
            layouts = table[line.strip("[]")] = {}
        elif line.startswith("+ "):
            layouts.update(table[line[2:]])
        elif line and not line.startswith("#"):
            start, _, model = line.partition(" = ")
            layout = Layout(" ".join([start, *layouts[model].words]) if model else line)
            layouts[layout.name] = layout
    return table


LAYOUTS = _read_table()
"""By interface and name."""
