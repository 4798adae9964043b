import itertools
import math

import numpy as np
import pytest

from tcountdb_compute.gf2.vectors import combine, odd_ones_out
from tcountdb_compute.waring.attempt import Attempt
from tcountdb_compute.waring.descent import Descent
from tcountdb_compute.waring.tensor import tensor_of_parities
from tests.samples import dense_tensor, matrix_of, random_parities

FOREVER = 2**62


def toffolis(triples):
    return odd_ones_out([combine(point, list(t)) for t in triples for point in range(1, 8)])


def descent_of(parities, width, seed=0):
    descent = Descent(len(parities), width, seed)
    descent.points.load(parities)
    return descent


@pytest.mark.parametrize("width", [5, 9, 63, 64, 65, 140])
@pytest.mark.parametrize("patience", [0, 2])
def test_every_move_keeps_the_tensor(width, patience):
    factors = random_parities(width, 9, width)
    parities = toffolis(itertools.islice(itertools.combinations(factors, 3), 0, None, 7))
    parities = odd_ones_out(parities + random_parities(1, 3, width))
    wanted = dense_tensor(matrix_of(parities, width))
    descent = descent_of(parities, width)
    descent.patience = patience
    over, count = False, len(parities)
    while not over:
        over = descent.run(0, math.inf)  # one move at most
        found = descent.points.parities()
        if len(found) < count or width < 10:
            assert np.array_equal(dense_tensor(matrix_of(found, width)), wanted)
        assert len(found) <= count
        count = len(found)
    assert np.array_equal(dense_tensor(matrix_of(found, width)), wanted)
    assert count < len(parities)


@pytest.mark.parametrize("seed", range(12))
def test_a_finished_descent_has_no_reducing_move_left(seed):
    """By trying every selection with every shift, on the definition of the tensor."""
    descent = descent_of(random_parities(seed, 40, 6), 6, seed)
    descent.run(FOREVER, math.inf)
    points = [0, *descent.points.parities()]
    selections = np.arange(2 ** len(points))

    def cube(point):
        entries = itertools.combinations_with_replacement(range(6), 3)
        return sum(
            (point >> i & point >> j & point >> k & 1) << n for n, (i, j, k) in enumerate(entries)
        )

    for shift in {a ^ b for a, b in itertools.combinations(points, 2)}:
        changes = np.zeros(1, dtype=np.int64)
        for point in points:
            changes = np.concatenate([changes, changes ^ cube(point) ^ cube(point ^ shift)])
        for chosen in selections[changes == 0].tolist():
            moved = [point ^ shift * (chosen >> place & 1) for place, point in enumerate(points)]
            assert len(odd_ones_out(moved)) >= len(points) - 1


def test_separate_toffolis_join_at_any_width():
    count = 30
    parities = toffolis([1 << 3 * i, 2 << 3 * i, 4 << 3 * i] for i in range(count))
    descent = descent_of(parities, 3 * count)
    descent.use_todd = False
    assert descent.run(FOREVER, math.inf)
    assert len(descent.points.parities()) == 6 * count + 1


def test_a_tensor_too_wide_for_one_descent_is_taken_in_windows():
    parities = toffolis([1 << 3 * i, 2 << 3 * i, 4 << 3 * i] for i in range(200))
    attempt = Attempt(parities, 600, 0, use_todd=False)
    attempt.advance(50_000_000, math.inf, 0)
    assert len(attempt.decomposition()) < len(parities)
    assert tensor_of_parities(attempt.decomposition(), 600) == tensor_of_parities(parities, 600)
