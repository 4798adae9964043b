import itertools
import random

import numpy as np
import pytest
from qiskit.quantum_info import Operator

from tcountdb_compute.circuit import gates as g
from tcountdb_compute.errors import CheckError
from tcountdb_compute.two_qubit.assembly import Assembler
from tcountdb_compute.two_qubit.classes import Matcher, packed
from tcountdb_compute.two_qubit.cliffords import CliffordCircuits, word_and_clifford
from tcountdb_compute.two_qubit.layers import ORIGIN
from tcountdb_compute.two_qubit.orthogonal import Orthogonal
from tcountdb_compute.two_qubit.problem import of_floats, of_gates
from tcountdb_compute.two_qubit.steps import inverse_word, numbered_step
from tcountdb_compute.two_qubit.wide import WideStack
from tcountdb_compute.verify.unitaries import phase_to_circuit
from tcountdb_compute.verify.words import check_word
from tests.samples import random_two_qubit_gates
from tests.simulation import assert_same_unitary, from_gates


def as_floats(matrix):
    return (np.array(matrix.a, float) + np.array(matrix.b, float) * 2**0.5).reshape(
        6, 6
    ) / 2**matrix.scale


def random_word(seed, length):
    chance = random.Random(seed)
    return [numbered_step(chance.randrange(1, 16)) for _ in range(length)]


def test_the_numbered_steps_are_all_pairs():
    pairs = [divmod(numbered_step(number), 8) for number in range(1, 16)]
    assert pairs == list(itertools.combinations(range(6), 2))


@pytest.mark.parametrize("t_gates", [0, 1, 5, 20, 60])
def test_a_matrix_and_its_circuit_have_one_image(t_gates):
    gates = random_two_qubit_gates(t_gates, t_gates)
    unitary = (Operator(from_gates(gates, 2)).data * np.exp(0.3j)).ravel()
    from_matrix = as_floats(
        of_floats(unitary.real.tolist(), unitary.imag.tolist(), 2, 1e-11).matrix
    )
    from_circuit = as_floats(of_gates(gates, 2, 0.0).matrix)
    assert np.isclose(np.linalg.det(from_matrix), 1)
    assert np.isclose(abs(np.trace(from_matrix.T @ from_circuit)), 6)


def test_the_clifford_group_by_two_qubit_gates():
    # The sizes of the four classes: local, like CX, like iSWAP, like SWAP.
    counts = [g.two_qubit_count(circuit) for circuit in CliffordCircuits().circuits.values()]
    assert [counts.count(n) for n in range(4)] == [576, 5184, 5184, 576]


@pytest.mark.parametrize("seed", range(10))
def test_assembly_keeps_the_operator_and_adds_no_two_qubit_gate(seed):
    gates = random_two_qubit_gates(seed, 4 + 12 * seed)
    rebuilt, phase = of_gates(gates, 2, 0.0).circuit(word_and_clifford(gates)[0], Assembler())
    assert_same_unitary(from_gates(gates, 2), from_gates(rebuilt, 2), phase)
    assert g.two_qubit_count(rebuilt) <= g.two_qubit_count(gates)
    for position in range(0, len(rebuilt), 1 + seed):
        with pytest.raises(CheckError):
            phase_to_circuit(gates, rebuilt[:position] + rebuilt[position + 1 :])


@pytest.mark.parametrize("length", [0, 1, 2, 7, 16, 45, 130])
def test_three_ways_to_the_minor_bound_agree(length):
    for seed in range(5):
        word = random_word(seed, length)
        matrix = ORIGIN.after(inverse_word(word))
        bound = matrix.minor_bound()
        assert WideStack(matrix).minor_bound(0) == bound
        check_word(word, bound, True)
        with pytest.raises(CheckError):
            check_word(word, bound + 2, True)
        for number in range(1, 16):
            assert abs(matrix.after([numbered_step(number)]).minor_bound() - bound) == 1


@pytest.mark.parametrize("seed", range(20))
def test_classes_ignore_signed_permutations_and_nothing_else(seed):
    chance = np.random.default_rng(seed)
    matrix = ORIGIN.after(random_word(seed, seed))
    left, right = (
        np.eye(6, dtype=int)[chance.permutation(6)] * chance.choice([1, -1], 6) for _ in "lr"
    )
    parts = (
        (left @ np.reshape(part, (6, 6)) @ right).ravel().tolist() for part in (matrix.a, matrix.b)
    )
    moved = Orthogonal(*parts, matrix.scale)
    first, second, other = packed(matrix), packed(moved), packed(matrix.after([1]))
    assert first.key() == second.key()
    assert Matcher(False).match(first, second) >= 0
    # With the invariants forged, only the entries can tell the two apart.
    other.invariants = first.invariants
    assert Matcher(False).match(first, other) < 0
