import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import UGate
from qiskit.quantum_info import Operator

from tcountdb_compute.circuit.library import STANDARD
from tcountdb_compute.circuit.lowering import lower
from tcountdb_compute.circuit.model import Condition, Instruction, Register
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm.limits import check_qasm
from tcountdb_compute.formats.circuits.qasm3 import read_qasm3
from tcountdb_compute.limits import Limits
from tests.compute.formats.random_qasm3 import (
    QISKIT,
    Program,
    final_state,
    listed,
    matrix_of,
    power,
)

HEAD = 'include "stdgates.inc"; qubit[5] q; bit[2] c; bit d;\n'


def read(body, warnings=None, head=HEAD):
    check_qasm(head + body, 3, Limits())
    return read_qasm3(head + body, Limits(), warnings)


def brief(body):
    """Such as `cx01 measure2>0 t3?01=2`, with clbits after `>`, and a condition after `?`."""

    def word(name, qubits, _params, clbits, condition):
        test = f"?{''.join(map(str, condition.clbits))}={condition.value}" if condition else ""
        return name + "".join(map(str, qubits)) + "".join(f">{c}" for c in clbits) + test

    return " ".join(word(*instruction) for instruction in read(body).instructions)


def operator(circuit):
    whole = Operator(np.eye(2**circuit.qubits))
    for name, qubits, params, _, _ in circuit.instructions:
        whole = whole.compose(matrix_of(name, params, len(qubits)), list(qubits))
    return whole.data * np.exp(1j * circuit.global_phase)


@pytest.mark.parametrize("seed", range(12))
def test_random_programs_have_the_state_that_matrices_give(seed):
    program = Program(seed)
    assert np.allclose(final_state(read(program.text, head="")), program.state, atol=1e-7)


@pytest.mark.parametrize("name", sorted(STANDARD))
def test_every_gate_under_every_modifier(name):
    params = (7.3, -1.1, 2.5, 0.7)[: len(QISKIT[name].params)]
    call, matrix = name + f"({listed(params, '{}')})" * bool(params), matrix_of(name, params)
    eye, inverse = np.eye(len(matrix)), matrix.conj().T
    if name in ("u2", "u3"):  # the specification gives them the determinant 1
        matrix = matrix * np.exp(-0.5j * sum(params[-2:]))

    def under(inner, state, count):
        active = np.diag(np.arange(2**count) == state)
        return np.kron(inner, active) + np.kron(eye, np.eye(2**count) - active)

    for modifiers, wanted in {
        "inv": inverse,
        "pow(0.5)": power(matrix, 0.5),
        "ctrl @ pow(-3)": under(power(matrix, -3), 1, 1),
        "negctrl @ ctrl": under(matrix, 2, 2),
    }.items():
        size = len(wanted).bit_length() - 1
        circuit = read(f"qubit[{size}] q; {modifiers} @ {call} {listed(range(size))};", head="")
        assert np.allclose(operator(circuit), wanted), modifiers


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ("h q[0:-1];", "h0 h1 h2 h3 h4"),
        ("h q[2:-1:0]; t q[-2:]; s q[:1]; x q[:-2:0];", "h2 h1 h0 t3 t4 s0 s1 x4 x2 x0"),
        ("c[0:-1] = measure q[4:-1:3];", "measure4>0 measure3>1"),
        ("let r = q[{4, 0}] ++ q[2]; cx r[0], r[1:];", "cx40 cx42"),
        ("let e = c[1] ++ d; e = measure q[0:1];", "measure0>1 measure1>2"),
        ("const int n = 3; for int i in [0:n-1] t q[i]; for int i in [1:0] h q;", "t0 t1 t2"),
        ("array[int, 2, 2] a = {{0, 1}, {2, 3}}; for int i in a[1] h q[i];", "h2 h3"),
        ("uint[3] n = 13; for int i in [0:2] if (n[i]) x q[i];", "x0 x2"),
        ("h q[0]; end; h q[1];", "h0"),
        ("h q[0]; box { cx q[1], q[0]; }", "h0 barrier01 cx10 barrier01"),
        ("gate g a, b { h a; barrier a, b; } g q[3], q[1];", "h3 barrier31"),
        ("gate f a { s a; } gate s a { h a; } f q[0]; s q[1];", "s0 h1"),
        ("gate rz(t) a { U(0, 0, t) a; } ctrl @ rz(pi/2) q[0], q[1];", "cs01"),
        ("ctrl(2) @ z q[0], q[1], q[2]; ctrl @ s q[0], q[1];", "ccz012 cs01"),
        ("pow(0.5) @ s q[0]; inv @ pow(0.5) @ z q[1]; pow(9) @ t q[2];", "t0 sdg1 t2"),
        ("ctrl(3) @ x q[0], q[1], q[2], q[3]; ctrl @ gphase(pi/4) q[4];", "mcx0123 t4"),
        ("ccnot q[0], q[1], q[2]; ti q[0];", "ccx012 tdg0"),
        ("if (c == 4) z q[0]; else x q[0];", "x0"),
        ("if (c == 4) { if (d) x q[0]; }", ""),
        ("if (d) { if (!d) x q[0]; if (d) z q[0]; }", "z0?2=1"),
        ("if (d || !d) x q[0];", "x0"),
        ("if (d != 0) x q[1];", "x1?2=1"),
        ("if (c == 1) x q[0]; else z q[0];", "x0?01=1 z0?01=2 z0?01=3 z0?01=0"),
        ("if (int[2](c) == -2) x q[0]; if (int[2](c) == 2) z q[0];", "x0?01=2"),
        ("if (c[0] ^ d) x q[0];", "x0?02=1 x0?02=2"),
        ("bool b = c[1] && d; if (b) x q[0];", "x0?12=3"),
        ("if (d) { x q[0]; d = measure q[0]; } else h q[0];", "h0?2=0 x0?2=1 measure0>2?2=1"),
        ("def m(qubit a) -> bit { h a; return measure a; } c[1] = m(q[3]);", "h3 measure3>1"),
        ("def m(qubit a) -> bit { return measure a; } if (m(q[0])) x q[1];", "measure0>3 x1?3=1"),
        ("def f(bit b, qubit a) { if (b) x a; } f(c[1], q[2]); f(1, q[3]);", "x2?1=1 x3"),
        ("def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } h q[f(3) - 2];", "h4"),
        ("h q[0];\nif (d)\nx q[1];\nelse\nz q[1];\nt q[2];", "h0 x1?2=1 z1?2=0 t2"),
        ("h q[0];\n/*\nx q[1];\n*/\nt q[2];\n// x q[1];", "h0 t2"),
        ("for int i in {1, 2}\nh q[0];\nt q[0];", "h0 h0 t0"),
        ("if (c > 1) { c[0] = measure q[0]; x q[1]; }", "measure0>0?1=1 x1?1=1"),
        ("h q[0];\n/* the end */", "h0"),
    ],
)
def test_what_a_program_comes_to(body, wanted):
    assert brief(body) == wanted


