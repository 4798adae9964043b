import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx
from scipy.linalg import expm

from tcountdb_compute.circuit.model import Condition, Instruction
from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.circuits.quipper.reader import is_quipper, read_quipper
from tcountdb_compute.limits import Limits
from tests.compute.formats.operators import operator_of

X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
H, OMEGA = (X + Z) / 2**0.5, np.exp(0.25j * np.pi)
MATRICES = {
    'QGate["not"]': X,
    'QGate["Y"]': Y,
    'QGate["Z"]': Z,
    'QGate["H"]': H,
    'QGate["S"]': np.diag([1, 1j]),
    'QGate["T"]': np.diag([1, OMEGA]),
    'QGate["V"]': H @ np.diag([1, -1j]) @ H,
    'QGate["E"]': np.array([[-1 + 1j, 1 + 1j], [-1 + 1j, -1 - 1j]]) / 2,
    'QGate["iX"]': 1j * X,
    'QGate["omega"]': OMEGA * np.eye(2),
    'QGate["swap"]': np.eye(4)[[0, 2, 1, 3]],
    'QGate["multinot"]': np.kron(X, X),
    'QGate["W"]': np.array([[1, 0, 0, 0], [0, *H[0], 0], [0, *H[1], 0], [0, 0, 0, 1]]),
    'QRot["exp(-i%Z)",3.0e-1]': expm(-0.3j * Z),
    'QRot["exp(-i%X)",-0.4]': expm(0.4j * X),
    'QRot["exp(-i%Y)",1.0]': expm(-1j * Y),
    'QRot["R(2pi/%)",16.0]': np.diag([1, OMEGA**0.5]),
    "QHad": H,
}


def wires(numbers):
    return ", ".join(f"{wire}:Qbit" for wire in numbers) or "none"


def routine(inputs, body, outputs=None):
    return f"Inputs: {wires(inputs)}\n{body}\nOutputs: {wires(outputs or inputs)}\n"


def box(name, *parts):
    return f'\nSubroutine: "{name}"\nShape: "[Q]"\nControllable: yes\n{routine(*parts)}'


def call(name, passed, returned=None, repeats="", after=""):
    return f'Subroutine{repeats}["{name}", shape "[Q]"]{after} ({passed}) -> ({returned or passed})'


def read(text, warnings=None):
    assert is_quipper(text)
    return read_quipper(text, Limits(), [] if warnings is None else warnings)


def matrix(qubits, body, boxes=""):
    return operator_of(read(routine(range(qubits), body) + boxes))


@pytest.mark.parametrize("gate", MATRICES)
@pytest.mark.parametrize("signs", ["", "-", "++", "+-+"])
@pytest.mark.parametrize("star", ["", "*"])
def test_each_gate_under_controls(gate, signs, star):
    """Quipper's first wire is the high bit of its matrices."""
    size = len(MATRICES[gate])
    targets = size // 2
    controls = ", ".join(f"{sign}{targets + place}" for place, sign in enumerate(signs))
    line = f"{gate}{star}({'1,0' if targets == 2 else '0'})"
    line += f" with controls=[{controls}]" if signs else ""
    start = size * sum((sign == "+") << place for place, sign in enumerate(signs))
    wanted = np.eye(size << len(signs), dtype=complex)
    block = MATRICES[gate].conj().T if star else MATRICES[gate]
    wanted[start : start + size, start : start + size] = block
    assert np.allclose(matrix(targets + len(signs), line), wanted)


def test_a_global_phase():
    found = matrix(1, "GPhase() with t=0.5 with anchors=[0]\nGPhase() with t=1 with controls=[-0]")
    assert np.allclose(found, np.diag([-1j, 1j]))


@pytest.mark.parametrize("seed", range(3))
def test_what_pyzx_writes(seed):
    chance, circuit = random.Random(seed), pyzx.Circuit(4)
    sizes = {"HAD": 1, "NOT": 1, "T": 1, "S": 1, "CNOT": 2, "CZ": 2, "TOF": 3, "CCZ": 3}
    for name in chance.choices(list(sizes), k=12):
        circuit.add_gate(name, *chance.sample(range(4), sizes[name]))
    circuit.add_gate("ZPhase", 1, Fraction(3, 7))
    order = [int(f"{index:04b}"[::-1], 2) for index in range(16)]
    ours = operator_of(read(circuit.to_quipper()))[np.ix_(order, order)]
    assert np.isclose(abs(np.vdot(ours, circuit.to_matrix())), 16)


