import io
import json

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator, random_unitary

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.arrays.matrices import read_unitary
from tcountdb_compute.formats.circuits.qasm2.plain import read_plain_qasm2
from tcountdb_compute.formats.circuits.qasm2.reader import read_qasm2
from tcountdb_compute.limits import Limits
from tests.samples import npy, random_circuit, random_two_qubit_gates
from tests.simulation import from_gates

GATES = random_two_qubit_gates(0, 6)
MATRIX = Operator(from_gates(GATES, 2)).data * np.exp(0.4j)
HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'


def read(content, big_endian=False):
    content = content.encode() if isinstance(content, str) else content
    return read_unitary(content, big_endian, 0, Limits()).problem


def saved(**options):
    buffer = io.StringIO()
    np.savetxt(buffer, MATRIX, **options)
    return buffer.getvalue()


FORMS = {
    "npy": npy(MATRIX),
    "single precision": npy(MATRIX.astype(np.complex64)),
    "pairs": json.dumps(np.stack([MATRIX.real, MATRIX.imag], axis=-1).tolist()),
    "parts": json.dumps({"real": MATRIX.real.tolist(), "imag": MATRIX.imag.tolist()}),
    "strings": json.dumps([[str(z) for z in row] for row in MATRIX.tolist()]),
    "savetxt": saved(header="a unitary"),
    "commas": saved(delimiter=","),
    "printed": str(MATRIX),
    "repr": repr(MATRIX),
    "matlab": "["
    + "; ".join(" ".join(f"{z:.4f}".replace("j", "i") for z in r) for r in MATRIX)
    + "]",
    "utf-16": saved().replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_recognised_with_its_phase(form):
    assert np.isclose(np.exp(1j * read(FORMS[form]).phase_to(GATES)), np.exp(0.4j), atol=1e-3)


def test_the_other_qubit_order():
    swapped = Operator(MATRIX).reverse_qargs().data
    assert np.isclose(np.exp(1j * read(npy(swapped), True).phase_to(GATES)), np.exp(0.4j))


def test_angles_that_are_clifford_t_only_together():
    problem = read(
        f"{HEADER}rz(0.3) q[0]; cz q[0],q[1]; u1(pi/4-0.3) q[0]; barrier q; rzz(0) q[0],q[1];"
    )
    assert np.isclose(problem.phase_to([(11, 0, 1, -1), (1, 0, -1, -1)]), -0.15)


def exact(diagonal, exponent=0):
    entries = [
        [entry if i == j else [0] * 4 for j in range(len(diagonal))]
        for i, entry in enumerate(diagonal)
    ]
    return json.dumps({"sqrt2_exponent": exponent, "entries": entries})


ONE, OMEGA = [1, 0, 0, 0], [0, 1, 0, 0]
BAD = {
    "controlled-T": (
        npy(np.diag([1, 1, 1, np.exp(0.25j * np.pi)]) * np.exp(1j)),
        "needs an ancilla",
    ),
    "exact controlled-T": (exact([ONE, ONE, ONE, OMEGA]), "needs an ancilla"),
    "controlled-T circuit": (f"{HEADER}cp(pi/4) q[0],q[1];", "needs an ancilla"),
    "random": (npy(random_unitary(4, seed=1).data), "unitary but not exactly Clifford"),
    "nearly": (npy(np.diag(np.exp([0, 0, 1e-9j, 1e-9j]))), "unitary but not exactly Clifford"),
    "scaled": (npy(1.001 * MATRIX), "is not unitary"),
    "exact scaled": (exact([ONE] * 4, 10**12), "is not unitary"),
    "nan": (npy(MATRIX * np.nan), "NaN"),
    "nan text": ("nan 0\n0 1", "NaN"),
    "3 x 3": (npy(np.eye(3)), "wrong size: 3 x 3"),
    "8 x 8": (str(np.eye(8)), "wrong size: 8 x 8"),
    "ragged": ("1 0\n0", "differ in length"),
    "junk": ("1 0\n0 one", "line 2: 'one'"),
    "json": ('{"real":\n[1,', "line 2: not valid JSON"),
    "three qubits": (HEADER.replace("[2]", "[3]"), "3 qubits"),
    "measured": (f"{HEADER}creg c[2]; measure q -> c;", "holds 'measure'"),
}


@pytest.mark.parametrize("case", BAD)
def test_each_fault_has_its_own_error(case):
    content, cause = BAD[case]
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("seed", range(5))
def test_the_plain_reader_agrees_with_qiskit_or_declines(seed):
    circuit = random_circuit(seed, 4, 30, hadamards=0)
    lines = [
        line for line in qasm2.dumps(circuit).split("\n") if not line.startswith(("gate", "cs"))
    ]
    text = "\n".join(lines)
    assert read_plain_qasm2(text, Limits()) == read_qasm2(text, Limits())
    chance = np.random.default_rng(seed)
    for _ in range(300):
        place = chance.integers(len(text))
        damaged = (
            text[:place]
            + chance.choice(list("q[]0159,; \nh/"))
            + text[place + chance.integers(2) :]
        )
        if plain := read_plain_qasm2(damaged, Limits()):
            assert plain == read_qasm2(damaged, Limits())
