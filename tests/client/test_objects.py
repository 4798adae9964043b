"""NumPy arrays and Qiskit's objects, in and out of the client."""

import subprocess
import sys
from math import pi

import numpy as np
import pytest
from qiskit.circuit import (
    ClassicalRegister,
    Gate,
    Parameter,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import PermutationGate, SGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, random_clifford

from tcountdb import InputError
from tests.commands import EXAMPLES


def test_importing_the_client_imports_neither_library():
    code = "import sys, tcountdb; print({'numpy', 'qiskit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("format", [None, "qasm2", "qasm3"])
def test_every_standard_gate_comes_back_with_its_phase(client, format):
    circuit = QuantumCircuit(5)
    for gate in get_standard_gate_name_mapping().values():
        if isinstance(gate, Gate):
            angles = [0.3, pi / 4, 1e-7, -2][: len(gate.params)]
            circuit.append(gate.base_class(*angles), range(gate.num_qubits))
    result = client.optimize(circuit, time=0, format=format)
    assert Operator(result.to_qiskit()) == Operator(circuit)


def test_composite_operations_and_registers(client):
    inner = QuantumCircuit(2, global_phase=0.4)
    inner.cs(0, 1)
    circuit = QuantumCircuit(QuantumRegister(3, "data"), QuantumRegister(2, "t"), global_phase=1)
    circuit.append(inner.to_gate(), [3, 0])
    circuit.append(inner.to_gate(), [3, 0])
    circuit.append(random_clifford(2, seed=1).to_instruction(), [1, 2])
    circuit.append(PermutationGate([1, 2, 0]), [0, 1, 4])
    circuit.append(SGate().control(1, annotated=True), [2, 1])
    circuit.mcx([0, 1, 2], 3)
    circuit.mcx([0, 1, 2], 4, ctrl_state=5)
    result = client.optimize(circuit, time=0)
    back = result.to_qiskit()
    assert result.t_count < result.input_t_count
    assert Operator(back) == Operator(circuit)
    assert [(register.name, register.size) for register in back.qregs] == [("data", 3), ("t_", 2)]


def test_loose_bits_keep_their_order_and_loops_are_unrolled(client):
    circuit = QuantumCircuit([Qubit()], QuantumRegister(2, "r"))
    unrolled = circuit.copy()
    with circuit.for_loop(range(3)) as index:
        circuit.crz(index * pi / 2, 0, 2)
    unrolled.crz(3 * pi / 2, 0, 2)
    assert Operator(client.optimize(circuit, time=0).to_qiskit()) == Operator(unrolled)


def test_measurements_and_branches_are_sent(client):
    circuit = QuantumCircuit(QuantumRegister(2, "q"), ClassicalRegister(2, "c"))
    circuit.t([0, 0])
    circuit.measure(0, 1)
    with circuit.if_test((circuit.clbits[1], 0)) as otherwise:
        circuit.x(1)
    with otherwise:
        circuit.h(1)
    with circuit.if_test((circuit.cregs[0], 2)):
        circuit.reset(0)
    result = client.optimize(circuit, time=0)
    branches = result.to_qiskit().get_instructions("if_else")
    found = {b.operation.blocks[0].data[0].name: b.operation.condition[1] for b in branches}
    assert (result.t_count, found) == (0, {"x": 0, "h": 1, "reset": 2})


def test_a_gate_without_a_definition_is_kept(client):
    circuit = QuantumCircuit(2)
    circuit.t([0, 0])
    circuit.append(Gate("mystery", 2, [0.5]), [1, 0])
    assert dict(client.optimize(circuit, time=0).to_qiskit().count_ops()) == {"s": 1, "mystery": 1}


@pytest.mark.parametrize("form", [lambda circuit: circuit, Operator], ids=["circuit", "operator"])
def test_synth(client, form):
    circuit = QuantumCircuit(2, global_phase=0.7)
    circuit.ch(1, 0)
    circuit.cs(0, 1)
    result = client.synth(form(circuit))
    assert result.optimal
    assert Operator(result.to_qiskit()) == Operator(circuit)


def test_arrays_are_decomposed_and_submitted(client):
    tensor = np.load(EXAMPLES / "two_ccz.npy")
    result = client.decompose(tensor, time=1)
    assert result.target == client.decompose(EXAMPLES / "two_ccz.npy", time=0).target
    outcome = client.submit(result.parities.to_numpy(), layout="rows", tensor=tensor)
    assert (outcome.verified, outcome.cost) == (True, result.t_count)


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda circuit: circuit.rz(Parameter("theta"), 0), "unbound parameters: theta"),
        (lambda circuit: circuit.rz(float("inf"), 0), "finite number"),
        (lambda circuit: circuit.delay(5, 0), "'delay' cannot be sent"),
        (lambda circuit: circuit.add_var("flag", True), "classical variables"),
        (lambda c: c.while_loop((0, 1), c.copy(), [0], [0]), "'while_loop' cannot be sent"),
        (lambda c: c.if_test(expr.logic_not(c.clbits[0]), c.copy(), [0], [0]), "whole register"),
    ],
)
def test_what_cannot_be_sent(client, add, words):
    circuit = QuantumCircuit(1, 1)
    add(circuit)
    with pytest.raises(InputError, match=words):
        client.optimize(circuit)


@pytest.mark.parametrize("given", [None, 3, {}, object(), np.array([None]), np.array(["x"])])
def test_wrong_types(client, given):
    for call in client.optimize, client.decompose, client.synth, client.submit:
        with pytest.raises(InputError):
            call(given)


def test_qc_has_no_way_back(client):
    with pytest.raises(InputError, match="qasm2"):
        client.optimize(EXAMPLES / "adder_4.qasm", time=0, format="qc").to_qiskit()
