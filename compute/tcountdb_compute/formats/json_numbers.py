"""Numbers as other programs write them in JSON: `8.0` or `"8"` for 8."""

import json
from contextlib import suppress
from typing import Any, Final

EXACT_FLOATS: Final = 2**53  # from here on a float may have lost its low bits


def as_number(value: Any) -> Any:
    """The number in a string. Any other value comes back as it is, for the caller to judge."""
    if isinstance(value, str):
        with suppress(RecursionError, ValueError):
            if type(number := json.loads(value)) in (int, float):
                return number
    return value


def as_integer(value: Any) -> Any:
    """Like `as_number`, and a whole float becomes an int."""
    number = as_number(value)
    is_whole = type(number) is float and number.is_integer() and abs(number) < EXACT_FLOATS
    return int(number) if is_whole else number
