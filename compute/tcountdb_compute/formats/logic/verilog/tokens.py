"""The words of a Verilog file."""

import re
from typing import Final

from tcountdb_compute.errors import InputError

_TOKEN: Final = re.compile(
    r"""
    (?P<skipped> \s+ | //[^\n]* | /\*.*?(?:\*/|\Z) | \(\*(?!\)).*?(?:\*\)|\Z)
                 | `(?:timescale|default_nettype|resetall)[^\n]* )
    | [A-Za-z_`$][A-Za-z0-9_$]* | \\\S+
    | (?:[0-9][0-9_]*[ \t]*)?'[sS]?+(?:[dD][ \t]*[0-9A-Za-z_]+ | [A-Za-z][ \t]*[0-9A-Za-z_?]+)
    | [0-9][0-9_]* | '[01]
    | ~\^ | \^~ | ~& | ~\| | && | \|\| | [=!]==? | [<>]= | <<<? | >>>? | \*\* | [-+]: | .
    """,
    re.VERBOSE | re.DOTALL,
)
END: Final = ""


class Tokens:
    """`word` is the next one, and `line` where it stands."""

    def __init__(self, text: str) -> None:
        self._matches = _TOKEN.finditer(text)
        self.word = END
        self.line = 1
        self.take()

    def take(self) -> str:
        taken, self.word = self.word, END
        for match in self._matches:
            if match.lastgroup is None:
                self.word = match[0]
                break
            self.line += match[0].count("\n")
        return taken

    def accept(self, word: str) -> bool:
        if self.word != word:
            return False
        self.take()
        return True

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(f"'{word}'")

    @property
    def at_name(self) -> bool:
        return self.word[:1].isalpha() or self.word[:1] in ("_", "\\")

    def name(self) -> str:
        if not self.at_name:
            raise self.unexpected("a name")
        return self.take().removeprefix("\\")

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.line}: {message}")

    def unexpected(self, wanted: str) -> InputError:
        found = f"'{self.word[:40]}'" if self.word else "the end of the file"
        return self.error(f"expected {wanted}, not {found}")
