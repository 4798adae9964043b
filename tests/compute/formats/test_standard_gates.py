import random
from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit, synthesis, transpile

from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.circuit.multicontrol import without_spare
from tcountdb_compute.formats.circuits.gates.controlled_flips import flip_of_gates
from tcountdb_compute.formats.circuits.gates.elementary import elementary_gates
from tcountdb_compute.formats.circuits.gates.path_sums import basis_map
from tcountdb_compute.formats.circuits.gates.standard import as_standard
from tests.compute.formats.operators import GATES, operator

BASIS = "x h t tdg s sdg p rz rx ry u cx cp crx ccx".split()


def body_of(circuit, basis=BASIS):
    flat = transpile(circuit, basis_gates=basis, optimization_level=0, qubits_initially_zero=False)
    gates = [
        Instruction(step.name, tuple(flat.find_bit(q).index for q in step.qubits), (*step.params,))
        for step in flat.data
    ]
    return [*gates, Instruction("gphase", (), (flat.global_phase,))]


def gates(text):
    """`p 0 0.5` has an angle, which is the word with a point."""
    lines = (line.split() for line in text.split(";"))
    return [
        Instruction(
            name,
            tuple(int(word) for word in words if "." not in word),
            tuple(float(word) for word in words if "." in word),
        )
        for name, *words in lines
    ]


def without_phase(body):
    return [gate for gate in body if gate.name != "gphase"]


@pytest.mark.parametrize(
    ("method", "controls"),
    [
        *((method, n) for method in ("gray_code", "noaux_v24", "noaux_hp24") for n in (3, 5, 8)),
        ("noaux_v24", 11),
        ("noaux_hp24", 12),
    ],
)
def test_each_of_qiskits_constructions_is_an_mcx(method, controls):
    body = body_of(getattr(synthesis, f"synth_mcx_{method}")(controls))
    assert as_standard(body, controls + 1) == [Instruction("mcx", tuple(range(controls + 1)))]


def test_wide_definitions_of_qiskit_and_our_own():
    circuit = QuantumCircuit(25)
    circuit.mcx(list(range(1, 25)), 0, ctrl_state=1)
    nots = [Instruction("x", (wire,)) for wire in range(2, 25)]
    wanted = [*nots, Instruction("mcx", (*range(1, 25), 0)), *nots]
    assert without_phase(as_standard(body_of(circuit), 25)) == wanted
    assert as_standard(without_spare(50), 50) == [Instruction("mcx", tuple(range(50)))]


@pytest.mark.parametrize("seed", range(16))
def test_any_target_controls_idle_wires_and_phase(seed):
    chance = random.Random(seed)
    size = chance.choice([4, 5, 7])
    wires, places = chance.sample(range(size), size), chance.sample(range(size + 1), size)
    circuit = QuantumCircuit(size, global_phase=chance.choice([0, pi, 0.7]))
    nots = chance.sample(wires, chance.randrange(1, size + 1))
    circuit.x(nots)
    circuit.mcx(wires[1:], wires[0]) if seed % 2 else circuit.mcp(pi, wires[1:], wires[0])
    circuit.x(nots)
    body = [g._replace(qubits=tuple(places[q] for q in g.qubits)) for g in body_of(circuit)]
    found = as_standard(body, size + 1)
    assert [gate.name for gate in found if gate.name not in ("x", "h", "gphase")] == ["mcx"]
    assert np.allclose(operator(found, size + 1), operator(body, size + 1))


@pytest.mark.parametrize("name", "cp crz crx cry rzz rxx ryy rzx".split())
def test_rotations(name):
    circuit = QuantumCircuit(2)
    circuit.append(GATES[name].base_class(0.3), [1, 0])
    body = body_of(circuit, "h sx sxdg s sdg rz ry cx".split())
    found = as_standard(body, 2)
    assert [(gate.name, gate.params) for gate in without_phase(found)] == [(name, (0.3,))]
    assert np.allclose(operator(found, 2), operator(body, 2))


