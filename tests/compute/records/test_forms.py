import numpy as np
import pytest

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import expand, mapped
from tcountdb_compute.fields.algebra import Algebra, hash_of
from tcountdb_compute.fields.centroid import Centroid
from tcountdb_compute.formats.arrays.tensors import read_tensor
from tcountdb_compute.gf2.span import invert, rank
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.limits import Limits
from tcountdb_compute.records import forms
from tcountdb_compute.records.forms import assembled, recognise, standard_form
from tcountdb_compute.waring.tensor import tensor_of_entries, tensor_of_parities
from tcountdb_server.workers.tasks import records
from tests.fields import cubes, direct_sum, field_tensor, in_random_basis
from tests.samples import npy


def form_of(array, model=CostModel.T):
    tensor, terms = read_tensor(npy(array), None, "", Limits())
    form = standard_form(tensor, terms, model)
    lifted = expand(mapped(form.target.start, form.basis))
    assert tensor_of_parities(lifted, tensor.dimension) == tensor
    return form


@pytest.mark.parametrize("seed", range(12))
def test_idle_and_reordered_wires_give_one_form(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(0, 2, (14, 7)) & random.integers(0, 2, (14, 7))
    matrix = np.hstack([matrix, matrix[:, :1] ^ matrix[:, 1:2]])  # an unused direction
    moved = random.permutation(np.hstack([matrix, np.zeros((14, 3), int)]), axis=1)
    target = form_of(cubes(matrix)).target
    assert form_of(cubes(moved)).target.hash == target.hash
    assert standard_form(target.tensor(), target.start, CostModel.T).target.hash == target.hash


@pytest.mark.parametrize("model", CostModel)
@pytest.mark.parametrize("modulus", [0b111, 0b11111, 0b101111, 0b1100001, 0x11D])
def test_a_field_is_found_under_any_polynomial_in_any_basis(modulus, model):
    form = form_of(in_random_basis(field_tensor(modulus), modulus), model)
    assert form.algebra == Algebra(modulus.bit_length() - 1)
    assert form.target.hash == hash_of(form.algebra)


@pytest.mark.parametrize("reducible", [0b101, 0b10101, 0b110001, 0b1111111])
def test_a_ring_is_no_field(reducible):
    assert form_of(in_random_basis(field_tensor(reducible), 1)).algebra is None


@pytest.mark.parametrize("model", CostModel)
def test_summands_are_found_in_a_mixed_basis(model):
    t_gates = cubes([[1, 0], [0, 1], [1, 1]])
    tensor = direct_sum(field_tensor(0b111), field_tensor(0b1101), field_tensor(0b11), t_gates)
    target = form_of(in_random_basis(tensor, 3), model).target
    parts = recognise(target)
    assert sorted(part.target.dimension for part in parts) == [2, 3, 6, 9]
    fields = {form.algebra for part in parts for form in part.all()}
    assert fields >= {Algebra(2), Algebra(3)}
    terms = assembled(parts, {})
    assert tensor_of_parities(expand(terms), target.dimension) == target.tensor()


def test_summands_are_independent_whatever_the_probes():
    """On this tensor a false element of the centroid outlives five probes one time in 20."""
    entries = "000 003 004 012 013 023 034 113 134 222 224"
    tensor = tensor_of_entries([tuple(map(int, entry)) for entry in entries.split()], 5)
    for seed in range(300):
        spaces = Centroid(tensor, Random(seed)).summands()
        directions = [direction for space in spaces for direction in space]
        assert len(directions) == rank(directions) == 5


def test_a_fault_in_recognition_ends_no_request(monkeypatch, caplog):
    target = form_of(field_tensor(0b111)).target
    monkeypatch.setattr(forms, "as_multiplier", lambda _: invert([1, 1]))
    assert (records.recognise([target]), records.as_multipliers([target])) == ([[]], [None])
    assert "singular" in caplog.text