@pytest.mark.parametrize(
    ("declarations", "expression", "number"),
    [
        ("", "-7 / 2 + -7 % 2", -4),
        ("", "-2 ** 2 + 2 ** 3 ** 2", 508),
        ("", "int(-2.75) + mod(7, 4) + ceiling(0.2)", 2),
        ("uint[4] a = 15; a += 3;", "a", 2),
        ("int[4] a = 9;", "a", -7),
        # The next five are the specification's own.
        ("uint[6] b = 37;", "popcount(b) + rotl(b, 3)", 47),
        ("angle[4] a = 7 * (pi / 8);", "a / 2", 3 * math.pi / 8),
        ("angle[4] a = pi / 4;", "-a", 7 * math.pi / 4),
        ("float f = tau * (127. / 512.);", "angle[8](f)", math.pi / 2),
        ('int[32] n = 15; n[4:7] = "1010";', "n", 0xAF),
        ('const bit[4] b = "0011";', "b[0] + uint[4](~b << 1)", 9),
        ("complex z = 3 + 4im;", "imag(z * z)", 24),
        ("array[int, 3] a; def f(mutable array[int, #dim=1] b) { b[0] = 7; } f(a[1:]);", "a[1]", 7),
    ],
)
def test_arithmetic(declarations, expression, number):
    (gate,) = read(f"{declarations} p({expression}) q[0];").instructions
    assert gate.params == pytest.approx((number,))


def test_parameters_are_bound_in_the_order_written():
    text = "gate g(theta, phi) a { rx(theta) a; rz(phi) a; } g(pi/4, pi) q[0];"
    wanted = [Instruction("rx", (0,), (math.pi / 4,)), Instruction("rz", (0,), (math.pi,))]
    assert read(text).instructions == wanted


@pytest.mark.parametrize(
    "call",
    [
        "ctrl(2) @ h q[0], q[1], q[2]",
        "ctrl(3) @ z q[0], q[1], q[2], q[3]",
        "negctrl(2) @ swap q[0], q[1], q[2], q[3]",
        "ctrl(2) @ ry(pi/2) q[0], q[1], q[2]",
        "ctrl @ pow(0.5) @ y q[0], q[1]",
        "pow(0.5) @ swap q[0], q[1]",
        "ctrl @ iswap q[0], q[1], q[2]",
        "gate g a, b { t b; cx a, b; tdg b; } ctrl @ g q[0], q[1], q[2]",
        "gate g a, b { ctrl @ rz(pi/2) a, b; } ctrl(2) @ g q[0], q[1], q[2], q[3]",
        "gate g a { U(pi/2, 0, pi) a; gphase(-pi/4); } ctrl(2) @ g q[0], q[1], q[2]",
        "gate g a { U(pi, 0, pi) a; gphase(-pi/2); } ctrl(3) @ g q[0], q[1], q[2], q[3]",
        "gate g a { U(pi, 0, pi) a; gphase(-pi/2); } pow(0.5) @ g q[0]",
        "gate g a { U(pi/2, -pi/2, pi/2) a; gphase(-pi/4); } ctrl @ g q[0], q[1]",
        "gate g a, b { s a; s b; } pow(0.5) @ g q[0], q[1]",
    ],
)
def test_a_modified_gate_that_is_clifford_t_is_read_so(call):
    assert lower(read(f"{call};"), Limits()).kept == []


