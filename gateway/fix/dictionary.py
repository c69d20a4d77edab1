"""Reads a message as FIX42.xml defines it. Tags that the file lacks are passed over."""

import re
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from itertools import filterfalse
from typing import NamedTuple
from xml.etree import ElementTree

from strikebook.gateway.fix.codec import FLEETING, MOST_REMEMBERED, Pairs

PATH = files("strikebook.gateway.fix") / "FIX42.xml"

INVALID_TAG, MISSING_TAG, EMPTY_TAG, BAD_VALUE, BAD_FORMAT = 0, 1, 4, 5, 6
COMP_ID_PROBLEM, BAD_TYPE = 9, 11

_NUMBER = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
FORMATS = {
    "INT": r"-?[0-9]{1,15}",
    "PRICE": _NUMBER,
    "QTY": _NUMBER,
    "BOOLEAN": "[YN]",
    "MONTHYEAR": "[0-9]{6}",
    "DAYOFMONTH": "[0-9]{1,2}",
    "UTCTIMESTAMP": r"[0-9]{8}-[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]{1,9})?",
}

Fields = dict[str, str]


class Malformed(Exception):
    """The cause of a session-level reject. FIX 4.2 has no `reason` for some."""

    def __init__(self, reason: int | None, tag: str, problem: str) -> None:
        super().__init__(f"{NAMES.get(tag, 'tag')} ({tag}) {problem}")
        self.reason = reason
        self.tag = tag


class Request(NamedTuple):
    fields: Fields
    groups: dict[str, list[Fields]]
    """By counting tag. The fields of a group inside an entry count as the entry's own."""


class Layout(NamedTuple):
    required: frozenset[str]
    first: str
    members: frozenset[str]
    groups: dict[str, "Layout"]


def _layout(element: ElementTree.Element) -> Layout:
    tags = [TAGS[child.attrib["name"]] for child in element]
    return Layout(
        frozenset(tag for tag, e in zip(tags, element, strict=True) if e.get("required") == "Y"),
        tags[0],
        frozenset(TAGS[child.attrib["name"]] for child in element.iterfind(".//*")),
        {TAGS[group.attrib["name"]]: _layout(group) for group in element.iterfind("group")},
    )


def _are_among(values: frozenset[str], text: str) -> bool:
    return values.issuperset(text.split(" "))


def _check_of(field: ElementTree.Element) -> Callable[[str], object]:
    values, kind = frozenset(value.attrib["enum"] for value in field), field.attrib["type"]
    if values:
        return partial(_are_among, values) if kind == "MULTIPLEVALUESTRING" else values.__contains__
    return re.compile(FORMATS[kind]).fullmatch if kind in FORMATS else bool


_root = ElementTree.fromstring(PATH.read_text())
_fields = {field.attrib["number"]: field for field in _root.iterfind("fields/field")}
NAMES = {tag: field.attrib["name"] for tag, field in _fields.items()}
TAGS = {name: tag for tag, name in NAMES.items()}
CHECKS = {tag: _check_of(field) for tag, field in _fields.items()}
MESSAGES = {m.attrib["msgtype"]: _layout(m) for m in _root.iterfind("messages/message")}
_sound: set[tuple[str, str]] = set()
"""Fields that have passed their check before."""


def read(kind: str, pairs: Pairs, fields: Fields) -> Request:
    """`fields` is the pairs as a dictionary."""
    for pair in filterfalse(_sound.__contains__, pairs):
        tag, value = pair
        check = CHECKS.get(tag)
        if check is None or not check(value):
            _explain(tag, value)
        elif tag not in FLEETING and len(value) < 32:
            if len(_sound) == MOST_REMEMBERED:
                _sound.clear()
            _sound.add(pair)
    layout = MESSAGES[kind]
    request = _with_groups(layout, pairs) if layout.groups else Request(fields, {})
    if len(fields) < len(pairs) and not layout.groups:
        tags = [pair[0] for pair in pairs]
        raise Malformed(None, max(fields, key=tags.count), "appears more than once")
    require(layout.required, request.fields)
    for tag, entries in request.groups.items():
        if len(entries) != int(request.fields[tag]):
            raise Malformed(BAD_VALUE, tag, f"does not match the {len(entries)} entries after it")
        for entry in entries:
            require(layout.groups[tag].required, entry)
    return request


def require(tags: frozenset[str], fields: Fields) -> None:
    if not fields.keys() >= tags:
        raise Malformed(MISSING_TAG, min(tags - fields.keys(), key=int), "is missing")


def _explain(tag: str, value: str) -> None:
    if not re.fullmatch("[1-9][0-9]{0,8}", tag):
        raise Malformed(INVALID_TAG, "0", f"is not a tag with a value: {(tag or value)[:40]!r}")
    if not value:
        raise Malformed(EMPTY_TAG, tag, "has no value")
    if tag in _fields:
        values = ", ".join(choice.attrib["enum"] for choice in _fields[tag])
        if values:
            raise Malformed(BAD_VALUE, tag, f"must be one of {values}")
        raise Malformed(BAD_FORMAT, tag, f"is not of type {_fields[tag].attrib['type']}")


def _with_groups(layout: Layout, pairs: Pairs) -> Request:
    request = Request({}, {})
    group: Layout | None = None
    entries: list[Fields] = []
    for tag, value in pairs:
        if group is not None and tag == group.first:
            entries.append({})
        if group is not None and entries and (tag in group.members or tag not in NAMES):
            holder = entries[-1]
        else:
            holder, group = request.fields, layout.groups.get(tag)
            entries = request.groups.setdefault(tag, []) if group else []
        if tag in holder:
            raise Malformed(None, tag, "appears more than once")
        holder[tag] = value
    return request