@pytest.mark.parametrize("name", "cx cy cz ch cs csdg csx swap ccx ccz cswap".split())
def test_fixed_gates_among_rotations_that_cancel(name):
    size = GATES[name].num_qubits
    body = [*gates("rx 0 0.4; rx 0 -0.4"), Instruction(name, tuple(range(size))[::-1])]
    found = as_standard(body, size)
    assert [gate.name for gate in found] == [name]
    assert np.allclose(operator(found, size), operator(body, size))


def test_clifford_t_changes_only_if_it_is_dearer():
    toffoli = QuantumCircuit(3)
    toffoli.ccx(0, 1, 2)
    body = body_of(toffoli, "h t tdg cx".split())
    assert as_standard(body, 3) is body
    assert as_standard([*body, *gates("t 0; tdg 0")], 3) == gates("ccx 0 1 2")


@pytest.mark.parametrize(
    "text",
    [
        "h 0; rz 0 1.0e-15; h 0; h 0; x 0; h 0",
        "cx 0 1; p 1 1.0e-30; cx 0 1; cz 0 1",
        "rx 0 1.0e17; rx 0 -1.0e17",
        "p 0 0.3; barrier 0; p 0 -0.3",
        "p 0 0.3; p 0 -0.3; cx 0 1; cx 0 2",
        "p 0 0.3; p 0 -0.3; cx 0 1; z 0",
        "p 0 0.3; p 0 -0.3; cz 0 1; cz 1 2",
    ],
)
def test_what_is_no_standard_gate_stays(text):
    body = gates(text)
    assert as_standard(body, 3) is body


@pytest.mark.parametrize("size", [4, 9, 30])
@pytest.mark.parametrize("extra", ["p 0 1.0e-14", "cz 0 1", "cx 0 1", "h 2", "cs 1 2"])
def test_a_near_miss_stays(size, extra):
    body = without_spare(size) + gates(extra)
    assert as_standard(body, size) is body


def test_a_flaw_on_one_state_in_a_billion_is_seen():
    wires = tuple(range(31))
    flaw = [*gates("x 0"), Instruction("mcx", (*wires[:5], *wires[6:], 5)), *gates("x 0")]
    body = without_spare(31) + flaw
    assert as_standard(body, 31) is body


def random_body(chance, length):
    body = []
    for _ in range(length):
        name = chance.choice("h h x s sx t cx cx cz ccx cp crx ry".split())
        wires = tuple(chance.sample(range(3), GATES[name].num_qubits))
        params = tuple(pi / chance.choice([1, 2, -2, 8]) for _ in GATES[name].params)
        body.append(Instruction(name, wires, params))
    return body


def test_every_proof_agrees_with_the_matrix():
    chance, maps, flips = random.Random(1), 0, 0
    for _ in range(400):
        outer = random_body(chance, chance.randrange(5))
        parts = list(elementary_gates(outer))
        undone = [part._replace(angle=-part.angle) for part in reversed(parts)]
        inner = random_body(chance, chance.randrange(1, 4))
        parts += [*elementary_gates(inner), *undone]
        if (proved := basis_map(parts, 3, 10**5)) is None:
            continue
        wanted = operator(outer, 3).conj().T @ operator(inner, 3) @ operator(outer, 3)
        for state in range(8):
            bits = [sum(term & state == term for term in wire) % 2 for wire in proved.wires]
            turns = sum(value for term, value in proved.phase.items() if term & state == term)
            entry = wanted[bits[0] + 2 * bits[1] + 4 * bits[2], state]
            assert np.isclose(entry, np.exp(2j * pi * float(turns)))
        maps += 1
        if found := flip_of_gates(parts, 3):
            assert np.allclose(operator(found[0], 3, found[1]), wanted)
            flips += 1
    assert maps > 100
    assert flips > 20


def test_a_proof_stops_when_its_work_is_spent():
    parts = list(elementary_gates(without_spare(9)))
    assert basis_map(parts, 9, 100) is None
    assert basis_map(parts, 9, 10**5) is not None
