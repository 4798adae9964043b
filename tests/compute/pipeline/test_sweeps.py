"""Each linear pass under its check, beside Qiskit's matrices; and the checks on wrong steps."""

import random
from functools import partial

import numpy as np
import pytest
import pyzx
from librt.vecs import vec
from mypy_extensions import i64
from qiskit import qasm2
from qiskit.quantum_info import Operator

from tcountdb_compute.circuit import gates as g
from tcountdb_compute.circuit.flat import flat_of, packed
from tcountdb_compute.errors import CheckError
from tcountdb_compute.pipeline.cancelling import cancel
from tcountdb_compute.pipeline.folding import fold
from tcountdb_compute.pipeline.merging import merge
from tcountdb_compute.pipeline.nests import shift_nests
from tcountdb_compute.pipeline.resynthesis import resynthesise
from tcountdb_compute.verify import edits
from tcountdb_compute.verify.circuits import Checked
from tcountdb_compute.verify.edits import Edit
from tests.samples import CLIFFORD_T, random_gates
from tests.simulation import from_gates

SWEEPS = {
    "cancel": cancel,
    "fold": fold,
    "merge": merge,
    "resynthesise": resynthesise,
    "nests": partial(shift_nests, price=99),
}
TOFFOLI_RICH = [g.CCZ, g.CCZ, g.CX, g.CX, g.H, g.T, g.S, g.X, g.CZ]


def start(gates, wires, kept=()):
    return Checked.starting_at(flat_of(gates, wires, list(kept)))


def swept(checked, name, backwards=False):
    edit = SWEEPS[name](checked.circuit.reversed() if backwards else checked.circuit)
    edit.backwards = backwards
    return checked.after(edit)


