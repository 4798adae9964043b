"""What .qc, .tfc and .real share: a header that names the wires, then one gate a line."""

import string
from collections.abc import Callable
from typing import Final

from tcountdb_compute.circuit.model import Circuit, Instruction, Register
from tcountdb_compute.circuit.sizes import least_gates
from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.limits import Limits

_AS_ONE_LETTER: Final = bytes.maketrans(string.ascii_letters.encode(), b"a" * 52)
_MOST_REMEMBERED: Final = 100_000


class WireList:
    """A circuit as far as it has been read. `header` holds the lines of a .qc output."""

    def __init__(self, limits: Limits, warnings: list[str]) -> None:
        self.header: list[str] = []
        self.wires: dict[str, int] = {}
        self._line = 1
        self._limits = limits
        self._warnings = warnings
        self._instructions: list[Instruction] = []
        self._size = 0
        self._known: dict[str, tuple[list[Instruction], int]] = {}

    def declare(self, names: list[str]) -> None:
        self._limits.check_qubits(len(self.wires) + len(names))
        for name in names:
            if name in self.wires:
                raise InputError(f"wire '{name}' is declared twice")
            self.wires[name] = len(self.wires)

    def warn(self, message: str) -> None:
        self._warnings.append(f"line {self._line}: {message}")

    def read(
        self,
        text: str,
        marks: tuple[str, str],
        read_header: Callable[[str, list[str]], None],
        read_gate: Callable[[str, list[str]], list[Instruction]],
    ) -> Circuit:
        """The gates stand between the two marks. Each reader gets a first word and the others."""
        self._check_length(text)
        begin, end = marks
        awaited: str | None = begin
        lines = text.replace(",", " ").split("\n")
        for number, line in enumerate(lines, start=1):
            for statement in line.partition("#")[0].split(";"):
                if awaited is end and (known := self._known.get(statement)):
                    self._line = number
                    self._add(*known)
                elif words := statement.split():
                    self._line = number
                    with at_line(number):
                        if awaited is None:
                            raise InputError(f"'{words[0]}' stands after {end}")
                        if words[0].lower() == awaited.lower():
                            if awaited is begin and words[1:]:
                                raise InputError(
                                    f"subcircuit '{words[1]}': subcircuits are not supported"
                                )
                            awaited = end if awaited is begin else None
                        elif awaited is begin:
                            read_header(words[0], words[1:])
                        else:
                            warned = len(self._warnings)
                            gates = read_gate(words[0], words[1:])
                            self._add_new(statement, gates, warned == len(self._warnings))
        if awaited:
            raise InputError(f"line {self._line}: the file stops before {awaited}")
        registers = (Register("q", len(self.wires)),) if self.wires else ()
        return Circuit(registers, (), self._instructions, qc_header=tuple(self.header))

    def _check_length(self, text: str) -> None:
        """But for the two marks, a line that starts with a letter is a gate."""
        if text.count("\n") > self._limits.gates:
            letters = text.encode().translate(_AS_ONE_LETTER, b" \t")
            self._limits.check_gates(letters.count(b"\na") - 2)

    def _add_new(self, statement: str, gates: list[Instruction], is_clean: bool) -> None:
        # A gate on all wires has none to borrow, and is kept whole.
        size = sum(
            least_gates(gate.name, len(gate.qubits)) if len(gate.qubits) < len(self.wires) else 1
            for gate in gates
        )
        if is_clean and len(self._known) < _MOST_REMEMBERED:
            self._known[statement] = gates, size
        self._add(gates, size)

    def _add(self, gates: list[Instruction], size: int) -> None:
        self._instructions += gates
        self._size += size
        if self._size > self._limits.gates:
            with at_line(self._line):
                self._limits.check_gates(self._size)
