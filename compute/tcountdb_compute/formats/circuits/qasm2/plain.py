"""A short cut for the plainest OpenQASM 2: registers, then fixed gates on single qubits.

Most benchmark files and two-qubit requests are of this kind. They are read here without loading
Qiskit, and much faster. Anything else, errors included, is left to Qiskit.
"""

import re
from functools import lru_cache
from typing import Final

from tcountdb_compute.circuit.model import Circuit, Instruction, Register
from tcountdb_compute.limits import Limits

_HEADER: Final = re.compile(
    r'\s*OPENQASM 2\.0;\s*include "qelib1\.inc";((?:\s*qreg [a-z]\w*\[[1-9]\d{0,5}\];)+)', re.ASCII
)
_DECLARATION: Final = re.compile(r"(\w+)\[(\d+)\]")
_OPERAND: Final = re.compile(r"\s*(\w+)\[(0|[1-9]\d{0,5})\]\s*", re.ASCII)
_SIZES: Final = {
    **dict.fromkeys(["x", "y", "z", "h", "s", "sdg", "t", "tdg"], 1),
    **dict.fromkeys(["cx", "cz", "swap"], 2),
    **dict.fromkeys(["ccx", "ccz"], 3),
}
_RESERVED: Final = frozenset(
    [
        "barrier",
        "cos",
        "creg",
        "exp",
        "gate",
        "if",
        "include",
        "ln",
        "measure",
        "opaque",
        "pi",
        "qreg",
        "reset",
        "sin",
        "sqrt",
        "tan",
    ]
)
_SHORT: Final = 4096


def read_plain_qasm2(text: str, limits: Limits) -> Circuit | None:
    header = _HEADER.match(text)
    if header is None:
        return None
    # Short files repeat each other's statements; a long one's are not worth keeping.
    reader = _shared_reader(header[1]) if len(text) < _SHORT else _Reader(header[1])
    statements = text[header.end() :].split(";")
    if statements.pop().strip(" \t\n") or not reader.fits(limits) or len(statements) > limits.gates:
        return None
    known = reader.known
    if len(known) > _SHORT:
        known.clear()
    instructions: list[Instruction] = []
    for statement in statements:
        instruction = known.get(statement) or reader.read(statement)
        if instruction is None:
            return None
        instructions.append(instruction)
    return Circuit(reader.registers, (), instructions)


class _Reader:
    def __init__(self, declarations: str) -> None:
        found = _DECLARATION.findall(declarations)
        self.registers = tuple([Register(name, int(size)) for name, size in found])
        self.known: dict[str, Instruction] = {}
        self._places: dict[str, tuple[int, int]] = {}
        self._qubits = 0
        for name, size in self.registers:
            if name not in _RESERVED and name not in _SIZES:
                self._places[name] = (self._qubits, size)
            self._qubits += size

    def fits(self, limits: Limits) -> bool:
        return len(self._places) == len(self.registers) and self._qubits <= limits.qubits

    def read(self, statement: str) -> Instruction | None:
        name, _space, operands = statement.lstrip(" \t\n").partition(" ")
        if _SIZES.get(name) != operands.count(",") + 1:
            return None
        qubits: list[int] = []
        for operand in operands.split(","):
            match = _OPERAND.fullmatch(operand)
            if match is None:
                return None
            first, size = self._places.get(match[1], (0, 0))
            if int(match[2]) >= size or first + int(match[2]) in qubits:
                return None
            qubits.append(first + int(match[2]))
        instruction = self.known[statement] = Instruction(name, tuple(qubits))
        return instruction


@lru_cache(maxsize=16)
def _shared_reader(declarations: str) -> _Reader:
    return _Reader(declarations)
