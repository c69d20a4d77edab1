"""The failures that a user is told about in one line."""


class BadInput(Exception):
    """Something that the user gave cannot be used. The text says what, where, and what would do."""


class Damaged(BadInput):
    """A stored file fails its checks."""

    def __init__(self, path: str, offset: int, cause: str) -> None:
        super().__init__(path, offset, cause)

    def __str__(self) -> str:
        return "{} at offset {}: {}".format(*self.args)


class ClusterFailure(Exception):
    """The cluster cannot go on."""
