import numpy as np
import pytest
import pyzx
from qiskit import qasm2
from qiskit.quantum_info import Operator

from tcountdb_compute.circuit import gates as g
from tcountdb_compute.circuit.flat import flat_of
from tcountdb_compute.circuit.pauli import anticommute
from tcountdb_compute.gf2.span import rank
from tcountdb_compute.phase.blocks import commuting_blocks, consecutive_blocks
from tcountdb_compute.phase.merging import Merged, Rotations
from tcountdb_compute.phase.peephole import tidy
from tcountdb_compute.phase.resynthesis import shorten_cliffords
from tcountdb_compute.pipeline.folding import fold
from tcountdb_compute.verify.circuits import Checked
from tcountdb_compute.verify.phases import phase_by_weights
from tests.samples import CLIFFORD, CLIFFORD_T, random_gates
from tests.simulation import from_gates

SEEDS = range(20)


def same(first, second, wires):
    return Operator(from_gates(first, wires)).equiv(from_gates(second, wires))


@pytest.mark.parametrize("seed", SEEDS)
def test_merging_reaches_the_count_of_pyzx(seed):
    gates = random_gates(seed, 4, 120, CLIFFORD_T)
    merged = Merged(gates, 4).gates
    graph = pyzx.Circuit.from_qasm(qasm2.dumps(from_gates(gates, 4))).to_graph()
    pyzx.full_reduce(graph)
    assert g.t_count(merged) <= pyzx.tcount(graph)
    assert g.two_qubit_count(merged) == g.two_qubit_count(gates)
    assert same(gates, merged, 4)


def folded(gates, wires):
    given = Checked.starting_at(flat_of(gates, wires, []))
    return given.after(fold(given.circuit)).circuit.to_list()


@pytest.mark.parametrize("seed", SEEDS)
def test_equal_weights_are_proved_with_their_phase_and_no_wrong_circuit_is(seed):
    old = random_gates(seed, 4, 120, [*CLIFFORD_T, g.CX, g.T])
    new = folded(old, 4)
    others = [new[:place] + new[place + 1 :] for place in range(0, len(new), 11)]
    swapped = [[*new[:p], new[p + 1], new[p], *new[p + 2 :]] for p in range(0, len(new) - 1, 13)]
    assert phase_by_weights(old, new) is not None
    assert all(phase_by_weights(old, other) is None for other in others)
    wanted = Operator(from_gates(old, 4))
    for other in [new, *swapped]:
        if (phase := phase_by_weights(old, other)) is not None:
            assert wanted == np.exp(1j * np.pi * phase / 4) * Operator(from_gates(other, 4))


@pytest.mark.parametrize("seed", SEEDS)
def test_tidying_keeps_the_operator_and_the_t_count(seed):
    gates = random_gates(seed, 3, 150, CLIFFORD_T)
    tidied = tidy(gates)
    assert len(tidied) < len(gates)
    assert g.t_count(tidied) == g.t_count(gates)
    assert Operator(from_gates(gates, 3)) == Operator(from_gates(tidied, 3))


@pytest.mark.parametrize("seed", SEEDS)
def test_long_cliffords_get_shorter(seed):
    wires = 2 + seed % 5
    gates = random_gates(seed, wires, 300, CLIFFORD)
    shorter = shorten_cliffords(gates)
    assert g.two_qubit_count(shorter) <= wires * (wires + 1)
    assert same(gates, shorter, wires)


@pytest.mark.parametrize("seed", SEEDS)
def test_hadamards_meet_the_rank_of_the_commutation_matrix(seed):
    axes = Rotations(random_gates(seed, 5, 150, CLIFFORD_T), 5).axes
    rows = [
        sum(anticommute(*a, *b) << j for j, b in enumerate(axes[:i])) for i, a in enumerate(axes)
    ]
    (whole,) = consecutive_blocks(axes, len(axes))
    assert whole.hadamards == rank(rows)
    limited = consecutive_blocks(axes, 2)
    assert [member for block in limited for member in block.members] == whole.members
    assert max(block.hadamards for block in limited) == 2


@pytest.mark.parametrize("seed", SEEDS)
def test_commuting_blocks_can_gather_at_their_gap(seed):
    axes = Rotations(random_gates(seed, 5, 100, CLIFFORD_T), 5).axes
    blocks = commuting_blocks(axes, 0, len(axes))
    assert {member for block in blocks for member in block.members} == set(range(len(axes)))
    for block in blocks:
        for member in block.members:
            passed = range(min(member, block.gap), max(member, block.gap))
            assert not any(anticommute(*axes[member], *axes[i]) for i in [*passed, *block.members])
