"""Python values as the words of a scenario, and the engine's numbers as Python values."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, time, timedelta
from decimal import Decimal

from strikebook.cluster.errors import BadInput
from strikebook.engine.prices import format_price
from strikebook.sim import values

Price = Decimal | str
Sized = tuple[int, Price]
"""A size and a price: one side of a quote."""
Setting = str | int | Decimal | timedelta | Sequence[str]


@contextlib.contextmanager
def refusing() -> Iterator[None]:
    """The readers of words raise `ValueError`; users are promised `BadInput`."""
    try:
        yield
    except ValueError as error:
        raise BadInput(str(error)) from None


def word(value: object) -> str:
    if isinstance(value, float):
        raise ValueError(
            f'{value!r} is a float, which is not exact; write "{value!r}" or a Decimal'
        )
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, Decimal):
        return format(value, "f") if abs(value.adjusted()) < 30 else str(value)
    if isinstance(value, timedelta):
        return f"{value // timedelta(microseconds=1)}us"
    if isinstance(value, list | tuple):
        return ",".join(map(word, value)) or "none"
    if not isinstance(value, str | int | date | time):
        raise ValueError(f"{values.quoted(repr(value))} is not text, a whole number or a Decimal")
    text = str(value)
    if text.split() != [text]:
        raise ValueError(f"{values.quoted(text)} must be one word")
    return text


def settings(given: Mapping[str, object]) -> list[str]:
    return [f"{name}={word(value)}" for name, value in given.items()]


def options(given: Mapping[str, object]) -> list[str]:
    """`post_only=True` is the flag `post-only`. What is False or None is left out."""
    names = {name.replace("_", "-"): value for name, value in given.items()}
    return [
        name if value is True else f"{name}={word(value)}"
        for name, value in names.items()
        if value is not False and value is not None
    ]


def sized(side: Sized | None) -> str:
    if side is None:
        return "none"
    if not isinstance(side, tuple | list) or len(side) != 2:
        raise ValueError(f'a side is (size, price), such as (10, "1.05"), or None; not {side!r}')
    return f"{word(side[0])}@{word(side[1])}"


def dollars(price: int) -> Decimal:
    return Decimal(format_price(price))
