"""Every move keeps the tensor."""

import math
import random

import numpy as np
import pytest

from tcountdb_compute.cp.annealing import Annealer
from tcountdb_compute.cp.basis_change import in_basis, lighten
from tcountdb_compute.cp.bilinear import find_bilinear, in_power_bases, lifted
from tcountdb_compute.cp.flips import FlipWalk
from tcountdb_compute.cp.gadgets import find_gadgets, group_runs
from tcountdb_compute.cp.shared_points import SharedPoints
from tcountdb_compute.cp.starts import by_slices, completed
from tcountdb_compute.cp.symplectic import eliminate, fewest_wedges
from tcountdb_compute.cp.terms import FACTORY_WEIGHTS, T_WEIGHTS, cost_of, expand, joined, points_of
from tcountdb_compute.gf2.span import rank
from tcountdb_compute.gf2.vectors import combine
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.tensor import tensor_of_parities
from tests.samples import dense_of_terms, field_terms, random_parities, random_terms

SEEDS = range(8)


def same(first, second, width):
    return np.array_equal(dense_of_terms(first, width), dense_of_terms(second, width))


def in_random_basis(terms, width, seed):
    basis = next(
        b for k in range(99) if rank(b := random_parities(99 * seed + k, width, width)) == width
    )
    return [tuple(combine(factor, basis) for factor in term) for term in terms]


def test_the_index_knows_which_slots_share_a_value():
    chance, index, values = random.Random(0), SharedPoints(12), {}
    for _ in range(3000):
        slot = chance.randrange(12)
        if values.pop(slot, None) is not None:
            index.remove(slot)
        else:
            value = chance.randrange(8) << chance.choice([0, 57])
            assert index.insert(slot, value) == (value in values.values())
            values[slot] = value
        shared = [slot for slot in values if list(values.values()).count(values[slot]) > 1]
        assert sorted(list(index.shared)[: index.shared_count]) == sorted(shared)
        for slot in shared:
            other = index.partner(slot, chance.randrange(4))
            assert other != slot
            assert values[other] == values[slot]


@pytest.mark.parametrize("width", [7, 12, 64, 65, 70])
@pytest.mark.parametrize("bilinear", [False, True])
def test_flips_plus_transitions_and_reductions(width, bilinear):
    if bilinear:
        shift = width - 6 if width < 9 else width - 9
        terms = [tuple(f << shift for f in t) for t in field_terms(0b111 if width < 9 else 0b1011)]
    else:
        terms = random_terms(width, 10, width, pool=7)
    wanted = tensor_of_parities(expand(terms), width)
    walk, ranks = FlipWalk(terms, width, bilinear, 1), []
    for _ in range(600):
        walk.run(1, 0, 0 if len(ranks) % 40 == 0 else 10**9, len(terms) + 2)
        assert tensor_of_parities(expand(walk.terms()), width) == wanted
        ranks.append(walk.rank)
    assert same(walk.terms(), terms, width)
    assert {-1, 1} <= set(np.sign(np.diff(ranks)))


def test_the_papers_example_of_elimination():
    assert len(fewest_wedges([(1, 2), (1, 4), (2, 4)])) == 1


@pytest.mark.parametrize("width", [1, 8])
@pytest.mark.parametrize("seed", SEEDS)
def test_elimination(seed, width):
    terms = random_terms(seed, 25, 12 + 60 * (seed % 2))
    reduced = eliminate(terms, width, Random(seed), math.inf)
    assert len(reduced) < len(terms)
    assert same(reduced, terms, 72)


def test_elimination_of_many_terms():
    terms = random_terms(0, 600, 24, pool=24)
    reduced = eliminate(terms, 1, Random(0), math.inf)
    assert len(reduced) < 200
    assert same(reduced, terms, 24)


@pytest.mark.parametrize("weights", [T_WEIGHTS, FACTORY_WEIGHTS])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_change_of_basis_costs_what_was_predicted(seed, weights):
    terms = random_terms(seed, 9, 6, sizes=(1, 2, 3))
    polynomial = in_basis(expand(terms), random_parities(seed, 3, 6), 6)
    before = cost_of(polynomial.terms(), weights)
    changes = polynomial.changes(*weights[1:], 10**6)
    assert changes
    for change, i, j in changes:
        moved = polynomial.moved(i, j).terms()
        assert cost_of(moved, weights) == before + change
        assert same(moved, terms, 6)


def test_a_beam_finds_the_basis_of_separate_toffolis():
    terms = in_random_basis([(1 << i, 2 << i, 4 << i) for i in (0, 3, 6)], 9, 0)
    found, _ = lighten(
        in_basis(expand(terms), [], 9), FACTORY_WEIGHTS, 16, 6, Random(0), 10**12, math.inf
    )
    assert len(found.terms()) == 3
    assert same(found.terms(), terms, 9)


@pytest.mark.parametrize("seed", SEEDS)
def test_gadgets_starts_and_joins(seed):
    terms = random_terms(seed, 6, 20, pool=18, sizes=(1, 2, 3, 3))
    parities = expand(terms)
    random.Random(seed).shuffle(parities)
    found = find_gadgets(parities, Random(seed))
    assert cost_of(found, FACTORY_WEIGHTS) < len(parities)
    for other in (
        found,
        group_runs([point for term in terms for point in points_of(term)]),
        by_slices(tensor_of_parities(parities, 20)),
        completed(terms[1:], parities, 20),
        list(zip(joined(terms, Random(seed)))),
    ):
        assert same(other, terms, 20)


def test_joining_costs_six_for_each_further_toffoli():
    assert len(joined([(1 << i, 2 << i, 4 << i) for i in range(0, 90, 3)], Random(0))) == 6 * 30 + 1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("modulus", [0b111, 0b1011, 0b100101])
def test_field_multiplication_is_recognised_in_any_basis(modulus, seed):
    degree = modulus.bit_length() - 1
    width = 3 * degree
    terms = in_random_basis(field_terms(modulus), width, seed) if seed else field_terms(modulus)
    chance = Random(seed)
    form = find_bilinear(tensor_of_parities(expand(terms), width), chance)
    assert (len(form.left), len(form.right)) == (degree, degree)
    assert same(form.terms(), terms, width)
    powers = next(filter(None, (in_power_bases(form, chance) for _ in range(99))))
    wide, back = lifted(powers, width)
    assert len(back) <= width + 2 * degree - 1
    assert len(wide.folded_terms()) <= degree * (degree + 1) // 2
    for lift in (wide.terms(), wide.folded_terms()):
        assert same([tuple(combine(f, back) for f in term) for term in lift], terms, width)


def test_a_random_cubic_form_is_not_bilinear():
    tensor = tensor_of_parities(expand(random_terms(0, 20, 9, pool=40)), 9)
    assert find_bilinear(tensor, Random(0)) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_annealing(seed):
    terms = random_terms(seed, 14, 6, sizes=(1, 2, 3))
    annealer, costs = Annealer(terms, Random(seed)), set()
    for _ in range(300):
        annealer.run(1, 1.0)
        assert same(annealer.terms(), terms, 6)
        assert annealer.cost == cost_of(annealer.terms(), FACTORY_WEIGHTS)
        costs.add(annealer.cost)
    assert len(costs) > 3
