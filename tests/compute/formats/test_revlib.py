import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import HGate, SXdgGate, SXGate
from qiskit.quantum_info import Operator

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.files import CircuitFormat, read_circuit, write_circuit
from tcountdb_compute.limits import Limits
from tests.compute.formats.format_samples import REAL
from tests.simulation import assert_same_unitary, load


def read(text):
    return read_circuit(text.encode(), Limits())


def real(gates, header=""):
    return f".version 1.0\n.numvars 4\n.variables a b c d\n{header}.begin\n{gates}\n.end\n"


def tfc(gate):
    name, *wires = gate.upper().split()
    operands = ",".join(wire[1:] + "'" if wire[0] == "-" else wire for wire in wires)
    return f".v A,B,C,D\n.i A,B\n.o D\n.ol out\n.c 0,1\nBEGIN\n{name} {operands}\nEND\n"


def in_qiskit(text):
    written, phase = write_circuit(read(text).circuit, CircuitFormat.QASM2)
    return load(written), phase


@pytest.mark.parametrize("frame", [real, tfc])
@pytest.mark.parametrize(
    ("gate", "function"),
    [
        ("t1 b", lambda a, b, c, d: (a, 1 - b, c, d)),
        ("t2 d a", lambda a, b, c, d: (a ^ d, b, c, d)),
        ("t4 a -b -d c", lambda a, b, c, d: (a, b, c ^ (a > b | d), d)),
        ("f2 a d", lambda a, b, c, d: (d, b, c, a)),
        ("f3 a b c", lambda a, b, c, d: (a, c, b, d) if a else (a, b, c, d)),
        ("f4 a -b c d", lambda a, b, c, d: (a, b, d, c) if a > b else (a, b, c, d)),
        ("p3 a b c", lambda a, b, c, d: (a, a ^ b, c ^ a & b, d)),
        ("pi3 a b c", lambda a, b, c, d: (a, a ^ b, c ^ (a > b), d)),
        ("p+3 -a b c", lambda a, b, c, d: (a, 1 ^ a ^ b, c ^ (a == b == 0), d)),
    ],
)
def test_classical_gates(frame, gate, function):
    wanted = np.zeros((16, 16))
    for pattern in range(16):
        bits = function(*(pattern >> place & 1 for place in range(4)))
        wanted[sum(bit << place for place, bit in enumerate(bits)), pattern] = 1
    assert np.allclose(Operator(in_qiskit(frame(gate))[0]).data, wanted)


@pytest.mark.parametrize("frame", [real, tfc])
@pytest.mark.parametrize(
    ("gate", "operation", "qubits"),
    [
        ("h1 c", HGate(), [2]),
        ("h2 -d b", HGate().control(ctrl_state=0), [3, 1]),
        ("v b", SXGate(), [1]),
        ("v a c", SXGate().control(), [0, 2]),
        ("v+2 -d a", SXdgGate().control(ctrl_state=0), [3, 0]),
    ],
)
def test_quantum_gates(frame, gate, operation, qubits):
    wanted = QuantumCircuit(4)
    wanted.append(operation, qubits)
    assert_same_unitary(wanted, *in_qiskit(frame(gate)))


def test_the_header_is_carried_over_to_qc():
    file = read(REAL.decode())
    text, _ = write_circuit(file.circuit, file.format)
    assert text.startswith(".v a b c d\n.i a b c\n.o c d\n.c 0\n\nBEGIN\n")
    assert read(text).circuit == file.circuit


def test_a_library_definition_is_passed_over():
    header = ".define p3 x y z\nv+ y z\nt2 x y\n.enddefine\n"
    assert read(real("t1 a", header)) == read(real("t1 a"))


def test_each_repeated_control_is_warned_of():
    file = read(real("t3 a a b\nt3 a a b"))
    assert [instruction.name for instruction in file.circuit.instructions] == ["cx", "cx"]
    assert [warning[:6] for warning in file.warnings] == ["line 5", "line 6"]


def test_a_declared_name_is_never_a_negative_control():
    assert len(read(".v a a' b\nBEGIN\nt2 a' b\nEND").circuit.instructions) == 1


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (real("t3 a b"), 5, "cannot take 2"),
        (real("t2 a e"), 5, "'e' is not declared"),
        (real("t2 a -b"), 5, "cannot be negative"),
        (real("t2 -a a"), 5, "both a control and the target"),
        (real("t3 a -a b"), 5, "positive and negative"),
        (real("f2 a a"), 5, "both targets"),
        (real("v3 a b c"), 5, "more than one control"),
        (real("q2 a b"), 5, "unknown gate 'q2'"),
        (real("", ".constants 0-\n"), 4, "for each wire"),
        (real("", ".module adder\n"), 4, "'.module'"),
        (".numvars 3\n.variables a b\n.begin\n.end", 2, "says 3"),
        (".numvars 1\n.variables a\n.begin\nt1 a\n", 4, "before .end"),
    ],
)
def test_errors_name_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=f"^line {line}: .*{cause}"):
        read(text)


def test_the_server_optimises_a_real_file(client):
    result = client.optimize(real("t3 a b c\nt3 -a b c").encode(), time=0)
    assert (result.t_count, result.format) == (0, "qc")