def test_subroutines_repeat_invert_nest_and_take_controls():
    boxes = box("f", [4, 7], 'QGate["T"](4)\nQGate["H"](7) with controls=[+4]\nQGate["omega"](4)')
    boxes += box("g", [0, 1], call("f", "1,0", repeats="(x3)") + '\nQGate["S"](0)')
    f = matrix(2, 'QGate["T"](1)\nQGate["H"](0) with controls=[+1]\nQGate["omega"](1)')
    g = np.diag([1, 1j, 1, 1j]) @ f @ f @ f
    wanted = np.eye(8, dtype=complex)
    wanted[:4, :4] = (g @ g).conj().T
    line = call("g", "0,1", repeats="(x2)", after="*") + " with controls=[-2]"
    assert np.allclose(matrix(3, line, boxes), wanted)


def test_a_control_of_a_call_passes_over_nocontrol():
    boxes = box("f", [0], 'QGate["H"](0) with nocontrol\nQGate["Z"](0)')
    found = read(routine([0, 1], call("f", "1") + " with controls=[+0]") + boxes)
    assert found.instructions == [Instruction("h", (1,)), Instruction("cz", (0, 1))]


@pytest.mark.parametrize("repeats", range(5))
def test_a_subroutine_may_permute_its_wires(repeats):
    boxes = box("f", [0, 1, 2], 'QGate["T"](0)', [1, 2, 0])
    once = matrix(3, 'QGate["T"](0)\nQGate["swap"](0,1)\nQGate["swap"](1,2)')
    found = matrix(3, call("f", "0,1,2", repeats=f"(x{repeats})"), boxes)
    assert np.allclose(found, np.linalg.matrix_power(once, repeats))


def test_ancillas_start_and_end_in_zero():
    boxes = box("and", [0, 1], 'QInit1(2)\nQGate["not"](2) with controls=[+0,+1]', [0, 1, 2])
    body = [call("and", "0,1", "0,1,5"), 'QGate["S"](5)', call("and", "0,1,5", "0,1", after="*")]
    warnings = []
    circuit = read(routine([0, 1], "\n".join(2 * body)) + boxes, warnings)
    assert np.allclose(operator_of(circuit)[:, :4], np.diag([-1, -1, -1, 1, 0, 0, 0, 0])[:, :4])
    assert warnings == ["line 1: 1 of the 3 qubits are not among the inputs, and must start in |0>"]


def test_measurements_classical_controls_and_reuse():
    body = (
        'QMeas(0)\nQGate["T"](1) with controls=[-0c]\nCDiscard(0)\nComment["x"](1:"a")\nQInit0(0)'
    )
    assert read(routine([0, 1], body)).instructions == [
        Instruction("measure", (0,), (), (0,)),
        Instruction("t", (1,), condition=Condition((0,), 0)),
        Instruction("reset", (0,)),
    ]


@pytest.mark.parametrize(
    ("body", "boxes", "line", "cause"),
    [
        ('QGate["H"](3)', "", 2, "wire 3 does not exist"),
        ('QGate["mine"](0)', "", 2, "unknown gate 'mine'"),
        ('QGate["H"](0,1)', "", 2, "cannot take 2"),
        ('QGate["not"](0) with controls=[+0]', "", 2, "both a control and a target"),
        ('QGate["not"](0) with controls=[+1,-1]', "", 2, "positive and negative"),
        ('QGate["not"](0) with luck', "", 2, "not a gate"),
        ('QRot["exp(-i%Z)",1e999](0)', "", 2, "not a finite"),
        ('QMeas(0)\nQGate["H"](0)', "", 3, "wire 0 is classical"),
        ("QInit0(1)", "", 2, "already in use"),
        ("QTerm0(1)", "", 3, "not the wires that are left"),
        ('CGate["xor"](2,0)', "", 2, "'CGate' is not supported"),
        (call("f", "0"), "", 2, "'f' is not defined"),
        (call("f", "0,1"), box("f", [0], ""), 2, "do not match"),
        (call("f", "0"), box("f", [0], call("f", "0")), 9, "calls itself"),
        (call("f", "0", after="*"), box("f", [0], "QDiscard(0)\nQInit0(0)"), 9, "inverted"),
        ("", 'Subroutine: "f"\nInputs: 0:Qbit', 5, "stops before"),
    ],
)
def test_errors_name_line_and_cause(body, boxes, line, cause):
    with pytest.raises(InputError, match=f"^line {line}: .*{cause}"):
        read(routine([0, 1], body) + boxes)


def chain(levels, calls):
    steps = (box(f"f{i + 1}", [0], "\n".join(calls * [call(f"f{i}", "0")])) for i in range(levels))
    return routine([0], call(f"f{levels}", "0")) + box("f0", [0], "") + "".join(steps)


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        (routine([0], call("f", "0", repeats=f"(x{10**30})")) + box("f", [0], ""), "gates"),
        (chain(50, 2), "gates"),
        (chain(1000, 1), "nesting"),
        (routine([10**8], ""), "qubits"),
        (routine([], "QInit0(99999999)\nQTerm0(99999999)"), "qubits"),
    ],
    ids=range(5),
)
def test_limits(text, flag):
    with pytest.raises(LimitError, match=f"max-{flag}"):
        read(text)