def sample(name, seed):
    """With two kept instructions, which stand for a rotation that commutes with nothing."""
    wires = 3 + seed % 3
    gates = random_gates(seed, wires, 90, [*CLIFFORD_T, g.CX, g.CX, g.CCZ])
    if name == "nests":
        gates = g.as_t_gates(random_gates(seed, wires := 6, 24, TOFFOLI_RICH))
    for index in range(2):
        gates.insert((index + 1) * len(gates) // 3, g.single(g.KEPT, index))
    checked = start(gates, wires, [(0,), (1, 2)])
    return swept(checked, "fold") if name == "nests" else checked


def matrix(checked):
    circuit = checked.circuit
    whole = from_gates([], circuit.qubits)
    whole.global_phase = checked.phase * np.pi / 4
    for gate in circuit.to_list():
        if gate[0] == g.KEPT:
            for wire in circuit.kept[gate[1]]:
                whole.u(0.3, 0.5, 0.9, wire)
        else:
            whole.compose(from_gates([gate], circuit.qubits), inplace=True)
    return Operator(whole)


def size(checked):
    return checked.circuit.t_count, checked.circuit.two_qubit_gates, len(checked.circuit)


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("name", SWEEPS)
def test_a_pass_keeps_the_operator_with_its_phase_and_gains(name, backwards):
    gains = 0
    for seed in range(8):
        before = sample(name, seed)
        after = swept(before, name, backwards)
        assert matrix(after) == matrix(before)
        assert size(after) <= size(before)
        gains += size(after) < size(before)
    assert gains >= 4


@pytest.mark.parametrize("name", SWEEPS)
def test_no_changed_step_passes_unless_it_is_right_too(name):
    chance, refused = random.Random(0), 0
    for seed in range(6):
        before = sample(name, seed)
        edit, wanted = SWEEPS[name](before.circuit), matrix(before)
        numbers = list(edit.numbers)
        for _ in range(120 if numbers else 0):
            changed = list(numbers)
            place = chance.randrange(len(changed))
            changed[place] += chance.choice([-1, 1, 2, -3, 64, -64, 1 << 25, -(1 << 62)])
            edit.numbers = vec[i64](changed[: chance.choice([None, None, None, -1])])
            try:
                after = before.after(edit)
            except CheckError:
                refused += 1
            else:
                assert matrix(after) == wanted
    assert refused > 300


def pair_edit(kind, earlier, later):
    edit = Edit(kind)
    edit.add_pair(earlier, later)
    return edit


def rewrite_edit(kind, place, members, gates):
    edit = Edit(kind)
    edit.add_rewrite(place, vec[i64](members), packed(gates))
    return edit


T0, CX, KEPT = g.single(g.T, 0), g.pair(g.CX, 0, 1), g.single(g.KEPT, 0)


@pytest.mark.parametrize(
    ("ends", "edit", "harmless", "blocking"),
    [
        (CX, pair_edit(edits.CANCELLATIONS, 0, 2), T0, g.single(g.T, 1)),
        (CX, rewrite_edit(edits.WINDOWS, 0, [0, 2], []), g.single(g.X, 1), g.single(g.X, 0)),
        (T0, pair_edit(edits.MERGES, 0, 2), CX, g.pair(g.CX, 1, 0)),
        (T0, pair_edit(edits.MERGES, 0, 2), g.single(g.X, 0), g.single(g.H, 0)),
        (
            T0,
            rewrite_edit(edits.GATHERINGS, 3, [0, 2], [g.single(0, 0), g.single(g.S, 0)]),
            CX,
            g.single(g.X, 0),
        ),
    ],
)
def test_nothing_crosses_what_blocks_it(ends, edit, harmless, blocking):
    assert len(start([ends, harmless, ends], 3).after(edit).circuit) < 3
    assert len(start([ends, KEPT, ends], 3, [(2,)]).after(edit).circuit) < 3
    for wrong in start([ends, blocking, ends], 3), start([ends, KEPT, ends], 3, [(0,)]):
        with pytest.raises(CheckError):
            wrong.after(edit)


def test_merges_that_cross_each_other_must_commute():
    h = g.single(g.H, 0)
    edit = pair_edit(edits.MERGES, 0, 4)
    edit.add_pair(2, 6)
    with pytest.raises(CheckError, match="does not commute"):
        start([T0, h, T0, h, T0, h, T0], 1).after(edit)


@pytest.mark.parametrize("seed", range(10))
def test_merging_reaches_the_count_of_pyzx_at_any_width(seed):
    gates = random_gates(seed, 4, 120, CLIFFORD_T)
    graph = pyzx.Circuit.from_qasm(qasm2.dumps(from_gates(gates, 4))).to_graph()
    pyzx.full_reduce(graph)
    spread = g.relabel(gates, {0: 3, 1: 70, 2: 140, 3: 900})
    filler = [
        g.pair(g.CX, wire, wire + 1) for wire in range(4, 200) if wire not in (69, 70, 139, 140)
    ]
    assert swept(start(filler + spread, 901), "merge").circuit.t_count <= pyzx.tcount(graph)


def test_a_circuit_and_its_inverse_cancel_in_one_sweep_across_what_commutes():
    gates = random_gates(0, 300, 5000, [*CLIFFORD_T, g.CCZ])
    assert len(swept(start(gates + g.inverse(gates), 300), "cancel").circuit) == 0
    fan = [g.pair(g.CX, 0, wire) for wire in range(1, 2000)]
    assert len(swept(start([*fan, T0, *fan], 2000), "cancel").circuit) == 1


@pytest.mark.parametrize("seed", range(10))
def test_three_wires_without_hadamards_get_few_gates(seed):
    gates = random_gates(seed, 3, 40, [g.CX, g.CX, g.CZ, g.T, g.S, g.X])
    checked = swept(swept(start(gates, 3), "resynthesise"), "resynthesise")
    assert checked.circuit.two_qubit_gates <= 8 and checked.circuit.t_count <= 7


def test_two_separate_toffolis_take_13_t_gates():
    checked = swept(start(g.as_t_gates([(g.CCZ, 0, 1, 2), (g.CCZ, 3, 4, 5)]), 6), "nests")
    assert checked.circuit.t_count == 13
