"""The one place where a user's text file is opened and decoded."""

import codecs
import re
from pathlib import Path

from strikebook.cluster.errors import BadInput

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
FENCE = re.compile(r"^```[\w-]*[ \t]*$", re.MULTILINE)
"""It comes along with text that is copied out of Markdown."""


def read_text(path: str, most_bytes: int) -> str:
    """The file's text, with each line ending in a newline alone."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
    if len(data) > most_bytes:
        raise BadInput(f"{path}: larger than the limit of {most_bytes // 2**20} MiB")
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
        raise BadInput(f"{path}: this is a workbook or an archive; save or unpack it as text")
    text = _decode(data)
    if text is None or "\0" in text:
        raise BadInput(f"{path}: this is not a text file in any known encoding{_locate_nul(data)}")
    text = re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))
    return FENCE.sub("", text) if "```" in text else text


def _locate_nul(data: bytes) -> str:
    """Unless they are so many that the file is binary, or in a wide encoding."""
    if not 0 < data.count(0) <= len(data) // 20:
        return ""
    line = data.count(b"\n", 0, data.index(0)) + 1
    return f"; line {line} holds a NUL byte"


def _decode(data: bytes) -> str | None:
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
    try:
        if encoding is not None or b"\0" not in data:
            return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            return None
    from charset_normalizer import from_bytes

    candidates = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"] if b"\0" in data else []
    guess = from_bytes(data, cp_isolation=candidates or ["cp1252"], threshold=1).best()
    if guess is None and not candidates:
        return data.decode("latin-1")
    return None if guess is None else str(guess)
