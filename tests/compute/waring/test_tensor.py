import itertools

import numpy as np
import pytest

from tcountdb_compute.costs import CostModel
from tcountdb_compute.formats.arrays.tensors import read_tensor
from tcountdb_compute.gf2.vectors import combine
from tcountdb_compute.limits import Limits
from tcountdb_compute.verify.decompositions import check_bound
from tcountdb_compute.waring.target import make_target
from tcountdb_compute.waring.tensor import tensor_of_entries, tensor_of_parities
from tests.samples import dense_tensor, matrix_of, random_parities
from tests.shared_data import DATA, needs_data, targets


@pytest.mark.parametrize("seed", range(5))
def test_entries_are_those_of_the_dense_tensor(seed):
    parities = random_parities(seed, 15, 6)
    dense = dense_tensor(matrix_of(parities, 6))
    tensor = tensor_of_parities(parities, 6)
    wanted = [(i, j, k) for i, j, k in np.argwhere(dense) if i <= j < k or i == j == k]
    assert tensor.entries() == wanted
    assert tensor_of_entries(tensor.entries(), 6) == tensor


def test_the_bound_holds_for_every_tensor_on_four_qubits():
    # On four qubits a tensor has two decompositions: a set of parities and its complement.
    met = 0
    for size in range(8):
        for parities in itertools.combinations(range(1, 16), size):
            tensor = tensor_of_parities(list(parities), 4)
            check_bound(4, tensor.to_bytes(), tensor.lower_bound())
            assert tensor.lower_bound() <= size
            met += tensor.lower_bound() == size
    assert met > 0


def test_unused_directions_do_not_change_the_target():
    parities = random_parities(2, 12, 5)
    small, _ = make_target(tensor_of_parities(parities, 5), parities, [], CostModel.T)
    spread = [combine(parity, [1, 1 << 3, 1 << 4, 1 << 70, 1 << 71]) for parity in parities]
    spread += [combine(point, [2, 4, 32, 9]) for point in range(1, 16)]  # these have no tensor
    tensor = tensor_of_parities(spread, 80)
    large, embedding = make_target(tensor, spread, [], CostModel.T)
    assert (large.hash, large.dimension) == (small.hash, 5)
    assert tensor_of_parities(embedding.lift(small.parities), 80) == tensor


@needs_data
def test_bounds_of_the_published_tensors():
    rows = [row for row in targets() if row["polytof_id"] and int(row["t_bound"]) < 200]
    assert rows
    for row in rows:
        path = DATA / "published" / "polytof" / "tensors" / f"{row['polytof_id']}.npy"
        tensor, _ = read_tensor(path.read_bytes(), None, "", Limits())
        assert tensor.lower_bound() == int(row["t_bound"]), row["name"]
