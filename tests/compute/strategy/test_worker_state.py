import math
import pickle

import numpy as np
import pytest

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import expand
from tcountdb_compute.strategy.engine import METHODS, Method
from tcountdb_compute.strategy.worker_state import WorkerState
from tcountdb_compute.waring.exact import fewest_parities
from tcountdb_compute.waring.policy import Policy
from tcountdb_compute.waring.target import make_target
from tcountdb_compute.waring.tensor import tensor_of_parities
from tests.samples import dense_of_terms, field_terms, random_terms


def state_for(terms, width, model, method):
    parities = expand(terms)
    target, _ = make_target(tensor_of_parities(parities, width), parities, [], model)
    return WorkerState(target, target.start, method, Policy(), 7, 1000)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize(("model", "method"), [(c, m) for c in CostModel for m in METHODS[c]])
def test_a_method_keeps_the_tensor_and_takes_one_course_in_any_process(model, method, mixed):
    terms = random_terms(1, 24, 9, pool=30, sizes=(1, 2, 3)) if mixed else field_terms(0b1011)
    here, travelling = (state_for(terms, 9, model, method) for _ in range(2))
    start = here.cost
    for _ in range(8):
        here.advance(4_000_000, math.inf)
        travelling.advance(4_000_000, math.inf)
        travelling = pickle.loads(pickle.dumps(travelling))
    assert travelling.best == here.best
    assert here.cost == model.of_terms(here.best) <= start
    assert np.array_equal(dense_of_terms(here.best, 9), dense_of_terms(terms, 9))


@pytest.mark.parametrize(
    ("modulus", "model", "cost"),
    [
        (0b111, "t", 17),
        (0b1011, "t", 29),
        (0b1011, "toffoli", 12),
        (0b10011, "toffoli", 18),
        (0b100101, "toffoli", 26),
    ],
)
def test_the_default_strategy_reaches_the_published_counts_of_small_fields(modulus, model, cost):
    worker_state = state_for(
        field_terms(modulus), 3 * (modulus.bit_length() - 1), CostModel(model), Method.AUTO
    )
    while worker_state.cost > cost and not worker_state.finished:
        worker_state.advance(10**7, math.inf)
    assert worker_state.cost == cost


def test_small_tensors_end_at_their_optimum():
    finders = set()
    for seed in range(12):
        terms = random_terms(seed, 30, 7, pool=100, sizes=(1,))
        worker_state = state_for(terms, 7, CostModel.T, Method.AUTO)
        worker_state.advance(10**12, math.inf)
        assert fewest_parities(worker_state.target.tensor(), worker_state.cost) is None
        finders.add(worker_state.finder)
    assert Method.EXACT in finders
