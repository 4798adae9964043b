"""From the circuit that Qiskit's OpenQASM 2 parser gives to standard instructions."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Final

from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Gate,
    IfElseOp,
    Measure,
    QuantumCircuit,
    Reset,
)

from tcountdb_compute.circuit.model import OPAQUE, Circuit, Condition, Instruction, Register
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.gates.names import built_in
from tcountdb_compute.formats.circuits.gates.standard import as_standard
from tcountdb_compute.formats.circuits.qasm2.dialects import Respelling
from tcountdb_compute.limits import Limits

_MOST_REMEMBERED: Final = 1_000_000  # instructions, in the bodies of all calls so far


class BuiltIn(Gate):  # type: ignore[misc]
    """A call of one of `gate_names`, which no definition in the file can be taken for."""

    def __init__(self, name: str, qubits: int, *params: float) -> None:
        super().__init__(name, qubits, list(params))


def expand(parsed: QuantumCircuit, respelling: Respelling, limits: Limits) -> Circuit:
    quantum = [each for each in parsed.qregs if each.name != respelling.spare_qubit]
    classical = [each for each in parsed.cregs if each.name != respelling.selector]
    bits = dict.fromkeys([*parsed.qubits, *parsed.clbits], 0)  # for the two spare registers
    for registers in (quantum, classical):
        bits.update({bit: i for i, bit in enumerate(bit for each in registers for bit in each)})
    clbits = {each.name: tuple([bits[bit] for bit in each]) for each in classical}
    gates, phase = _Expansion(respelling, clbits, limits).of(parsed.data, bits, 0)
    quantum, classical = (
        [Register(respelling.as_written(each.name), each.size) for each in registers]
        for registers in (quantum, classical)
    )
    return Circuit(tuple(quantum), tuple(classical), gates, phase)


# Instructions, none of them a `gphase`, and their global phase.
_Body = tuple[list[Instruction], float]


class _Expansion:
    def __init__(
        self, respelling: Respelling, clbits: dict[str, tuple[int, ...]], limits: Limits
    ) -> None:
        self._respelling = respelling
        self._clbits = clbits
        self._limits = limits
        self._bodies: dict[tuple[str, int, tuple[float, ...]], _Body] = {}
        self._remembered = 0

    def of(self, steps: Iterable[CircuitInstruction], bits: Mapping[Any, int], depth: int) -> _Body:
        gates: list[Instruction] = []
        phases: list[float] = []
        for step in steps:
            qubits = tuple([bits[qubit] for qubit in step.qubits])
            if step.is_standard_gate():
                gates.append(Instruction(step.name, qubits, _angles(step.name, step.params)))
            elif isinstance(operation := step.operation, Measure | Reset | Barrier):
                clbits = tuple([bits[clbit] for clbit in step.clbits])
                gates.append(Instruction(step.name, qubits, (), clbits))
            elif isinstance(operation, IfElseOp):
                gates += self._conditional(step, bits)
            else:
                body, phase = self._body(operation, depth + 1)
                gates += [
                    Instruction(gate.name, tuple([qubits[q] for q in gate.qubits]), gate.params)
                    for gate in body
                ]
                phases.append(phase)
            self._limits.check_gates(len(gates))
        return gates, math.fsum(phases)

    def _body(self, gate: Gate, depth: int) -> _Body:
        name = self._respelling.as_written(gate.name)
        params = _angles(name, gate.params)
        key = (name, gate.num_qubits, params)
        if key in self._bodies:
            return self._bodies[key]
        if isinstance(gate, BuiltIn):
            # OpenQASM 2 has no gphase. That of PennyLane, which writes it, is exp(-i angle).
            angles = (-params[0],) if name == "gphase" else params
            gates, phase = built_in(name, angles, gate.num_qubits) or [], 0.0
        elif (definition := gate.definition) is None:
            gates, phase = [Instruction(OPAQUE + name, tuple(range(gate.num_qubits)), params)], 0.0
        else:
            self._limits.check_nesting(depth)
            places = {qubit: place for place, qubit in enumerate(definition.qubits)}
            gates, phase = self.of(definition.data, places, depth)
            gates = as_standard(gates, gate.num_qubits)
        phase += sum(each.params[0] for each in gates if each.name == "gphase")
        self._remembered += len(gates) + 10
        if self._remembered > _MOST_REMEMBERED:
            self._bodies.clear()
            self._remembered = 0
        body = self._bodies[key] = [each for each in gates if each.name != "gphase"], phase
        return body

    def _conditional(self, step: CircuitInstruction, bits: Mapping[Any, int]) -> list[Instruction]:
        """A phase under a classical condition cannot be observed, and is dropped."""
        register, value = step.operation.condition
        if register.name == self._respelling.selector:
            name, place, value = self._respelling.bit_tests[value]
            tested = self._clbits.get(name, ())[place : place + 1]
            if not tested:
                raise InputError(f"'{name}[{place}]' is not a declared classical bit")
        else:
            tested = self._clbits[register.name]
        block = step.operation.blocks[0]
        outer = (bits[bit] for bit in (*step.qubits, *step.clbits))
        inner = dict(zip((*block.qubits, *block.clbits), outer, strict=True))
        condition = Condition(tested, value)
        return [
            gate if gate.name == "barrier" else gate._replace(condition=condition)
            for gate in self.of(block.data, inner, 0)[0]
        ]


def _angles(name: str, params: list[float]) -> tuple[float, ...]:
    angles = tuple([float(angle) for angle in params])
    if not all(abs(angle) < 1e300 for angle in angles):
        raise InputError(f"an angle of '{name}' is not a finite number")
    return angles