def test_a_wide_register_is_compared_without_trying_its_values():
    (gate,) = read(f"bit[200] w; if (w == {2**199 + 1}) x q[0];").instructions
    assert gate.condition == Condition(tuple(range(3, 203)), 2**199 + 1)
    assert len(read("bit[200] w; if (w != 0) x q[0];").instructions) == 200


def test_physical_qubits_stay():
    circuit = read("t $12; cx $5, $12; barrier;", head="")
    assert circuit.quantum_registers == (Register("$5", 1), Register("$12", 1))
    assert [step.qubits for step in circuit.instructions] == [(1,), (0, 1), (0, 1)]


def test_local_bits_that_are_measured_get_registers():
    circuit = read("for int i in [0:1] { bit c = measure q[i]; bit idle; if (c) x q[4]; }")
    assert [register.name for register in circuit.classical_registers] == ["c", "d", "c_1", "c_2"]


@pytest.mark.parametrize("includes", [("stdgates.inc",), ()])
def test_qiskits_u_keeps_qiskits_phase(includes):
    circuit = QuantumCircuit(3)
    circuit.u(0.3, 0.5, 0.7, 0)
    circuit.h(1)
    circuit.cx(1, 0)
    circuit.r(0.2, 0.9, 2)
    circuit.append(UGate(0.1, 0.2, 0.4).control(1, annotated=False), [2, 0])
    text = qasm3.dumps(circuit, includes=includes)
    assert np.allclose(operator(read(text, head="")), Operator(circuit).data)


def test_u_has_the_specifications_phase_where_a_file_relies_on_it():
    hadamard = read("qubit q; U(pi/2, 0, pi) q; gphase(-pi/4);", head="")
    assert np.allclose(operator(hadamard), matrix_of("h"))
    sent = read("qubit q; gphase(0); u3(1, 2, 3) q;", head="")  # as released clients write it
    assert np.allclose(operator(sent), matrix_of("u3", (1, 2, 3)))
    circuit = read("qubit[2] q; ctrl @ U(pi, 0, pi) q[0], q[1];", warnings := [], head="")
    assert np.allclose(operator(circuit), matrix_of("cx") @ np.diag([1, 1j, 1, 1j]))
    assert "specification's phase" in warnings[0]


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("#pragma braket result probability q[0]", "the pragma 'braket result' is ignored"),
        ("@bind $3\nh q;", "the annotation '@bind' is ignored"),
        ("rz(1/2 * pi) q;", "1/2 is 0"),
        ("if (c > 3) x q;", "whatever is measured"),
        ('bit[2] k = "10"; if (k[1]) x q;', "'k' is not measured into"),
    ],
)
def test_warnings(body, warning):
    read(body, warnings := [])
    assert len(warnings) == 1
    assert warnings[0].startswith("line 2: ")
    assert warning in warnings[0]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("h q[0:5];", "index 5 is out of range"),
        ("h q[-6:0];", "index -6 is out of range"),
        ("h q[3:1];", "range is empty"),
        ("cx q[0:1], q[2:4];", "sizes 2 and 3"),
        ("c = measure q;", "5 qubits cannot be measured into 2 bits"),
        ("let r = q ++ q[0];", "part of itself"),
        ("h $0;", "cannot be mixed"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0]", "'braket unitary' acts on the qubits"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "'braket noise' acts on the qubits"),
        ("input float theta;", "'input' theta has no value"),
        ("delay[10ns] q;", "timing"),
        ("extern f() -> bit; d = f();", "'extern' function 'f'"),
        ("rz(d * pi) q;", "depends on a measurement"),
        ("while (true) h q;", "never ends"),
        ("int n = 0; if (d) n = 1;", "changing 'n' under a condition"),
        ("for int i in [0:3] { if (d) break; }", "'break' under a condition"),
        ("if (d) d = measure q[0]; else d = measure q[1];", "own condition"),
        ("if (c != 0) c[1] = measure q[0]; if (c == 1) c = measure q[0:1];", "own condition"),
        ("bool b = d; d = measure q[0]; if (b) x q;", "earlier value of 'd'"),
        ("c = measure q[0:1]; c[0] = 1;", "both measured and assigned"),
        ("int n; h q[n];", "'n' is used before it has a value"),
        ("const int n = 1; n = 2;", "'n' is a constant"),
        ("def f() { h q; } f();", "'q' cannot be seen"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "duplicate"),
        ("gate g a { g a; } g q;", "'g' is not defined"),
        ("rz(1.0 / 0) q;", "division by zero"),
        ("rz(9 ** 9 ** 9) q;", "too large"),
        ("rz(log(0)) q;", "'log' is not defined at 0"),
        ("h q[0] q[1];", "syntax error"),
    ],
)
def test_a_refusal_names_its_line_and_cause(body, cause):
    with pytest.raises(InputError, match=f"^line 4: .*{cause}"):
        read(f"h q[0];\ncx q[0], q[1];\n{body}\nh q[0];")
