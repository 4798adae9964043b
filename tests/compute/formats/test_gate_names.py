import numpy as np
import pytest
from qiskit.circuit.library import C3SXGate, MCXGate, RC3XGate
from qiskit.quantum_info import Operator, Pauli
from scipy.linalg import expm

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.gates.names import NAMED_GATES, built_in
from tests.compute.formats.operators import GATES, operator

A, B, C, _ = ANGLES = (0.3, 1.1, -0.7, 2.3)


def pauli(word):
    return Pauli(word).to_matrix()


def axis(angle):
    return np.cos(angle) * pauli("X") + np.sin(angle) * pauli("Y")


def turn(angle, generator):
    return expm(-0.5j * angle * generator)


def of_qiskit(name):
    return Operator(GATES[name].base_class(*ANGLES[: len(GATES[name].params)])).data


SAME = (
    "U=u CX=cx phase=p cphase=cp Rz=rz RZZ=rzz U1q=r i=id si=sdg ti=tdg v=sx vi=sxdg cnot=cx "
    "phaseshift=p cphaseshift=cp cv=csx xx=rxx yy=ryy zz=rzz ccnot=ccx prx=r u0=id"
)
# Qubit 0 is the low bit.
MATRICES = {
    **{name: of_qiskit(name) for name in NAMED_GATES.keys() & GATES.keys()},
    **{alias: of_qiskit(name) for alias, name in (pair.split("=") for pair in SAME.split())},
    "rc3x": Operator(RC3XGate()).data,
    "c3x": Operator(MCXGate(3)).data,
    "c4x": Operator(MCXGate(4)).data,
    "c3sqrtx": Operator(C3SXGate()).data,
    "ZZ": turn(np.pi / 2, pauli("ZZ")),
    "Rxxyyzz": turn(1, A * pauli("XX") + B * pauli("YY") + C * pauli("ZZ")),
    "gpi": axis(A),
    "gpi2": turn(np.pi / 2, axis(A)),
    "ms": turn(C, np.kron(axis(B), axis(A))),
    "xy": turn(-A / 2, pauli("XX") + pauli("YY")),
    "pswap": np.diag(np.exp([0, 1j * A, 1j * A, 0]))[[0, 2, 1, 3]],
    "cphaseshift00": np.diag(np.exp([1j * A, 0, 0, 0])),
    "cphaseshift10": np.diag(np.exp([0, 1j * A, 0, 0])),
    "cphaseshift01": np.diag(np.exp([0, 0, 1j * A, 0])),
}


@pytest.mark.parametrize("name", NAMED_GATES)
def test_each_name_has_its_matrix_and_phase(name):
    params, qubits, _ = NAMED_GATES[name]
    assert np.allclose(operator(built_in(name, ANGLES[:params], qubits), qubits), MATRICES[name])


def test_gates_of_any_width():
    assert [built_in("mcx", (), n)[0].name for n in (2, 3, 9)] == ["cx", "ccx", "mcx"]
    assert np.allclose(operator(built_in("gphase", (A,), 2), 2), np.exp(1j * A) * np.eye(4))


def test_wrong_calls():
    assert built_in("toffoli", (), 3) is None
    with pytest.raises(InputError, match="'xx' takes 1 parameter, not 0"):
        built_in("xx", (), 2)
    with pytest.raises(InputError, match="'mcx' takes 2 qubits, not 1"):
        built_in("mcx", (), 1)
