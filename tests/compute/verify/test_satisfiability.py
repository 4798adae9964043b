import random
from functools import cache

import pytest

from tcountdb_compute.verify.decompositions import check_waring
from tcountdb_compute.verify.satisfiability import UndecidedError, shorter_than
from tcountdb_compute.waring.tensor import tensor_of_entries, tensor_of_parities


@cache
def ranks_on_four_wires():
    """By going through all sets of parities."""
    ranks = {}
    for choice in range(1 << 15):
        parities = [parity for parity in range(1, 16) if choice >> (parity - 1) & 1]
        entries = tensor_of_parities(parities, 4).to_bytes()
        ranks[entries] = min(len(parities), ranks.get(entries, 15))
    return ranks


def test_the_solver_agrees_with_enumeration():
    ranks = ranks_on_four_wires()
    cubic = [tensor_of_entries(entries, 4).to_bytes() for entries in ([(0, 1, 2)], [])]
    for entries in [*random.Random(0).sample(sorted(ranks), 60), *cubic]:
        rank = ranks[entries]
        assert shorter_than(4, entries, rank, lambda _: False) is None
        for slack in (1, 2, 3):
            found = shorter_than(4, entries, rank + slack, lambda _: False)
            assert len(found) < rank + slack
            check_waring(4, entries, found)


def test_a_stopped_solver_proves_nothing():
    entries = tensor_of_entries([(0, 1, 2), (3, 4, 5), (6, 7, 8)], 9).to_bytes()
    with pytest.raises(UndecidedError):
        shorter_than(9, entries, 19, lambda conflicts: conflicts > 0)
