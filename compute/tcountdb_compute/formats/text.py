"""The one way in which bytes become text."""

import codecs
import re
from typing import Final

from tcountdb_compute.errors import InputError

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES: Final = str.maketrans(
    {"\xa0": " ", "\u202f": " ", "\f": " ", "\ufeff": None, "\u200b": None}
)


def decode(content: bytes) -> str:
    """Text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or a one-byte code page.

    The syntax of every format is ASCII, so taking a code page for Latin-1 can only change a
    comment or the spelling of a name.
    """
    try:
        text = content.decode(_wide_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    if "\r" in text:
        text = re.sub(
            r"\r+\n?", lambda end: "\n" * (1 if end[0][-1] == "\n" else len(end[0])), text
        )
    if not text.isascii() or "\f" in text:
        text = text.translate(_LOOKALIKES)
    text = text.rstrip("\x1a")
    if "\0" in text:
        line = line_of(text, text.index("\0"))
        raise InputError(f"line {line}: this is binary data, not text")
    return text


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if len(content) >= 4 and content[1] == content[3] == 0:
        return "utf-16-le"
    if len(content) >= 4 and content[0] == content[2] == 0:
        return "utf-16-be"
    return None
