"""Powers of gates. A fractional one takes each eigenvalue's angle in (-pi, pi]."""

import math
from typing import Final

from tcountdb_compute.circuit.library import eighth_turns
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.formats.circuits.qasm3.controls import (
    INVOLUTIONS,
    Body,
    Core,
    conjugated,
    core,
    expanded,
    inverted,
    peeled,
    phase_on,
    placed,
)
from tcountdb_compute.limits import Limits

# A longer power of a gate on one or two qubits is worked out from its matrix.
_MOST_REPEATED: Final = 10_000


def to_power(body: Body, exponent: float, limits: Limits) -> Body:
    basis, middle = peeled(body.steps)
    power = _of_middle(Body(middle, body.phase), exponent, limits)
    return Body(conjugated(basis, power.steps), power.phase)


def _of_middle(body: Body, exponent: float, limits: Limits) -> Body:
    steps, is_whole = body.steps, exponent.is_integer()
    phase = _scaled(body.phase, exponent)
    if not steps:
        return Body([], phase)
    if len(steps) == 1 and (is_whole or not phase) and (found := core(steps[0])):
        power = _of_step(steps[0], found, exponent)
        return Body(power.steps, power.phase + phase)
    wires = tuple(sorted({qubit for step in steps for qubit in step.qubits}))
    size = len(steps) * abs(exponent)
    if is_whole and (size <= _MOST_REPEATED or len(wires) > 2):
        limits.check_gates(int(size))
        return Body((steps if exponent > 0 else inverted(steps)) * abs(int(exponent)), phase)
    limits.check_gates(4 ** len(wires))  # roughly what its synthesis takes
    return _from_matrix(body, wires, exponent)


def _of_step(step: Instruction, found: Core, exponent: float) -> Body:
    if step.name in INVOLUTIONS and exponent.is_integer():
        return Body([step] * (int(exponent) % 2))
    if found.name == "x":
        basis = [*found.basis, Instruction("h", found.wires[-1:])]
        found = Core(basis, "p", math.pi, found.wires)
    if found.name == "p":
        return Body(found._replace(angle=_scaled(found.angle, exponent)).steps())
    half = _scaled(found.angle / 2, exponent)
    if eighth_turns(found.angle / 2) == 4:  # both eigenvalues are -1
        return Body(phase_on(found.wires[:-1], half)) if found.wires[1:] else Body([], half)
    return Body([step._replace(params=(2 * half,))] if half else [])


def _scaled(angle: float, exponent: float) -> float:
    """The angle of exp(i * angle) to a power. Multiples of pi/4 are worked out exactly."""
    turns = eighth_turns(angle)
    if turns is None:
        return math.remainder(math.remainder(angle, math.tau) * exponent, math.tau)
    return math.remainder((turns - 8 * (turns > 4)) * math.fmod(exponent, 8), 8) * math.pi / 4


def _from_matrix(body: Body, wires: tuple[int, ...], exponent: float) -> Body:
    # Qiskit takes longer to load than most requests.
    from qiskit import QuantumCircuit, transpile
    from qiskit.circuit.library import MCXGate, get_standard_gate_name_mapping
    from qiskit.quantum_info import Operator

    gates = get_standard_gate_name_mapping()
    circuit = QuantumCircuit(len(wires), global_phase=body.phase)
    for step in expanded(body.steps):
        if step.name == "barrier":
            continue
        is_mcx = step.name == "mcx"
        gate = (
            MCXGate(len(step.qubits) - 1) if is_mcx else gates[step.name].base_class(*step.params)
        )
        circuit.append(gate, [wires.index(qubit) for qubit in step.qubits])
    power = QuantumCircuit(len(wires))
    power.unitary(Operator(circuit).power(exponent, assume_unitary=True), power.qubits)
    power = transpile(power, basis_gates=["u", "cx"], optimization_level=0)
    steps = [
        Instruction(
            step.name,
            tuple(power.find_bit(qubit).index for qubit in step.qubits),
            tuple(map(float, step.params)),
        )
        for step in power.data
    ]
    return Body(placed(steps, wires), float(power.global_phase))
