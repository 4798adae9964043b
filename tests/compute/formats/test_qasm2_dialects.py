from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2

from tcountdb_compute.circuit.model import Condition, Instruction, Register
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.files import read_circuit
from tcountdb_compute.limits import Limits
from tests.compute.formats.operators import operator_of
from tests.simulation import assert_same_unitary, load


def program(body, library="qelib1.inc"):
    return f'OPENQASM 2.0;\ninclude "{library}";\nqreg q[2];\n{body}\n'.encode()


def read(body, library="qelib1.inc"):
    return read_circuit(program(body, library), Limits()).circuit


def test_quantinuums_gates():
    circuit = read("Rz(pi/4) q[0]; ZZ() q[1],q[0]; gate g a,b { RZZ(2) a,b; } g q[0],q[1];")
    assert [gate[:3] for gate in circuit.instructions] == [
        ("rz", (0,), (pi / 4,)),
        ("rzz", (1, 0), (pi / 2,)),
        ("rzz", (0, 1), (2.0,)),
    ]


def test_a_files_own_names_win():
    circuit = read(
        "qreg v[1]; creg i[1]; gate ZZ a { h a; } gate gphase(xx) ti { rx(xx) ti; }"
        "ZZ v; gphase(1) q[1]; opaque Rz a; Rz q[0];"
    )
    assert [gate.name for gate in circuit.instructions] == ["h", "rx", "opaque Rz"]


@pytest.mark.parametrize("operands", ["q[1]", "q[0],q[1]", ""])
def test_pennylanes_phase_has_its_sign(operands):
    circuit = read(f"gphase(0.5*(1+1)) {operands}; x q[0];")
    assert circuit.quantum_registers == (Register("q", 2),)
    assert (circuit.instructions, circuit.global_phase) == ([Instruction("x", (0,))], -1)


def test_a_condition_on_one_bit():
    circuit = read("creg c[1]; creg m[2]; if(m[1]==1) x q[0]; if (m[0] == 0) h q; if(c==1) z q[1];")
    assert circuit.classical_registers == (Register("c", 1), Register("m", 2))
    wanted = [((2,), 1), ((1,), 0), ((1,), 0), ((0,), 1)]
    assert [gate.condition for gate in circuit.instructions] == [Condition(*c) for c in wanted]


def test_a_definition_is_judged_by_what_it_does():
    halves = "p(pi/8) a; p(pi/8) b; cx a,b; p(-pi/8) b; cx a,b;"
    circuit = read(
        f"gate ct a,b {{ {halves} }} gate swap a,b {{ ct a,b; ct b,a; }} swap q[1],q[0];"
    )
    assert [gate.name for gate in circuit.instructions] == ["cs"]
    assert np.allclose(operator_of(circuit), np.diag([1, 1, 1, 1j]))


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("\nRz q[0];", 5, "'Rz' takes 1 parameter"),
        ("mcx q[0];", 4, "'mcx' takes 2"),
        ("gphase(1) r[0];", 4, "'r'"),
        ("gphase(1e999) q[0];", 4, "'gphase' is not a finite"),
        ("creg c[2];\nif(c[2]==1) x q[0];\nh q;", 5, r"'c\[2\]' is not a declared"),
        ('include "mine.inc";', 4, "cannot include 'mine.inc'"),
    ],
)
def test_errors_use_the_files_words(body, line, cause):
    with pytest.raises(InputError, match=f"^line {line}: .*{cause}"):
        read(body)


def test_the_server_optimises_the_files_of_pytket_and_pennylane(client):
    gates = "t q[1]; cz q[0],q[1]; t q[1];"
    assert client.optimize(program(gates, "hqslib1.inc"), time=0).t_count == 0
    result = client.optimize(program(f"gphase(-0.25) q[0]; {gates}"), time=0)
    assert result.t_count == 0
    assert_same_unitary(
        load(program(gates).decode()), load(result.circuit), result.global_phase - 0.25
    )


def test_the_server_makes_qiskits_mcx_clifford_t(client):
    circuit = QuantumCircuit(6)
    circuit.mcx([4, 1, 2], 0)
    circuit.cx(0, 3)
    circuit.mcx([4, 1, 2], 0)
    result = client.optimize(qasm2.dumps(circuit).encode(), time=1)
    assert 0 < result.t_count <= 32
    assert "pi/8" not in result.circuit
    assert_same_unitary(circuit, load(result.circuit), result.global_phase)
