import numpy as np
import pytest

from tcountdb_compute.two_qubit.classes import steps_of
from tcountdb_compute.two_qubit.layers import (
    ORIGIN,
    Classes,
    as_vec,
    expand,
    next_layer,
    root_layer,
    sift,
)
from tcountdb_compute.two_qubit.meeting import meet
from tcountdb_compute.two_qubit.problem import of_gates
from tcountdb_compute.two_qubit.solving import solve, solve_from_the_end, transferred
from tcountdb_compute.two_qubit.table import Layer, Table
from tests.samples import random_two_qubit_gates

CLASSES = [1, 1, 2, 6, 19, 77, 371, 2159, 14455, 106833, 846341]


@pytest.fixture(scope="module")
def layers():
    found = [root_layer()]
    while len(found) < len(CLASSES):
        found.append(next_layer(found))
    return found


def table_of(layers):
    return Table([Layer(as_vec(keys), as_vec(paths)) for keys, paths in layers])


def never(*_):
    return False


def test_class_counts(layers):
    assert [len(layer.keys) for layer in layers] == CLASSES


def test_equal_keys_decide_nothing(layers):
    candidates, older = expand(layers[4].paths, 4), layers[3]
    blind = [Classes(np.zeros_like(each.keys), each.paths) for each in (candidates, older)]
    assert sorted(sift(*blind, 5).paths) == sorted(layers[5].paths)


@pytest.mark.parametrize("table_depth", [0, 5])
@pytest.mark.parametrize("search", [solve, solve_from_the_end])
def test_the_search_finds_the_depth_that_enumeration_gives(layers, search, table_depth):
    table = table_of(layers[: table_depth + 1])
    gaps = set()
    for path in layers[10].paths[::5000].tolist():
        matrix = ORIGIN.after(steps_of(path))
        found = search(matrix, None, table, never)
        assert len(found.word) == found.lower_bound == 10
        assert matrix.after(found.word).as_permutation() >= 0
        gaps.add(10 - matrix.minor_bound())
    assert {0, 2} <= gaps


def test_meeting_in_the_middle_finds_the_same_depth(layers):
    for depth in (0, 1, 2, 7, 9):
        matrix = ORIGIN.after(steps_of(int(layers[depth].paths[-1])))
        word = meet(matrix, ORIGIN, never).word
        assert len(word) == depth
        assert matrix.after(word).as_permutation() >= 0


def test_a_search_that_is_stopped_still_gives_a_word_and_a_true_bound(layers):
    matrix = of_gates(random_two_qubit_gates(3, 60), 2, 0.0).matrix
    table = table_of(layers[:7])
    hurried, full = solve(matrix, None, table, lambda _: True), solve(matrix, None, table, never)
    assert matrix.after(hurried.word).as_permutation() >= 0
    assert hurried.lower_bound <= full.lower_bound == len(full.word) <= len(hurried.word)


def test_a_matrix_too_large_for_machine_words(layers):
    matrix = of_gates(random_two_qubit_gates(1, 420), 2, 0.0).matrix
    assert matrix.exponent() > 120
    found = solve(matrix, None, table_of(layers[:7]), lambda _: True)
    assert matrix.after(found.word).as_permutation() >= 0
    assert found.lower_bound <= len(found.word)
    assert transferred(found.word, matrix.after([1, 1])) is not None
    assert transferred(found.word, matrix.after([1])) is None
