import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tcountdb_compute.gf2.echelon import Echelon
from tcountdb_compute.gf2.matrix import BitMatrix
from tcountdb_compute.gf2.packing import pack, unpack
from tcountdb_compute.gf2.span import Span, invert, rank
from tcountdb_compute.gf2.vectors import combine, ones, transpose, weight
from tcountdb_compute.gf2.words import Random, lowest_one, popcount
from tests.samples import matrix_of, random_parities

WIDTHS = [1, 7, 63, 64, 65, 130]
GF2 = galois.GF(2, compile="python-calculate")


@given(st.integers(-(2**63), 2**63 - 1).filter(bool))
def test_word_tricks_match_python(word):
    unsigned = word % 2**64
    assert popcount(word) == unsigned.bit_count()
    assert lowest_one(word) == (unsigned & -unsigned).bit_length() - 1


def test_random_is_splitmix64():
    # The first outputs for seed 0, as published with the generator.
    generator = Random(0)
    assert [generator.word() % 2**64 for _ in range(2)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]


@given(st.sets(st.integers(0, 400)))
def test_ones_lists_the_set_bits(positions):
    vector = sum(1 << position for position in positions)
    assert ones(vector) == sorted(positions)
    assert weight(vector) == len(positions)


@pytest.mark.parametrize("width", WIDTHS)
def test_rank_and_echelon_form_match_galois(width):
    basis = random_parities(width, 9, width)
    rows = [combine(choice, basis) for choice in random_parities(1, 14, 9)]
    reduced = GF2(matrix_of(rows, width)).row_reduce()
    reduced = reduced[np.asarray(reduced).any(axis=1)]
    span = Span()
    for row in rows:
        span.add(row)
    assert np.array_equal(matrix_of(span.basis(), width), reduced)
    assert rank(transpose(rows, width)) == len(reduced)


@pytest.mark.parametrize("width", WIDTHS)
def test_packed_echelon_explains_each_dependent_row(width):
    rows = random_parities(width, width + 5, width)
    matrix, echelon, accepted = BitMatrix(len(rows), width), Echelon(width, width), []
    for index, row in enumerate(rows):
        matrix.load(index, row)
        assert matrix.as_int(index) == row
        if echelon.insert(matrix, index):
            accepted.append(row)
        else:
            assert combine(echelon.tags.as_int(echelon.rank), accepted) == row
    assert len(accepted) == rank(rows)
    assert unpack(pack(rows, width), width) == rows


def test_invert():
    rows = next(r for seed in range(99) if rank(r := random_parities(seed, 70, 70)) == 70)
    assert [combine(row, rows) for row in invert(rows)] == [1 << index for index in range(70)]
    with pytest.raises(ValueError, match="singular"):
        invert([3, 3])
