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
# Without a mark, the zero bytes of the first characters tell.
_ZEROS: Final[dict[tuple[bool, ...], str]] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
# What word processors and web pages put in the place of plain characters.
_LOOKALIKES: Final = {
    **dict.fromkeys("\xa0\u2009\u202f\u3000\f", " "),
    **dict.fromkeys("\ufeff\u200b", ""),
    "\u2212": "-",
}
_SEPARATOR_LINE: Final = re.compile(r"sep=[,;\t](?=\n)")  # Excel's hint above a CSV file


def decode(content: bytes) -> str:
    """Text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or a one-byte code page.

    The syntax of every format is ASCII, so taking a code page for Latin-1 can only change a
    comment or the spelling of a name.
    """
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        text = content.decode(_wide_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    if "\r" in text:
        if "\r\r" in text:  # a second conversion to CRLF doubles the CR
            text = re.sub(r"(?<!\r)\r++\n", "\n", text)
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() or "\f" in text:
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
    text = text.rstrip("\x1a")
    if hint := _SEPARATOR_LINE.match(text):
        text = text[hint.end() :]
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
    return _ZEROS.get(tuple([byte == 0 for byte in content[:4]]))
