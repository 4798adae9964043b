"""Flattening Qiskit's circuits to standard instructions, for both OpenQASM readers."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Final

from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Clbit,
    ControlledGate,
    IfElseOp,
    Measure,
    QuantumCircuit,
    Reset,
)
from qiskit.circuit.library import XGate, get_standard_gate_name_mapping

from tcountdb_compute.circuit.library import STANDARD, controlled_x
from tcountdb_compute.circuit.model import OPAQUE, Condition, Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.limits import Limits

# The gates that a file may use without defining them.
KNOWN_GATES: Final = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if name in STANDARD or name in ("iswap", "dcx", "ecr", "rccx", "r")
}


class Flattener:
    """Expands every gate that is not standard, within the limits on size and nesting."""

    def __init__(self, limits: Limits) -> None:
        self.instructions: list[Instruction] = []
        self.global_phase = 0.0
        self._limits = limits
        self._extents: dict[tuple[str, int], tuple[int, int]] = {}

    def extend(self, steps: Iterable[CircuitInstruction], bits: Mapping[Any, int]) -> None:
        """Append instructions. `bits` numbers their qubits, and their classical bits."""
        for step in steps:
            self._add(step, bits, None)
            self._limits.check_gates(len(self.instructions))

    def require_room(self, step: CircuitInstruction) -> int:
        """The number of calls that the step expands to, which must fit."""
        size = self._extent(step, 1)[0]
        self._limits.check_gates(len(self.instructions) + size)
        return size

    def _add(
        self, step: CircuitInstruction, bits: Mapping[Any, int], condition: Condition | None
    ) -> None:
        qubits = tuple([bits[qubit] for qubit in step.qubits])
        if _is_standard(step):
            self.instructions.append(Instruction(step.name, qubits, _angles(step), (), condition))
            return
        operation = step.operation
        if isinstance(operation, Measure | Reset):
            clbits = tuple(bits[clbit] for clbit in step.clbits)
            self.instructions.append(Instruction(step.name, qubits, (), clbits, condition))
        elif isinstance(operation, Barrier):
            self.instructions.append(Instruction("barrier", qubits))
        elif isinstance(operation, IfElseOp):
            self._add_branches(step, bits, condition)
        elif _is_controlled_x(operation):
            self.instructions.append(controlled_x(qubits)._replace(condition=condition))
        elif getattr(operation, "definition", None) is None:
            name = OPAQUE + step.name
            self.instructions.append(Instruction(name, qubits, _angles(step), (), condition))
        else:
            self.require_room(step)
            self._add_body(operation.definition, step, bits, condition)

    def _add_body(
        self,
        body: QuantumCircuit,
        step: CircuitInstruction,
        bits: Mapping[Any, int],
        condition: Condition | None,
    ) -> None:
        outer = (bits[bit] for bit in (*step.qubits, *step.clbits))
        inner = dict(zip((*body.qubits, *body.clbits), outer, strict=True))
        if condition is None:  # a phase under a classical condition cannot be observed
            self.global_phase += float(body.global_phase)
        for part in body.data:
            self._add(part, inner, condition)

    def _add_branches(
        self, step: CircuitInstruction, bits: Mapping[Any, int], outer: Condition | None
    ) -> None:
        """An `if` becomes a condition on each instruction inside it."""
        tested, value = step.operation.condition
        clbits = (bits[tested],) if isinstance(tested, Clbit) else tuple(bits[b] for b in tested)
        if len(step.operation.blocks) > 1 and len(clbits) > 1:
            raise InputError("'else' after a test of several bits is not supported")
        start = len(self.instructions)
        values = (int(value), int(value) ^ 1)
        for block, wanted in zip(step.operation.blocks, values, strict=False):
            condition = Condition(clbits, wanted)
            if outer:
                both = outer.value | wanted << len(outer.clbits)
                condition = Condition(outer.clbits + clbits, both)
            self._add_body(block, step, bits, condition)
        if any(set(clbits) & set(inside.clbits) for inside in self.instructions[start:-1]):
            raise InputError("an 'if' that measures into its own condition is not supported")

    def _extent(self, step: CircuitInstruction, depth: int) -> tuple[int, int]:
        """How many calls a gate expands to and how deep they nest, found without expanding it."""
        if _is_standard(step) or _is_controlled_x(step.operation):
            return 1, 0
        key = (step.name, step.operation.num_qubits)
        if key not in self._extents:
            body = getattr(step.operation, "definition", None)
            if body is None:
                return 1, 0
            self._limits.check_nesting(depth)
            parts = [self._extent(part, depth + 1) for part in body.data]
            size = max(1, sum(size for size, _ in parts))
            self._extents[key] = size, 1 + max((height for _, height in parts), default=0)
        self._limits.check_nesting(depth - 1 + self._extents[key][1])
        return self._extents[key]


def _is_standard(step: CircuitInstruction) -> bool:
    """True only for Qiskit's own gate, so that a file's definition of the same name wins."""
    return bool(step.is_standard_gate()) and step.name in STANDARD


def _is_controlled_x(operation: object) -> bool:
    return (
        isinstance(operation, ControlledGate)
        and isinstance(operation.base_gate, XGate)
        and operation.num_qubits == operation.num_ctrl_qubits + 1
        and operation.ctrl_state == 2**operation.num_ctrl_qubits - 1
    )


def _angles(step: CircuitInstruction) -> tuple[float, ...]:
    angles = tuple([float(angle) for angle in step.params])
    if not all(abs(angle) < 1e300 and not math.isnan(angle) for angle in angles):
        raise InputError(f"an angle of '{step.name}' is not a finite number")
    return angles
