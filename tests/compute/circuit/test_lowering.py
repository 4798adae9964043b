import itertools
import math

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping

from tcountdb_compute.circuit.gates import as_t_gates, t_count
from tcountdb_compute.circuit.library import STANDARD
from tcountdb_compute.circuit.lowering import exact_body, lower
from tcountdb_compute.circuit.model import Circuit, Instruction, Register
from tcountdb_compute.limits import Limits
from tests.simulation import assert_same_unitary, from_gates

QISKIT = get_standard_gate_name_mapping()


@pytest.mark.parametrize("name", sorted(STANDARD))
def test_every_gate_is_qiskits_matrix_phase_included(name):
    sample = QISKIT[name]
    steps = (0, 1, -2, 4, 7, 8, -12) if len(sample.params) < 3 else (0, 2, 4, -8)
    lowered = 0
    for turns in itertools.product(steps, repeat=len(sample.params)):
        params = tuple(turn * math.pi / 4 for turn in turns)
        if body := exact_body(name, params):
            lowered += 1
            gates = from_gates(as_t_gates(body[0]), sample.num_qubits)
            assert_same_unitary(sample.base_class(*params), gates, body[1])
    assert lowered > len(sample.params)


@pytest.mark.parametrize(
    ("name", "params", "count"),
    [
        ("rz", (0.7853981633974483,), 1),
        ("p", (7 * math.pi / 4,), 1),
        ("cp", (math.pi / 2,), 3),
        ("crz", (math.pi / 2,), 2),
        ("u3", (0.0, 0.3, math.pi / 4 - 0.3), 1),
        ("u", (math.pi, 0.3, 0.3), 0),
    ],
)
def test_clifford_t_angles_are_counted(name, params, count):
    gates, phase = exact_body(name, params)
    assert t_count(gates) == count
    assert_same_unitary(
        QISKIT[name].base_class(*params), from_gates(gates, QISKIT[name].num_qubits), phase
    )


@pytest.mark.parametrize(
    "angle", [1e-10, 1e-300, 0.7853982, math.pi / 8, math.pi / 4 + 1e-10, 1e22]
)
def test_other_angles_are_not_rounded(angle):
    assert exact_body("rz", (angle,)) is None


@pytest.mark.parametrize(("controls", "spare"), [(3, 1), (4, 1), (4, 2), (5, 1), (5, 2), (5, 3)])
def test_many_controls_borrow_idle_wires(controls, spare):
    wires = controls + 1 + spare
    operands = tuple(range(wires - 1, spare - 1, -1))
    program = lower(Circuit((Register("q", wires),), (), [Instruction("mcx", operands)]), Limits())
    wanted = QuantumCircuit(wires)
    wanted.mcx(list(operands[:-1]), operands[-1])
    assert not program.kept
    assert_same_unitary(wanted, from_gates(program.gates, wires), program.global_phase)
