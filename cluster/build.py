"""Which build this process runs."""

from strikebook.engine import book


def is_compiled() -> bool:
    return not book.__file__.endswith(".py")
