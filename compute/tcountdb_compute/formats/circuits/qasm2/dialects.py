"""Respelling what other tools write, so that Qiskit's OpenQASM 2 parser takes it.

The parser wants lower-case names, a fixed number of qubits for each, and conditions on whole
registers. Lines keep their numbers, and each new name is the old one in a wrapping.
"""

import re
from hashlib import sha256
from typing import Final, NamedTuple

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.gates.names import LIBRARIES, NAMED_GATES
from tcountdb_compute.formats.text import line_of

_INCLUDE: Final = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;?""")
_DECLARATION: Final = re.compile(r"\b(?:gate|opaque|qreg|creg)\s+(\w+)")
_VERSION: Final = re.compile(r"\s*OPENQASM[^;]*;")
_CAPITALISED: Final = [
    name for name in NAMED_GATES if name[0].isupper() and name not in ("U", "CX")
]
_CAPITALISED_NAME: Final = re.compile(rf"\b(?:{'|'.join(_CAPITALISED)})\b")
_ANY_WIDTH: Final = re.compile(r"\b(mcx|gphase)\b([^;]*)")
_BIT_TEST: Final = re.compile(r"\bif\s*\(\s*(\w+)\s*\[\s*([0-9]{1,9})\s*]\s*==\s*([01])\s*\)")


class BitTest(NamedTuple):
    register: str
    place: int
    value: int


class BuiltInGate(NamedTuple):
    name: str
    params: int
    qubits: int


class Respelling:
    """`text` calls the `gates`, by their keys.

    It may declare two more registers. `spare_qubit` is the operand of a `gphase` that has none. A
    test of `selector` against k stands for `bit_tests[k]`.
    """

    def __init__(self, text: str) -> None:
        text = _without_includes(text)
        declared = set(_DECLARATION.findall(text))
        self._mark = f"x{sha256(text.encode()).hexdigest()[:12]}_"  # so it is not in the text
        self.spare_qubit, self.selector = self._wrapped("qubit"), self._wrapped("bit")
        self.bit_tests: list[BitTest] = []
        self.gates = {
            self._wrapped(name) if name in _CAPITALISED else name: BuiltInGate(name, *gate[:2])
            for name, gate in NAMED_GATES.items()
            if name not in declared and name not in ("U", "CX")
        }
        self._declared = declared
        self._registers: set[str] = set()
        if any(name in text for name in _CAPITALISED):
            text = _CAPITALISED_NAME.sub(lambda name: self._wrapped(name[0]), text)
        if "mcx" in text or "gphase" in text:
            text = _ANY_WIDTH.sub(self._named_by_width, text)
        if "if" in text:
            text = _BIT_TEST.sub(self._selected, text)
        start = version.end() if (version := _VERSION.match(text)) else 0
        self.text = "".join([text[:start], *sorted(self._registers), text[start:]])

    def as_written(self, words: str) -> str:
        """A name or a message, with the file's own names."""
        return re.sub(rf"{self._mark}(\w+?){self._mark}\d*", r"\1", words)

    def _wrapped(self, name: str) -> str:
        return f"{self._mark}{name}{self._mark}"

    def _named_by_width(self, call: re.Match[str]) -> str:
        name, rest = call.groups()
        if name in self._declared:
            return call[0]
        operands = rest.rpartition(")")[2]
        width = max(operands.count(",") + 1, 2 if name == "mcx" else 1)
        if name == "gphase" and not operands.strip():
            self._registers.add(f"qreg {self.spare_qubit}[1];")
            rest += self.spare_qubit
        spelling = f"{self._wrapped(name)}{width}"
        self.gates[spelling] = BuiltInGate(name, int(name == "gphase"), width)
        return spelling + rest

    def _selected(self, test: re.Match[str]) -> str:
        self._registers.add(f"creg {self.selector}[32];")
        self.bit_tests.append(BitTest(test[1], int(test[2]), int(test[3])))
        return f"if({self.selector}=={len(self.bit_tests) - 1})" + "\n" * test[0].count("\n")


def _without_includes(text: str) -> str:
    def drop(include: re.Match[str]) -> str:
        if include[1] not in LIBRARIES:
            raise InputError(
                f"line {line_of(text, include.start())}: cannot include '{include[1]}', "
                f"only {', '.join(sorted(LIBRARIES))}"
            )
        return "\n" * include[0].count("\n")

    return _INCLUDE.sub(drop, text)
