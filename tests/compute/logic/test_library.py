"""The exact solver against enumeration that shares nothing with it."""

import random
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from tcountdb_compute.errors import CheckError
from tcountdb_compute.logic.cells import layer_gates
from tcountdb_compute.logic.library import PROMISED_PAIR, Library, fault_of
from tcountdb_compute.logic.quadratic import (
    Function,
    canonical,
    disjoint_products,
    one_hot_products,
    sum_of_products,
)
from tcountdb_compute.logic.solving import Entry, fewer_parities
from tcountdb_compute.verify.cells import check_cell
from tcountdb_compute.waring.exact import fewest_parities
from tcountdb_compute.waring.tensor import tensor_of_parities

LIBRARY = Library()


def forms(inputs):
    monomials = [1 << i | 1 << j for i, j in combinations(range(inputs), 2)]
    choices = product((0, 1), repeat=len(monomials))
    return [tuple(sorted(m for m, on in zip(monomials, c, strict=True) if on)) for c in choices]


def cost(outputs, inputs):
    return LIBRARY.cost(canonical(list(outputs), inputs).function)


@cache
def idle_sets(qubits):
    """The sets of parities whose T gates make a Clifford gate: a punctured Reed-Muller code."""
    words = np.zeros(1, dtype=np.uint64)
    for monomial in range(2**qubits):
        if monomial.bit_count() <= qubits - 4:
            row = sum(1 << p for p in range(1, 2**qubits) if p & monomial == monomial)
            words = np.concatenate([words, words ^ np.uint64(row)])
    return words


def least(parities, qubits):
    return int(np.bitwise_count(idle_sets(qubits) ^ np.uint64(parities)).min())


def enumerated_cost(outputs, inputs):
    """Try every diagonal Clifford gate after the layer, and every layer that it leaves to make."""
    qubits = inputs + len(outputs)
    points = np.arange(2**qubits)
    bits = [points >> wire & 1 for wire in range(qubits)]
    values = [sum((points & m == m for m in form), 0 * points) % 2 for form in outputs]
    held = bits[:inputs] + values
    phases = np.array([4 * sum(y * f for y, f in zip(bits[inputs:], values, strict=True))])
    for wire in range(inputs, qubits):
        for repair in [2 * held[wire]] + [4 * held[wire] * other for other in held[:wire]]:
            phases = np.unique(np.concatenate([phases, phases - repair]) % 8, axis=0)
    for wire in range(qubits):
        phases[:, bits[wire] == 1] -= phases[:, bits[wire] == 0]
    degrees = np.bitwise_count(points).astype(int)
    units = 2 ** np.clip(degrees - 1, 0, 3)
    possible = phases[(phases % units == 0).all(axis=1)] % 8
    costs = []
    for signature in np.unique(possible // units % 2, axis=0):
        parities = 0
        for monomial in np.flatnonzero(signature).tolist():
            parities ^= sum(1 << p for p in range(1, 2**qubits) if p & monomial == p)
        costs.append(least(parities, qubits))
    return min(costs)


@pytest.mark.parametrize("inputs, count", [(2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (4, 1)])
def test_all_functions_on_five_qubits(inputs, count):
    for outputs in product(forms(inputs), repeat=count):
        assert cost(outputs, inputs) == enumerated_cost(outputs, inputs), outputs


@pytest.mark.parametrize("inputs, count", [(3, 3), (4, 2), (5, 1)])
def test_a_sample_on_six_qubits(inputs, count):
    source = random.Random(inputs)
    for _ in range(8):
        outputs = source.choices(forms(inputs), k=count)
        assert cost(outputs, inputs) == enumerated_cost(outputs, inputs), outputs


def test_one_and_costs_four():
    assert LIBRARY.entry(disjoint_products(1)).is_proved
    assert LIBRARY.cost(disjoint_products(1)) == 4


def test_promises_lower_the_cost():
    assert [LIBRARY.cost(f) for f in (disjoint_products(2), PROMISED_PAIR)] == [11, 6]
    assert (LIBRARY.cost(one_hot_products(3)), LIBRARY.cost(one_hot_products(4))) == (8, 10)
    assert LIBRARY.entry(one_hot_products(3)).is_proved
    assert not LIBRARY.entry(one_hot_products(4)).is_proved


def test_six_t_gates_for_two_products_leave_a_phase():
    gates = layer_gates(PROMISED_PAIR, LIBRARY.entry(PROMISED_PAIR).parities)
    check_cell(4, [[0b0011, 0b1100]], [0b1111], gates, 6)
    with pytest.raises(CheckError, match="phase"):
        check_cell(4, [[0b0011, 0b1100]], [], gates, 6)


def test_the_solver_needs_no_good_start():
    function = Function(3, ((0b011,), (0b101,), (0b110,)))
    assert len(fewer_parities(function, 64)) == enumerated_cost(function.outputs, 3)


@pytest.mark.parametrize("seed", range(20))
def test_equivalent_functions_share_an_entry(seed):
    source = random.Random(seed)
    inputs, count = source.choice([(3, 2), (4, 2), (4, 3), (5, 2)])
    outputs = source.choices(forms(inputs), k=count)
    basis, mixed = [1 << place for place in range(inputs)], list(map(set, outputs))
    for _ in range(20):
        first, second = source.sample(range(inputs), 2)
        basis[first] ^= basis[second]
        first, second = source.sample(range(count), 2)
        mixed[first] = mixed[first] ^ mixed[second]
    moved = [
        sum_of_products([tuple(b for i, b in enumerate(basis) if m >> i & 1) for m in form])
        for form in mixed
    ]
    moved = [tuple(m for m in form if m.bit_count() == 2) for form in moved]
    assert canonical(moved, inputs).function == canonical(outputs, inputs).function


def test_a_wrong_stored_entry_is_solved_again():
    function, wrong = disjoint_products(1), Entry((1, 2, 4), True)
    assert fault_of(function, wrong)
    assert Library({function: wrong}).cost(function) == 4


@pytest.mark.parametrize("seed", range(10))
def test_fewest_parities_on_six_qubits(seed):
    parities = random.Random(seed).sample(range(1, 64), 25)
    tensor = tensor_of_parities(parities, 6)
    found = fewest_parities(tensor, 26)
    assert tensor_of_parities(found, 6).fibres == tensor.fibres
    assert len(found) == least(sum(1 << p for p in parities), 6)
    assert fewest_parities(tensor, len(found)) is None


@pytest.mark.parametrize("seed", range(10))
def test_fewest_parities_on_seven_qubits_do_not_depend_on_the_basis(seed):
    source = random.Random(seed)
    parities, counts = source.sample(range(1, 128), 12 + 2 * seed), set()
    for _ in range(3):
        tensor = tensor_of_parities(parities, 7)
        found = fewest_parities(tensor, len(parities) + 1)
        assert tensor_of_parities(found, 7).fibres == tensor.fibres
        counts.add(len(found))
        for first, second in (source.sample(range(7), 2) for _ in range(30)):
            parities = [p ^ (p >> first & 1) << second for p in parities]
    assert len(counts) == 1
