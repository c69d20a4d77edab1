"""The words of one scenario line, taken from left to right."""

from collections import deque
from collections.abc import Collection
from typing import Any

from strikebook.sim import values

LONGEST_NAME = 64


class Words:
    def __init__(self, words: list[str], usage: str) -> None:
        self.left = deque(words)
        self.usage = usage

    def take(self, what: str) -> str:
        if not self.left:
            raise ValueError(f"the {what} is missing; expected: {self.usage}")
        return self.left.popleft()

    def name(self, what: str) -> str:
        name = self.take(what)
        if len(name) > LONGEST_NAME or not name.isprintable() or "=" in name:
            raise ValueError(
                f"{values.quoted(name)} cannot be the {what}: a name has up to {LONGEST_NAME} "
                f"printable characters and no '='; expected: {self.usage}"
            )
        return name

    def known(self, what: str, names: Collection[str]) -> str:
        name = self.take(what)
        if name not in names:
            raise values.unknown(what, name, names)
        return name

    def keyword(self, what: str, known: Collection[str]) -> Any:
        return values.choice(what, self.take(what), known)

    def options(self, valued: Collection[str], flags: Collection[str] = ()) -> dict[str, str]:
        """All remaining words: NAME=VALUE pairs, and flags, whose value is empty."""
        found: dict[str, str] = {}
        while self.left:
            word, equals, value = self.left.popleft().partition("=")
            name = values.choice("option", word, [*valued, *flags])
            if name in found:
                raise ValueError(f"{name} is given twice")
            if equals and name not in valued:
                raise ValueError(f"{name} takes no value")
            if not value and (equals or name not in flags):
                raise ValueError(f"{name} needs a value, as in {name}=VALUE")
            found[name] = value
        return found

    def end(self) -> None:
        if self.left:
            raise ValueError(f"{values.quoted(self.left[0])} is extra; expected: {self.usage}")
