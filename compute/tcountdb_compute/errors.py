"""The ways a computation can fail. Each message is one line that names the cause."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(Exception):
    """The user's file or option is wrong. For a text file the message starts `line N: `."""


class LimitError(InputError):
    """The input is well formed but exceeds a limit, which the message names."""


class CheckError(Exception):
    """The checker rejected a claim."""


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """Give this line number to an input error that has none yet."""
    try:
        yield
    except InputError as error:
        if str(error).startswith("line "):
            raise
        raise type(error)(f"line {line}: {error}") from None
