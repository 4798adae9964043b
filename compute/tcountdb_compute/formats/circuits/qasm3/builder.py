"""The circuit that a program has made so far, within the limits."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.circuit.model import Circuit, Condition, Instruction, Register
from tcountdb_compute.circuit.sizes import least_gates
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm.gate_sizes import spanning
from tcountdb_compute.limits import Limits

# Statements take time even if they make no gate. Beyond an allowance they count as gates.
_FREE_STATEMENTS: Final = 10_000
_FREE_STATEMENTS_PER_GATE: Final = 20
_GATES_PER_STATEMENT: Final = 10


@dataclass
class BitRegister:
    """One that is not `is_output` is in the circuit only if an instruction uses it."""

    name: str
    clbits: range
    is_output: bool


class Builder:
    def __init__(self, limits: Limits, warnings: list[str]) -> None:
        self.limits = limits
        self.line = 1
        self.instructions: list[Instruction] = []
        self.phases: list[float] = []
        self.clbits = 0
        self._warnings = warnings
        self._warned: set[str] = set()
        self._quantum: list[tuple[str, range]] = []
        self._physical: dict[int, int] = {}
        self._classical: list[BitRegister] = []
        self._qubits = self._gates = self._statements = 0

    def warn(self, message: str) -> None:
        """Each message is given once, at its first line."""
        if message not in self._warned:
            self._warned.add(message)
            self._warnings.append(f"line {self.line}: {message}")

    def count_statements(self, count: int = 1) -> None:
        self._statements += count
        free = _FREE_STATEMENTS + _FREE_STATEMENTS_PER_GATE * self._gates
        if self._statements > free:
            self.limits.check_gates(_GATES_PER_STATEMENT * (self._statements - free))

    def require_room(self, gates: int) -> None:
        self.limits.check_gates(self._gates + gates)

    def add(self, instructions: Iterable[Instruction]) -> None:
        most = self.limits.gates
        for instruction in instructions:
            self._gates += self._size(instruction)
            if self._gates > most:
                self.require_room(0)
            self.instructions.append(instruction)

    def take_from(self, start: int) -> list[Instruction]:
        """Remove the latest instructions, for the caller to add in another form."""
        taken = self.instructions[start:]
        del self.instructions[start:]
        self._gates -= sum(map(self._size, taken))
        return taken

    def new_qubits(self, name: str, size: int) -> range:
        qubits = self._allocate(size)
        self._quantum.append((name, qubits))
        self._check_unmixed()
        return qubits

    def physical_qubit(self, number: int) -> int:
        if number not in self._physical:
            self.limits.check_qubits(number + 1)  # other formats hold it as q[number]
            self._physical[number] = self._allocate(1)[0]
            self._check_unmixed()
        return self._physical[number]

    def new_bits(self, name: str, size: int, is_output: bool) -> range:
        self.clbits += size
        self.limits.check_clbits(self.clbits)
        self._classical.append(BitRegister(name, range(self.clbits - size, self.clbits), is_output))
        return self._classical[-1].clbits

    def register_of(self, clbit: int) -> BitRegister:
        place = bisect_right(self._classical, clbit, key=lambda register: register.clbits.start)
        return self._classical[place - 1]

    def used_clbits(self) -> set[int]:
        tested = {step.condition.clbits for step in self.instructions if step.condition}
        return {clbit for step in self.instructions for clbit in step.clbits}.union(*tested)

    def circuit(self) -> Circuit:
        """Physical qubits are in ascending order."""
        quantum = self._quantum + [
            (f"${number}", range(qubit, qubit + 1))
            for number, qubit in sorted(self._physical.items())
        ]
        used = self.used_clbits()
        classical = [r for r in self._classical if r.is_output or not used.isdisjoint(r.clbits)]
        instructions = self.instructions
        if self._physical or len(classical) < len(self._classical):
            qubits = _numbered(qubit for _, register in quantum for qubit in register)
            clbits = _numbered(clbit for register in classical for clbit in register.clbits)
            instructions = [renumbered(step, qubits, clbits) for step in instructions]
        # A barrier without operands spans the qubits that appear after it too.
        barrier = Instruction("barrier", tuple(range(self._qubits)))
        return Circuit(
            tuple(Register(name, len(register)) for name, register in quantum),
            tuple(self._named(classical)),
            [step if step.qubits else barrier for step in instructions if self._qubits],
            math.fsum(self.phases),
        )

    def _check_unmixed(self) -> None:
        if self._quantum and self._physical:
            raise InputError("physical qubits such as $0 cannot be mixed with declared ones")

    def _allocate(self, size: int) -> range:
        self._qubits += size
        self.limits.check_qubits(self._qubits)
        return range(self._qubits - size, self._qubits)

    def _size(self, step: Instruction) -> int:
        if step.name == "barrier":
            return spanning(len(step.qubits) or self._qubits)
        size = least_gates("mcx", len(step.qubits)) if step.name == "mcx" else 1
        return size * spanning(len(step.condition.clbits)) if step.condition else size

    def _named(self, registers: list[BitRegister]) -> Iterable[Register]:
        """A local variable gets a number if its name is taken."""
        taken = {name for name, _ in self._quantum} | {r.name for r in registers if r.is_output}
        counts: dict[str, int] = {}
        for register in registers:
            name = register.name
            while not register.is_output and name in taken:
                counts[register.name] = counts.get(register.name, 0) + 1
                name = f"{register.name}_{counts[register.name]}"
            taken.add(name)
            yield Register(name, len(register.clbits))


def renumbered(step: Instruction, qubits: dict[int, int], clbits: dict[int, int]) -> Instruction:
    """Bits that the maps lack keep their numbers."""
    condition = step.condition
    if condition:
        tested = sorted(
            (clbits.get(clbit, clbit), condition.value >> place & 1)
            for place, clbit in enumerate(condition.clbits)
        )
        value = sum(bit << place for place, (_, bit) in enumerate(tested))
        condition = Condition(tuple(clbit for clbit, _ in tested), value)
    return Instruction(
        step.name,
        tuple([qubits.get(qubit, qubit) for qubit in step.qubits]),
        step.params,
        tuple([clbits.get(clbit, clbit) for clbit in step.clbits]),
        condition,
    )


def _numbered(bits: Iterable[int]) -> dict[int, int]:
    return {bit: place for place, bit in enumerate(bits)}
